// Moves of one node that satisfy detailed balance over the whole hierarchy.
#pragma once

#include <optional>

#include "sampling/proposal.hh"

namespace wsbm {

// What a Metropolis-Hastings step needs to know of a proposal.
struct Proposed {
    double change = 0;     // of the description length
    double log_ratio = 0;  // ln of the reverse proposal's probability over the forward one's
    size_t nodes_moved = 1;
};

// Spares computing a Hastings ratio that is known to be at most e^bound. The acceptance is then at
// most some p. If p < 1, the move goes on with probability p and its ratio is divided by p, which
// leaves the chain as it was. Returns ln p, or nothing for a rejection.
inline std::optional<double> thin(double beta, double change, double bound, Random& random) {
    const double log_chance = bound - beta * change;
    if (!(log_chance < 0)) return 0;
    return random.exponential() > -log_chance ? std::optional(log_chance) : std::nullopt;
}

struct ProposalSettings {
    double beta = 1, c = 0.5, d = 0.01;
    size_t fewest_groups = 0, most_groups = kNone;

    bool admits(size_t groups) const { return groups >= fewest_groups && groups <= most_groups; }
    bool admits(const Level& level, const Place& from, const Place& to) const {
        const size_t index = level.index();
        return admits(level.num_groups() + (to.level > index) - (from.level > index));
    }
};

class SingleNodeMoves {
  public:
    SingleNodeMoves(Hierarchy& hierarchy, size_t level, const ProposalSettings& settings)
        : hierarchy_(hierarchy), level_(level), settings_(settings) {}

    // Nothing if the proposal leaves the hierarchy as it is, or is not allowed.
    std::optional<Proposed> propose(Node node, Random& random) {
        return propose(&node, 1, [](const Place&) { return true; }, random);
    }

    // Some nodes of one group move as one, but only to a place that `is_open`.
    template <class IsOpen>
    std::optional<Proposed> propose(const Node* nodes, size_t count, IsOpen is_open,
                                    Random& random) {
        parcel_.gather(hierarchy_, level_, nodes, count);
        const Cavity cavity(hierarchy_, parcel_);
        const double beta = settings_.beta, c = settings_.c, d = settings_.d;
        from_ = cavity.home();
        to_ = cavity.propose(c, d, random);
        if (to_ == from_ || !cavity.allows(to_) || !is_open(to_) ||
            !settings_.admits(hierarchy_[level_], from_, to_))
            return {};
        const double change = mover_.plan(hierarchy_, parcel_, hierarchy_.open_group(level_, to_));
        if (std::isinf(beta)) return Proposed{change};
        const auto kept =
            thin(beta, change, -std::log(cavity.least_probability(to_, c, d)), random);
        if (!kept) return Proposed{change, -INFINITY};
        const double ratio = cavity.probability(from_, c, d) / cavity.probability(to_, c, d);
        return Proposed{change, std::log(ratio) - *kept};
    }

    // Of the last proposal.
    const Place& from() const { return from_; }
    const Place& to() const { return to_; }
    void accept() { mover_.commit(hierarchy_, parcel_); }

  private:
    Hierarchy& hierarchy_;
    size_t level_;
    ProposalSettings settings_;
    Parcel parcel_;
    Mover mover_;
    Place from_{}, to_{};
};

}  // namespace wsbm
