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

// Past this many nats against it, a move is less likely than a double can express.
constexpr double kHopeless = 45;

struct ProposalSettings {
    double beta = 1, c = 0.5, d = 0.01;
};

class SingleNodeMoves {
  public:
    SingleNodeMoves(Hierarchy& hierarchy, size_t level, const ProposalSettings& settings)
        : hierarchy_(hierarchy), level_(level), settings_(settings) {}

    // Nothing if the proposal leaves the hierarchy as it is, or is not allowed.
    std::optional<Proposed> propose(Node node, Random& random) {
        parcel_.gather(hierarchy_, level_, node);
        const Cavity cavity(hierarchy_, parcel_);
        const auto [beta, c, d] = settings_;
        const Place place = cavity.propose(c, d, random);
        if (place == cavity.home() || !cavity.allows(place)) return {};
        Proposed proposed{mover_.plan(hierarchy_, parcel_, resolve(hierarchy_, level_, place))};
        if (!std::isinf(beta) && beta * proposed.change < 2 * kHopeless)
            proposed.log_ratio =
                std::log(cavity.probability(cavity.home(), c, d) / cavity.probability(place, c, d));
        return proposed;
    }

    void accept() { mover_.commit(hierarchy_, parcel_); }

  private:
    Hierarchy& hierarchy_;
    size_t level_;
    ProposalSettings settings_;
    Parcel parcel_;
    Mover mover_;
};

}  // namespace wsbm
