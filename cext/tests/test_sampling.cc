#include <doctest/doctest.h>

#include <map>

#include "sampling/merge_split.hh"
#include "tests/samples.hh"

namespace wsbm {

TEST_SUITE("sampling") {
    TEST_CASE(
        "places are proposed as often as their stated probability, which a move leaves alone") {
        for (size_t trial = 0; trial < 12; ++trial) {
            CAPTURE(trial);
            Random random(trial);
            Sample sample(12, 30, trial % 2, random);
            sample.vary(trial, random);
            Hierarchy hierarchy(sample.network(), random_partitions(12, {7, 4, 2}, random),
                                Objective());
            const size_t level = trial % 3;
            const Node node = random.pick(hierarchy.nodes(level));
            Parcel parcel;
            parcel.gather(hierarchy, level, node);
            const Cavity cavity(hierarchy, parcel);
            const int draws = 20000;
            std::map<size_t, double> seen, stated;
            for (int i = 0; i < draws; ++i)
                seen[cavity.propose(0.3, 0.2, random).code()] += 1.0 / draws;
            double total = 0;
            for (const Place& place : cavity.places()) {
                const double p = stated[place.code()] = cavity.probability(place, 0.3, 0.2);
                REQUIRE(std::abs(seen[place.code()] - p) < 5 * std::sqrt(p / draws) + 1e-9);
                total += p;
            }
            CHECK(total == doctest::Approx(1));

            const Place destination = random.pick(cavity.places());
            Mover().move(hierarchy, parcel, hierarchy.open_group(level, destination));
            parcel.gather(hierarchy, level, node);
            const Cavity after(hierarchy, parcel);
            CHECK(after.home() == destination);
            for (const auto& [code, p] : stated)
                CHECK(after.probability(Place::from_code(code), 0.3, 0.2) == doctest::Approx(p));
        }
    }

    TEST_CASE("a merge or split reports its change, and rejecting it restores every level") {
        Random random(1);
        Sample sample(14, 40, false, random);
        add_family(sample, 1, random);
        Hierarchy hierarchy(sample.network(), random_partitions(14, {6, 3}, random), Objective());
        int made = 0;
        for (int step = 0; step < 600; ++step) {
            const size_t level = step % 2;
            MergeSplitMoves moves(hierarchy, level, {{0.1, 1, 0}, 1, 1, 2});
            const Partitions before = hierarchy.compact_partitions();
            const double entropy = fresh_entropy(hierarchy);
            const Node anchor = random.pick(hierarchy.nodes(level));
            const auto proposed = step % 3 == 0   ? moves.split(anchor, random)
                                  : step % 3 == 1 ? moves.merge(anchor, random)
                                                  : moves.resplit(anchor, random);
            if (proposed) {
                ++made;
                REQUIRE(std::abs(entropy + proposed->change - fresh_entropy(hierarchy)) < 1e-9);
                moves.reject();
            }
            REQUIRE(hierarchy.compact_partitions() == before);
        }
        CHECK(made > 200);
    }
}

}  // namespace wsbm
