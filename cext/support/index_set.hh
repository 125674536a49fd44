#pragma once

#include <cstdint>
#include <vector>

namespace wsbm {

// A set of small integers, each with a position in an array of the items.
class IndexSet {
  public:
    static constexpr uint32_t kAbsent = ~uint32_t{0};

    const std::vector<uint32_t>& items() const { return items_; }
    size_t size() const { return items_.size(); }
    bool empty() const { return items_.empty(); }
    uint32_t operator[](size_t at) const { return items_[at]; }
    auto begin() const { return items_.begin(); }
    auto end() const { return items_.end(); }

    uint32_t position(uint32_t item) const {
        return item < positions_.size() ? positions_[item] : kAbsent;
    }
    bool contains(uint32_t item) const { return position(item) != kAbsent; }

    // Returns the item's position; a new item goes last.
    uint32_t insert(uint32_t item) {
        if (item >= positions_.size()) positions_.resize(size_t{item} + 1, kAbsent);
        if (positions_[item] == kAbsent) {
            positions_[item] = static_cast<uint32_t>(items_.size());
            items_.push_back(item);
        }
        return positions_[item];
    }

    void erase(uint32_t item) {
        if (!contains(item)) return;
        const uint32_t last = items_.back();
        items_[positions_[item]] = last;
        positions_[last] = positions_[item];
        positions_[item] = kAbsent;
        items_.pop_back();
    }

    void clear() {
        for (const uint32_t item : items_) positions_[item] = kAbsent;
        items_.clear();
    }

  private:
    std::vector<uint32_t> items_, positions_;
};

}  // namespace wsbm
