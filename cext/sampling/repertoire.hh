// What a chain has learned about the moves worth trying. It names nodes and never groups, so it
// outlasts any change of the hierarchy.
#pragma once

#include <memory>

#include "sampling/proposal.hh"

namespace wsbm {

// Nodes of level 0 that tend to stay together. Those that share a group with a chosen one move
// as one, and never to a group that has others of them, so the way back moves the same nodes.
using Piece = std::shared_ptr<const std::vector<Node>>;

// The place that is the group of `level` over a node of level 0.
struct Landmark {
    Node node;
    uint32_t level;
};

// A move from either of two places to the other. It is its own reverse, so it needs no ratio.
struct Shortcut {
    // What moves: the node of `level` over `node`, or with a piece, the part of that around it.
    uint32_t level;
    Node node;
    Piece piece;
    Landmark ends[2];
};

// Up to a number of items. Later ones push out earlier ones at random.
template <class Item>
class Stock {
  public:
    explicit Stock(size_t most) : most_(most) {}

    bool empty() const { return items_.empty(); }
    const Item& pick(Random& random) const { return random.pick(items_); }
    void add(Item item, Random& random) {
        if (items_.size() < most_) return items_.push_back(std::move(item));
        items_[random.below(most_)] = std::move(item);
    }

  private:
    size_t most_;
    std::vector<Item> items_;
};

struct Repertoire {
    explicit Repertoire(size_t num_nodes);

    // Notes the pieces that two partitions keep together, and the moves from one to the other.
    void compare(const Partition& first, const Partition& second, Random& random);
    // Notes a move that was just proposed, the more likely the less it changes.
    void consider(const Hierarchy& hierarchy, size_t level, Node node, const Piece& piece,
                  const Place& from, const Place& to, double change, Random& random);

    Stock<Piece> pieces;
    Stock<Shortcut> of_nodes, of_pieces, of_groups, differences;
};

// The node of `level` over a node of level 0.
inline Node ancestor(const Hierarchy& hierarchy, Node node, size_t level) {
    for (size_t l = 0; l < level; ++l) node = hierarchy[l].group_of(node);
    return node;
}

// Whether a node of level 0 may be part of what a shortcut moves, and so marks no place for it.
inline bool is_carried(const Hierarchy& hierarchy, const Shortcut& shortcut, Node node) {
    if (const Piece& piece = shortcut.piece)
        return std::find(piece->begin(), piece->end(), node) != piece->end();
    return ancestor(hierarchy, node, shortcut.level) ==
           ancestor(hierarchy, shortcut.node, shortcut.level);
}

}  // namespace wsbm
