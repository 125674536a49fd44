// Arithmetic on short rows of doubles whose width is known only at run time.
#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

namespace wsbm {

// Calls `work` with the width as a compile-time constant where it is a common one, so that the
// loops over a row unroll.
template <class Work>
inline void with_width(size_t width, Work&& work) {
    switch (width) {
        case 2:
            return work(std::integral_constant<size_t, 2>{});
        case 3:
            return work(std::integral_constant<size_t, 3>{});
        case 4:
            return work(std::integral_constant<size_t, 4>{});
        default:
            return work(width);
    }
}

template <class Width>
inline void copy_row(double* __restrict to, const double* __restrict row, Width width) {
    for (size_t i = 0; i < width; ++i) to[i] = row[i];
}

template <class Width>
inline void add_row(double* __restrict to, const double* __restrict row, Width width) {
    for (size_t i = 0; i < width; ++i) to[i] += row[i];
}

template <class Width>
inline void subtract_row(double* __restrict from, const double* __restrict row, Width width) {
    for (size_t i = 0; i < width; ++i) from[i] -= row[i];
}

// Scratch space only ever grows, so that reusing it costs nothing.
template <class T>
inline T* at_least(std::vector<T>& scratch, size_t size) {
    if (scratch.size() < size) scratch.resize(size + size / 2);
    return scratch.data();
}

}  // namespace wsbm
