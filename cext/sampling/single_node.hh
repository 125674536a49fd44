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
        const double change =
            mover_.plan(hierarchy_, parcel_, hierarchy_.open_group(level_, place));
        if (std::isinf(beta)) return Proposed{change};
        const auto kept =
            thin(beta, change, -std::log(cavity.least_probability(place, c, d)), random);
        if (!kept) return Proposed{change, -INFINITY};
        const double ratio =
            cavity.probability(cavity.home(), c, d) / cavity.probability(place, c, d);
        return Proposed{change, std::log(ratio) - *kept};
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
