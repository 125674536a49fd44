// Arithmetic on short rows of doubles whose width is known only at run time.
#pragma once

#include <cstddef>
#include <cstring>
#include <type_traits>
#include <vector>

namespace wsbm {

template <class T>
struct Span {
    const T *first, *last;
    const T* begin() const { return first; }
    const T* end() const { return last; }
};

struct Rows {
    const double* first;
    size_t stride, size;
    const double* operator[](size_t i) const { return first + i * stride; }
};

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

// to[i] = combine(from[i], row[i]), two at a time. Left to itself the compiler would spend more on
// setting up a long vector loop, or on calling memcpy, than these few columns take.
template <class Width, class Combine>
inline void combine_rows(double* to, const double* from, const double* row, Width width,
                         Combine combine) {
    using Two = double __attribute__((vector_size(16)));
    for (size_t i = 0; i + 1 < width; i += 2) {
        Two left, right;
        std::memcpy(&left, from + i, sizeof left);
        std::memcpy(&right, row + i, sizeof right);
        left = combine(left, right);
        std::memcpy(to + i, &left, sizeof left);
        if constexpr (std::is_integral_v<Width>) asm("");  // keeps the loop as written
    }
    if (width % 2) to[width - 1] = combine(from[width - 1], row[width - 1]);
}

template <class Width>
inline void copy_row(double* to, const double* row, Width width) {
    combine_rows(to, to, row, width, [](auto, auto x) { return x; });
}

template <class Width>
inline void clear_row(double* row, Width width) {
    combine_rows(row, row, row, width, [](auto x, auto) { return decltype(x){}; });
}

template <class Width>
inline void add_row(double* to, const double* row, Width width) {
    combine_rows(to, to, row, width, [](auto sum, auto x) { return sum + x; });
}

template <class Width>
inline void subtract_row(double* from, const double* row, Width width) {
    combine_rows(from, from, row, width, [](auto sum, auto x) { return sum - x; });
}

// Scratch space only ever grows, so that reusing it costs nothing.
template <class T>
inline T* at_least(std::vector<T>& scratch, size_t size) {
    if (scratch.size() < size) scratch.resize(size + size / 2);
    return scratch.data();
}

}  // namespace wsbm
