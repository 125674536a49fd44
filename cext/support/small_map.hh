#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace wsbm {

// An open-addressing map between 32-bit integers in which an absent key reads as 0, so that the
// caller of a look-up needs no branch. Setting a value to 0 erases its key.
class SmallMap {
  public:
    struct Slot {
        uint32_t key = 0, value = 0;
    };

    size_t size() const { return size_; }

    uint32_t get(uint32_t key) const { return size_ ? slots_[find(key)].value : 0; }

    void set(uint32_t key, uint32_t value) {
        if (value == 0) return erase(key);
        reserve(size_ + 1);
        Slot& slot = slots_[find(key)];
        size_ += slot.value == 0;
        slot = {key, value};
    }

    void reserve(size_t count) {
        if (2 * count > slots_.size()) rehash(count);
    }

    template <class Visit>
    void for_each(Visit&& visit) const {
        for (const Slot& slot : slots_)
            if (slot.value) visit(slot.key, slot.value);
    }

    // Unused slots have the value 0.
    const std::vector<Slot>& slots() const { return slots_; }

  private:
    // Fibonacci hashing leaves runs of consecutive keys, such as group labels, nearly free of
    // collisions.
    uint32_t home(uint32_t key) const { return (key * 0x9e3779b9u) >> shift_; }
    uint32_t mask() const { return ~uint32_t{0} >> shift_; }

    uint32_t find(uint32_t key) const {
        uint32_t at = home(key);
        // One branch for both ways to stop: whether a key is present is unpredictable.
        while (std::min(slots_[at].value, slots_[at].key ^ key) != 0) at = (at + 1) & mask();
        return at;
    }

    void erase(uint32_t key) {
        if (get(key) == 0) return;
        uint32_t hole = find(key);
        for (uint32_t at = (hole + 1) & mask(); slots_[at].value; at = (at + 1) & mask()) {
            if (((at - home(slots_[at].key)) & mask()) < ((at - hole) & mask())) continue;
            slots_[hole] = slots_[at];
            hole = at;
        }
        slots_[hole] = {};
        if (16 * size_t{--size_} + 16 < slots_.size()) rehash(2 * size_);
    }

    void rehash(size_t count) {
        uint32_t bits = 2;
        while ((size_t{1} << bits) < 2 * count) ++bits;
        std::vector<Slot> old(size_t{1} << bits);
        old.swap(slots_);
        shift_ = 32 - bits;
        for (const Slot& slot : old)
            if (slot.value) slots_[find(slot.key)] = slot;
    }

    std::vector<Slot> slots_;
    uint32_t size_ = 0, shift_ = 0;
};

}  // namespace wsbm
