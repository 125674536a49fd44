#include "terms/node_priors.hh"

#include <numeric>
#include <stdexcept>

namespace wsbm {
namespace {

std::vector<uint32_t> read_codes(const int64_t* codes, size_t nodes, int64_t bound) {
    if (!codes) return {};
    if (std::any_of(codes, codes + nodes, [&](int64_t code) { return code < -1 || code >= bound; }))
        throw std::invalid_argument("a fixed group or an annotation is out of range");
    return {codes, codes + nodes};
}

}  // namespace

NodePriors::NodePriors(const NetworkInput& input)
    : fixed_(read_codes(input.fixed, input.num_nodes, input.num_nodes)),
      annotations_(read_codes(input.annotations, input.num_nodes, input.pseudo_counts.size())),
      pseudo_counts_(input.pseudo_counts) {
    const double total = std::accumulate(pseudo_counts_.begin(), pseudo_counts_.end(), 0.0);
    pseudo_counts_.insert(pseudo_counts_.begin(), total);
    std::vector<double> seen(fixed_.size(), 0.0);
    for (const uint32_t code : fixed_)
        if (code != kNone) of_no_groups_.conflicts += seen[code]++;
}

void NodePriors::count(Node node, int change, SmallMap& marks) const {
    for (const auto& [kind, code] :
         {std::pair{kFixed, fixed(node)}, {kAnnotated, annotation(node)}})
        if (code != kNone)
            for (const uint32_t mark : {kind, kind + 2 * (code + 1)})
                marks.set(mark, marks.get(mark) + change);
}

void NodePriors::add_change(uint32_t mark, double before, double after, Terms& terms) const {
    if (mark % 2 == kFixed) {
        // Any two in one group are a conflict, unless they share a code: then they resolve one.
        const double pairs = (after * (after - 1) - before * (before - 1)) / 2;
        terms.conflicts += mark == kFixed ? pairs : -2 * pairs;
        return;
    }
    const double start = pseudo_counts_[mark / 2] + std::min(before, after);
    const double rising = log_rising(start, std::abs(after - before));
    terms.annotations += (mark == kAnnotated) == (after > before) ? rising : -rising;
}

}  // namespace wsbm
