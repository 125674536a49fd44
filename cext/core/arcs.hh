#pragma once

#include <cstddef>
#include <cstdint>

namespace wsbm {

using Node = uint32_t;
using Group = uint32_t;
using Layer = uint32_t;
constexpr uint32_t kNone = ~uint32_t{0};

// The far end of an edge or pair, its layer and its direction, in one word. Undirected edges and
// self-loops count as outgoing. Whatever is kept by arc is thereby kept by layer, and only for the
// layers that occur: in a layered network, a "pair" is a pair of groups in one layer.
using Arc = uint32_t;
inline bool is_incoming(Arc arc) { return arc & 1; }

class ArcCode {
  public:
    explicit ArcCode(size_t layers) {
        while ((size_t{1} << shift_) < 2 * layers) ++shift_;
        mask_ = (uint32_t{1} << shift_) - 1;
    }

    Arc make(uint32_t end, bool incoming, Layer layer) const {
        return end << shift_ | layer << 1 | incoming;
    }
    uint32_t end(Arc arc) const { return arc >> shift_; }
    Layer layer(Arc arc) const { return (arc & mask_) >> 1; }
    // The same layer and direction, to another end.
    Arc toward(uint32_t end, Arc arc) const { return end << shift_ | (arc & mask_); }
    // All arcs to so many ends are below this.
    size_t bound(size_t ends) const { return ends << shift_; }

  private:
    uint32_t shift_ = 1, mask_;
};

}  // namespace wsbm
