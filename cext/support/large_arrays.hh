// Arrays with an entry per edge, whose reading at random is bound by memory.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <vector>

namespace wsbm {

// Empties `array` and makes room for `size` items, on huge pages if the system grants them.
template <class T>
void reserve_large(std::vector<T>& array, size_t size) {
    array.clear();
    if (size <= array.capacity()) return;
    array = std::vector<T>();
    array.reserve(size);
#ifdef MADV_HUGEPAGE
    constexpr uintptr_t kPage = uintptr_t{2} << 20;
    const auto start = reinterpret_cast<uintptr_t>(array.data());
    const uintptr_t first = (start + kPage - 1) & -kPage,
                    last = (start + size * sizeof(T)) & -kPage;
    if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
}

// Fills `array` with `size` zeros.
template <class T>
void reset_large(std::vector<T>& array, size_t size) {
    reserve_large(array, size);
    array.resize(size);
}

}  // namespace wsbm
