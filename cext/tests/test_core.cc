#include <doctest/doctest.h>

#include <numeric>

#include "core/edge_pricer.hh"
#include "core/mover.hh"
#include "tests/samples.hh"

namespace wsbm {
namespace {

// Moves a node, part of a group or a whole group, on any level, to any group or to a new branch.
double move_at_random(Hierarchy& hierarchy, Parcel& parcel, Mover& mover, Random& random) {
    const size_t index = random.chance(0.5) ? 0 : random.below(hierarchy.depth());
    const Level& level = hierarchy[index];
    const Group origin = random.pick(level.occupied().items());
    std::vector<Node> nodes = level.members(origin);
    random.shuffle(nodes);
    const size_t above =
        index + (random.chance(0.6) ? 0 : 1 + random.below(hierarchy.depth() - index));
    const Group target =
        hierarchy.open_group(index, {above, random.pick(hierarchy[above].occupied().items())});
    if (random.chance(0.15))
        parcel.gather_group(hierarchy, index, origin);
    else
        parcel.gather(hierarchy, index, nodes.data(),
                      random.chance(0.6) ? 1 : 1 + random.below(nodes.size()));
    return mover.move(hierarchy, parcel, target);
}

}  // namespace

TEST_SUITE("core") {
    TEST_CASE("a move's predicted change is the change of a fresh computation") {
        for (size_t trial = 0; trial < 72; ++trial) {
            CAPTURE(trial);
            Random random(trial);
            Sample sample(14, 40, trial % 2, random);
            sample.vary(trial / 2, random);
            for (size_t i = 0; i <= trial % 5 / 2; ++i) add_family(sample, trial + 5 * i, random);
            Hierarchy hierarchy(sample.network(), random_partitions(14, {6, 3, 2}, random),
                                Objective());
            Parcel parcel;
            Mover mover;
            size_t changes_on_top = 0;
            for (int step = 0; step < 120; ++step) {
                const double before = fresh_entropy(hierarchy);
                const size_t top = hierarchy[2].num_groups();
                const double change = move_at_random(hierarchy, parcel, mover, random);
                REQUIRE(std::abs(before + change - fresh_entropy(hierarchy)) < 1e-9);
                changes_on_top += hierarchy[2].num_groups() != top;
            }
            CHECK(changes_on_top > 0);
        }
    }

    TEST_CASE("a move costs nearly the same at the search's precision") {
        size_t narrower = 0;
        for (size_t trial = 0; trial < 19; ++trial) {
            CAPTURE(trial);
            Random random(trial);
            Sample sample(60, 900, trial % 2, random);
            const auto hard = [&](size_t) {
                if (trial % 3 == 0) return std::pow(10, 6 * random.uniform() - 3);
                return (trial % 3 == 1 ? 1e9 : 0) + random.exponential();
            };
            const char* family = trial % 2 ? "sphere" : "simplex";
            trial < 13 ? add_family(sample, trial, random)
                       : sample.add_channel(family, family, {}, hard);
            const Partitions start = random_partitions(60, {6, 3}, random);
            Hierarchy exact(sample.network(), start, {});
            Hierarchy rounded(sample.network(Precision::search), start, {});
            narrower += rounded[0].layout().width < exact[0].layout().width;
            Parcel parcel;
            Mover mover;
            double worst = 0;
            for (int step = 0; step < 100; ++step) {
                Random same = random;
                const double change = move_at_random(exact, parcel, mover, random);
                worst = std::max(worst,
                                 std::abs(change - move_at_random(rounded, parcel, mover, same)));
            }
            CHECK(worst < 1e-3);
        }
        CHECK(narrower > 8);
    }

    TEST_CASE("independent layers cost what each would alone, but for the partitions") {
        for (const size_t kind : {3, 4, 5, 9, 10}) {
            Random random(kind);
            Sample sample(14, 300, kind % 2, random);
            sample.vary(kind, random);
            sample.annotations.clear();
            std::vector<double> values(sample.sources.size());
            for (double& value : values) value = random.exponential();
            sample.add_channel("sphere", "sphere", {}, [&](size_t edge) { return values[edge]; });
            const Partitions partitions = random_partitions(14, {5, 2}, random);
            const TermWeights weights{1, 1, 0, 1};
            const auto cost = [&](const Sample& of) {
                return Hierarchy(of.network(), partitions, {weights, weights, weights}).entropy();
            };
            double total = 0;
            for (int64_t layer = 0; layer < int64_t(sample.num_layers); ++layer) {
                Sample alone(14, 0, sample.directed, random);
                alone.edge_term = sample.edge_term;
                std::vector<double> own;
                for (size_t edge = 0; edge < values.size(); ++edge) {
                    if (sample.layers[edge] != layer) continue;
                    alone.sources.push_back(sample.sources[edge]);
                    alone.targets.push_back(sample.targets[edge]);
                    own.push_back(values[edge]);
                }
                alone.add_channel("sphere", "sphere", {}, [&](size_t edge) { return own[edge]; });
                total += cost(alone);
            }
            CHECK(cost(sample) == doctest::Approx(total).epsilon(1e-12));
        }
    }

    TEST_CASE("removed edges are priced as the network without them, and added ones in reverse") {
        for (size_t kind = 0; kind < 36; ++kind) {
            Random random(kind);
            Sample whole(14, 300, kind % 2, random);
            whole.vary(kind, random);
            Sample part = whole;
            const auto is_tie = [&](size_t edge, const TieChange& tie) {
                return part.sources[edge] == tie.source && part.targets[edge] == tie.target &&
                       part.layers[edge] == tie.layer;
            };
            std::vector<TieChange> removals, additions;
            for (int i = 0; i < 20; ++i) {
                TieChange tie{Node(part.sources.back()), Node(part.targets.back()),
                              Layer(part.layers.back()), 0, -1};
                for (size_t edge = 0; edge < part.sources.size(); ++edge)
                    if (is_tie(edge, tie)) ++tie.before, ++tie.after;
                removals.push_back(tie);
                std::swap(tie.before, tie.after);
                additions.push_back(tie);
                for (auto* column : {&part.sources, &part.targets, &part.layers})
                    column->pop_back();
            }
            const Partitions partitions = random_partitions(14, {5, 2}, random);
            const Hierarchy more(whole.network(), partitions, {}),
                fewer(part.network(), partitions, {});
            const auto price = [](const Hierarchy& hierarchy, const std::vector<TieChange>& ties) {
                double costs[3] = {};
                EdgePricer(hierarchy, {}, 0, {}).price(ties, costs);
                return costs[0] + costs[1] + costs[2];
            };
            CHECK(price(more, removals) == doctest::Approx(fewer.entropy() - more.entropy()));
            CHECK(price(fewer, additions) == doctest::Approx(more.entropy() - fewer.entropy()));
        }
    }

    TEST_CASE("a channel's counts are priced with their edges, from level 0 or from level 1") {
        for (size_t trial = 0; trial < 24; ++trial) {
            CAPTURE(trial);
            Random random(trial);
            const size_t first = trial / 2 % 2;
            const bool has_channel = first == 0 || trial / 4 % 2;
            Sample whole(14, 40, trial % 2, random), part = whole;
            std::vector<double> values(whole.sources.size());
            for (double& value : values) value = random.below(4);
            const Partitions partitions = random_partitions(14, {5, 2}, random);
            const auto ends = [&](size_t edge) {
                Node source = whole.sources[edge], target = whole.targets[edge];
                if (first == 1) source = partitions[0][source], target = partitions[0][target];
                if (!whole.directed && source > target) std::swap(source, target);
                return std::pair(source, target);
            };
            std::vector<TieChange> removals, additions;
            for (size_t last = values.size() - 1; last >= 25; --last) {
                double others = 0;
                for (size_t edge = 0; edge < last; ++edge) others += ends(edge) == ends(last);
                const auto [source, target] = ends(last);
                const double amount = has_channel ? values[last] : 0;
                removals.push_back({source, target, 0, others + 1, others, -amount, has_channel});
                additions.push_back({source, target, 0, others, others + 1, amount, has_channel});
                part.sources.pop_back();
                part.targets.pop_back();
            }
            std::vector<uint32_t> channels;
            if (has_channel) {
                channels = {0, 1};
                for (Sample* sample : {&whole, &part}) {
                    sample->add_channel("hypergeometric", "composition", {1},
                                        [](size_t) { return 0; });
                    sample->add_channel("hypergeometric", "composition", {3},
                                        [&](size_t edge) { return values[edge]; });
                }
            }
            const Hierarchy more(whole.network(), partitions, {}),
                fewer(part.network(), partitions, {});
            double removed[3] = {}, added[3] = {};
            EdgePricer(more, {}, first, channels).price(removals, removed);
            EdgePricer(fewer, {}, first, channels).price(additions, added);
            const auto length = [](const Hierarchy& hierarchy, size_t level) {
                const auto [structure, costs] = hierarchy.terms()[level];
                return std::accumulate(costs.begin(), costs.end(), structure.weighted({}));
            };
            for (size_t level = 0; level < 3; ++level) {
                const double gap = level < first ? 0 : length(more, level) - length(fewer, level);
                CHECK(added[level] == doctest::Approx(gap));
                CHECK(removed[level] == doctest::Approx(-gap));
            }
        }
    }

    TEST_CASE("annotations cost what an urn says, and conflicts are counted in pairs") {
        Random random(4);
        Sample sample(6, 10, false, random);
        const Partition partition = {0, 0, 0, 1, 1, 1};
        const double plain = Hierarchy(sample.network(), {partition}, {}).entropy();
        sample.annotations = {0, 0, 1, -1, 1, 1};
        const double urn = (0.5 * 1.5 * 2 / (2.501 * 3.501 * 4.501)) * (2 * 3 / (2.501 * 3.501));
        CHECK(Hierarchy(sample.network(), {partition}, {}).entropy() ==
              doctest::Approx(plain - std::log(urn)).epsilon(1e-13));
        sample.fixed = {0, 0, -1, 1, -1, 1};
        CHECK(Hierarchy(sample.network(), {partition}, {})[0].prior_terms().conflicts == 0);
        sample.fixed = {0, 0, 1, 1, -1, 1};
        CHECK(Hierarchy(sample.network(), {partition}, {})[0].prior_terms().conflicts == 4);
    }

    TEST_CASE("nothing drifts on extreme weights") {
        Random random(1);
        Sample sample(12, 40, false, random);
        const auto broad = [&](size_t) { return std::pow(10, 12 * random.uniform() - 6); };
        sample.add_channel("simplex", "simplex", {}, broad);
        sample.add_channel("sphere", "sphere", {}, broad);
        sample.add_channel("sphere", "sphere", {}, [&](size_t) { return 1e9 + random.uniform(); });
        sample.add_channel("composition", "composition", {},
                           [&](size_t) { return double(random() >> (17 + random.below(45))); });
        Hierarchy hierarchy(sample.network(), random_partitions(12, {5, 2}, random), Objective());
        Parcel parcel;
        Mover mover;
        double entropy = hierarchy.entropy();
        for (int step = 0; step < 20000; ++step)
            entropy += move_at_random(hierarchy, parcel, mover, random);
        CHECK(std::abs(entropy - fresh_entropy(hierarchy)) < 1e-8);
    }

    TEST_CASE("the terms add up to the description length") {
        Random random(2);
        Sample sample(20, 70, true, random);
        for (size_t family = 0; family < 12; ++family) add_family(sample, family, random);
        const Hierarchy hierarchy(sample.network(), random_partitions(20, {6, 2}, random),
                                  Objective());
        double total = 0;
        for (const auto& [structure, channels] : hierarchy.terms()) {
            total += structure.weighted({});
            for (const double cost : channels) total += cost;
        }
        CHECK(total == doctest::Approx(hierarchy.entropy()).epsilon(1e-13));
    }

    TEST_CASE("an edge to a node that does not exist is refused") {
        Random random(3);
        Sample sample(5, 4, false, random);
        sample.targets[2] = 5;
        CHECK_THROWS_AS(sample.network(), std::invalid_argument);
    }
}

}  // namespace wsbm
