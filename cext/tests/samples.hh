// Random networks and hierarchies for the tests.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <set>

#include "core/hierarchy.hh"
#include "families/registry.hh"
#include "support/random.hh"

namespace wsbm {

struct Sample {
    size_t num_nodes;
    bool directed, shares_degrees = false;
    std::string edge_term = "corrected-multigraph";
    size_t num_layers = 1;
    std::vector<int64_t> sources, targets, layers, fixed, annotations;
    std::deque<std::vector<double>> columns;
    std::vector<Channel> channels;

    // Has parallel edges and self-loops, and the last node is isolated.
    Sample(size_t nodes, size_t edges, bool directed, Random& random)
        : num_nodes(nodes), directed(directed) {
        for (size_t edge = 0; edge < edges; ++edge) {
            sources.push_back(random.below(nodes - 1));
            targets.push_back(random.below(nodes - 1));
        }
    }

    // Picks one of the 36 kinds of edge model and layers, some with annotations. Comes before the
    // channels.
    void vary(size_t kind, Random& random) {
        edge_term = std::array{"multigraph", "corrected-multigraph", "simple"}[kind % 3];
        num_layers = std::array{1, 3, 1, 9}[kind / 3 % 4];
        shares_degrees = kind / 12 % 3 == 1;
        for (size_t node = 0; kind % 5 == 1 && node < num_nodes; ++node)
            annotations.push_back(int64_t(random.below(4)) - 1);
        std::set<std::array<int64_t, 3>> seen;
        std::vector<int64_t> given_sources = std::move(sources), given_targets = std::move(targets);
        for (size_t edge = 0; edge < given_sources.size(); ++edge) {
            int64_t u = given_sources[edge], v = given_targets[edge],
                    layer = random.below(num_layers);
            if (!directed && u > v) std::swap(u, v);
            const bool is_extra = !seen.insert({u, v, layer}).second || (u == v && kind >= 12);
            if (is_extra && edge_term == "simple") continue;
            sources.push_back(u);
            targets.push_back(v);
            layers.push_back(layer);
        }
    }

    void add_channel(const std::string& family, const std::string& upper_family,
                     std::vector<double> parameters, const std::function<double(size_t)>& value,
                     const std::function<double(size_t)>& exposure = {}) {
        std::vector<double>& column = columns.emplace_back();
        for (size_t edge = 0; edge < sources.size(); ++edge) {
            column.push_back(value(edge));
            if (exposure) column.push_back(exposure(edge));
        }
        Channel& channel = channels.emplace_back();
        channel.statistics = column.data();
        channel.num_statistics = exposure ? 2 : 1;
        channel.family =
            make_family(family, {std::move(parameters), channel.num_statistics, nullptr, family});
        if (!upper_family.empty()) channel.upper_family = make_family(upper_family);
    }

    std::shared_ptr<const Network> network(Precision precision = Precision::exact) const {
        NetworkInput input;
        input.num_nodes = num_nodes;
        input.num_edges = sources.size();
        input.directed = directed;
        input.edge_term = edge_term;
        input.num_layers = num_layers;
        input.layers = layers.empty() ? nullptr : layers.data();
        input.shares_degrees = shares_degrees;
        input.sources = sources.data();
        input.targets = targets.data();
        input.fixed = fixed.empty() ? nullptr : fixed.data();
        input.annotations = annotations.empty() ? nullptr : annotations.data();
        input.pseudo_counts = {0.5, 2, 1e-3};
        input.channels = channels;
        return std::make_shared<Network>(input, precision);
    }
};

// Each of the built-in families in turn, on values that suit it; every other one misses some.
inline void add_family(Sample& sample, size_t which, Random& random) {
    struct Case {
        const char *family, *upper_family;
        std::vector<double> parameters;
        bool is_discrete;
    };
    const std::vector<Case> cases = {{"simplex", "simplex", {}, false},
                                     {"sphere", "sphere", {}, false},
                                     {"composition", "composition", {}, true},
                                     {"multinomial", "composition", {}, true},
                                     {"hypergeometric", "composition", {9}, true},
                                     {"dirichlet", "simplex", {2.5}, false},
                                     {"dirichlet-multinomial", "composition", {0.7}, true},
                                     {"conjugate-exponential", "", {1.7, 0.6}, false},
                                     {"conjugate-normal", "", {0.4, 0.8, 1.9, 3}, false},
                                     {"conjugate-geometric", "", {1.7, 0.6}, true},
                                     {"conjugate-poisson", "", {1.7, 0.6}, true},
                                     {"conjugate-binomial", "", {9, 1.7, 0.6}, true},
                                     {"sphere", "sphere", {}, false}};
    const Case& chosen = cases[which % cases.size()];
    const double missing = random.chance(0.5) ? 0.2 : 0;
    std::function<double(size_t)> exposure;
    if (const std::string name = chosen.family;
        chosen.is_discrete && name != "composition" && random.chance(0.5))
        exposure = [&, has_trials = name == "hypergeometric" || name == "conjugate-binomial"](
                       size_t) { return has_trials ? 9 + random.below(5) : random.exponential(); };
    sample.add_channel(
        chosen.family, chosen.upper_family, chosen.parameters,
        [&](size_t) {
            if (random.chance(missing)) return double{NAN};
            return chosen.is_discrete ? random.below(10) : random.exponential();
        },
        exposure);
}

inline Partitions random_partitions(size_t nodes, const std::vector<size_t>& groups,
                                    Random& random) {
    Partitions partitions;
    for (const size_t count : groups) {
        Partition& partition = partitions.emplace_back(nodes);
        for (Group& group : partition) group = random.below(count);
        nodes = count;
    }
    return partitions;
}

// The description length computed from nothing but the labels.
inline double fresh_entropy(const Hierarchy& hierarchy) {
    return Hierarchy(hierarchy.shared_network(), hierarchy.compact_partitions(),
                     hierarchy.objective())
        .entropy();
}

}  // namespace wsbm
