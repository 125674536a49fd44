#include <doctest/doctest.h>

#include <thread>

#include "search/search.hh"
#include "tests/samples.hh"

namespace wsbm {
namespace {

// Node v is in group v % groups; edges inside a group are more common, and heavier.
Sample planted_sample(size_t nodes, size_t edges, size_t groups, Random& random) {
    Sample sample(nodes + 1, edges, false, random);
    sample.num_nodes = nodes;
    for (size_t edge = 0; edge < edges; ++edge)
        if (random.chance(0.7))
            sample.targets[edge] =
                sample.targets[edge] / groups * groups + sample.sources[edge] % groups;
    sample.add_channel("simplex", "simplex", {}, [&](size_t edge) {
        return random.exponential() *
               ((sample.sources[edge] - sample.targets[edge]) % groups ? 1 : 5);
    });
    return sample;
}

Partitions run_search(const std::shared_ptr<const Network>& network, SearchSettings settings) {
    Search search(network, settings, {});
    search.run();
    return search.best();
}

}  // namespace

TEST_SUITE("search") {
    TEST_CASE("the screen is exact when only level 0 counts") {
        for (size_t trial = 0; trial < 72; ++trial) {
            CAPTURE(trial);
            Random random(trial);
            Sample sample(20, 90, trial % 2, random);
            sample.vary(trial / 2, random);
            add_family(sample, 2 + trial / 2 % 10, random);
            const Objective base_only{{}, {0, 0, 0, 0}, {0, 0, 0, 0}};
            const Hierarchy hierarchy(sample.network(), random_partitions(20, {4}, random),
                                      base_only);
            const Level& level = hierarchy[0];
            Parcel parcel;
            for (const Group origin : level.occupied()) {
                if (level.size(origin) == 1) continue;
                parcel.gather(hierarchy, 0, level.members(origin).data(),
                              1 + random.below(level.size(origin) - 1));
                std::vector<Group> targets = level.occupied().items();
                targets.erase(std::find(targets.begin(), targets.end(), origin));
                const std::vector<double> scores = Screen().scores(level, parcel, targets);
                for (size_t i = 0; i < targets.size(); ++i)
                    REQUIRE(std::abs(scores[i] - Mover().plan(hierarchy, parcel, targets[i])) <
                            1e-9);
            }
        }
    }

    TEST_CASE("the search finds planted groups, and keeps to its limits") {
        Random random(1);
        const auto network = planted_sample(120, 1500, 6, random).network(Precision::search);
        const Partition found = run_search(network, {})[0];
        for (Node node = 0; node < found.size(); ++node) REQUIRE(found[node] == node % 6);
        for (const size_t groups : {1, 3, 11}) {
            SearchSettings settings;
            settings.limits = {groups, groups};
            const Partition limited = run_search(network, settings)[0];
            CHECK(*std::max_element(limited.begin(), limited.end()) + 1 == groups);
        }
    }

    TEST_CASE("the path for huge networks finds planted groups, on any number of threads") {
        Random random(2);
        const auto network = planted_sample(600, 7000, 12, random).network(Precision::search);
        SearchSettings settings;
        settings.schedule = Schedule::for_size(1000000, 10000000);
        const Context context(*network, *settings.schedule, {}, 0, 2);
        REQUIRE((context.schedule.streams_nodes && context.workers.count() == 2));
        const Partitions found = run_search(network, settings);
        for (Node node = 0; node < 600; ++node) REQUIRE(found[0][node] == node % 12);
        settings.threads = 2;
        CHECK(run_search(network, settings) == found);
    }

    TEST_CASE("the gains of the steps add up to that of the search") {
        Random random(3);
        const auto network = planted_sample(300, 3000, 10, random).network(Precision::search);
        Search search(network, {}, {});
        search.run();
        double entropy = Hierarchy(network, {Partition(300, 0)}, {}).entropy();
        for (const auto& [key, count] : search.steps()) entropy -= count.gain;
        CHECK(search.steps().at({"grow", "halve"}).calls > 3);
        CHECK(std::abs(entropy - search.best_entropy()) < 1e-6);
    }

    TEST_CASE("the bisector tells a faint contrast from noise") {
        for (const bool has_groups : {false, true}) {
            Random random(7);
            Sample sample(2001, 6000, false, random);
            sample.num_nodes = 2000;
            for (size_t edge = 0; has_groups && edge < 6000; ++edge)
                if (random.chance(0.6))
                    sample.targets[edge] = sample.targets[edge] / 2 * 2 + sample.sources[edge] % 2;
            const Hierarchy whole(sample.network(Precision::search), {Partition(2000, 0)}, {});
            const Bisector::Cut cut =
                Bisector().cut(whole, whole[0].members(0), false, 2.5, random)[0];
            CHECK(cut.is_clear == has_groups);
            const double odd =
                std::count_if(cut.side.begin(), cut.side.end(), [](Node node) { return node % 2; });
            CHECK((std::abs(odd / cut.side.size() - 0.5) > 0.25) == has_groups);
        }
    }

    TEST_CASE("the shortlist's first choice for a misplaced node is its planted group") {
        Random random(8);
        const auto network = planted_sample(600, 9000, 12, random).network(Precision::search);
        Partition groups(600);
        for (Node node = 0; node < 600; ++node) groups[node] = (node + (node < 24)) % 12;
        const Hierarchy hierarchy(network, {groups}, {});
        Shortlist shortlist;
        shortlist.refresh(hierarchy, 0, 1000);
        Parcel parcel;
        Shortlist::Scores scores;
        for (Node node = 0; node < 24; ++node) {
            parcel.gather(hierarchy, 0, node);
            shortlist.score(parcel, scores);
            CHECK(shortlist.take_best(scores) == node % 12);
        }
    }

    TEST_CASE("two partitions that are wrong in different places combine into the right one") {
        Random random(9);
        const auto network = planted_sample(240, 4000, 6, random).network(Precision::search);
        Partition own(240), other(240);
        for (Node node = 0; node < 240; ++node) {
            own[node] = std::max<Group>(node % 6, 1);
            other[node] = std::min<Group>(node % 6, 4);
        }
        Hierarchy hierarchy(network, {own}, {});
        const double before = hierarchy.entropy();
        Context context(*network, {}, {}, 1, 1);
        const double change = adopt_groups(context, hierarchy, other);
        CHECK(std::abs(before + change - fresh_entropy(hierarchy)) < 1e-6);
        const Partition found = hierarchy.compact_partitions()[0];
        for (Node node = 0; node < 240; ++node) REQUIRE(found[node] == node % 6);
    }

    TEST_CASE("half the default effort still checks a verdict of one group") {
        Random random(4);
        const auto network = Sample(200, 1000, false, random).network(Precision::search);
        for (const double effort : {0.25, 0.5, 1.0}) {
            SearchSettings settings;
            settings.effort = effort;
            Search search(network, settings, {});
            search.run();
            CHECK(search.steps().count({"anneal many groups", "halve"}) == (effort > 0.25));
        }
    }

    TEST_CASE("groups that only counts over their exposures show are found") {
        Random random(5);
        Sample sample(201, 6000, false, random);
        sample.num_nodes = 200;
        std::vector<double> sizes(200);
        for (double& size : sizes) size = std::exp(5 * random.uniform() - 2.5);
        const auto exposure = [&](size_t edge) {
            return sizes[sample.sources[edge]] * sizes[sample.targets[edge]];
        };
        const auto poisson = [&](size_t edge) {
            const bool inside = (sample.sources[edge] - sample.targets[edge]) % 4 == 0;
            double count = 0;
            for (double left = exposure(edge) * (inside ? 12 : 3);
                 (left -= random.exponential()) > 0;)
                ++count;
            return count;
        };
        sample.add_channel("multinomial", "composition", {}, poisson, exposure);
        const Partition found = run_search(sample.network(Precision::search), {})[0];
        for (Node node = 0; node < 200; ++node) REQUIRE(found[node] == node % 4);
    }

    TEST_CASE("groups whose weights are reversed in a second layer are found") {
        for (size_t seed = 0; seed < 5; ++seed) {
            Random random(seed);
            Sample sample(101, 2000, false, random);
            sample.num_nodes = 100;
            sample.num_layers = 2;
            for (size_t edge = 0; edge < 2000; ++edge) sample.layers.push_back(edge % 2);
            sample.add_channel("simplex", "simplex", {}, [&](size_t edge) {
                return random.exponential() *
                       ((sample.sources[edge] + sample.targets[edge] + edge) % 2 ? 1 : 8);
            });
            const Partition found = run_search(sample.network(Precision::search), {})[0];
            for (Node node = 0; node < 100; ++node) REQUIRE(found[node] == node % 2);
        }
    }

    TEST_CASE("fixed nodes stay together and apart, also against the network and the limits") {
        Random random(6);
        Sample sample = planted_sample(120, 1500, 6, random);
        sample.fixed.assign(120, -1);
        for (const Node node : {0, 6, 1}) sample.fixed[node] = 0;
        for (const Node node : {12, 2}) sample.fixed[node] = node / 6 + 1;
        const auto network = sample.network(Precision::search);
        for (const GroupLimits limits : {GroupLimits{}, {3, 3}, {20, 20}}) {
            SearchSettings settings;
            settings.limits = limits;
            const Hierarchy found(network, run_search(network, settings), {});
            CHECK(found[0].prior_terms().conflicts == 0);
            CHECK(limits.admit(found[0].num_groups()));
            if (limits.fewest == 1) CHECK(found[0].group_of(3) == found[0].group_of(9));
        }
    }

    TEST_CASE("the search copes with tiny networks of every family") {
        for (size_t trial = 0; trial < 40; ++trial) {
            Random random(trial);
            Sample sample(2 + trial % 7, trial % 13, trial % 2, random);
            sample.vary(trial, random);
            add_family(sample, trial, random);
            const Hierarchy found(sample.network(),
                                  run_search(sample.network(Precision::search), {}), Objective());
            const Hierarchy one_group(sample.network(), {Partition(sample.num_nodes, 0)},
                                      Objective());
            REQUIRE(found.entropy() <= one_group.entropy() + 1e-3);
        }
    }
}

TEST_SUITE("threads") {
    TEST_CASE("searches side by side agree, whatever their number of threads") {
        Random random(1);
        const auto network = planted_sample(3000, 55000, 4, random).network(Precision::search);
        const Schedule schedule = Schedule::for_size(network->num_nodes(), network->num_arcs());
        REQUIRE(Context(*network, schedule, {}, 0, 3).workers.count() == 3);
        SearchSettings alone;
        alone.effort = 0.25;
        SearchSettings shared = alone;
        shared.threads = 3;
        Partitions expected;
        std::thread beside([&] { expected = run_search(network, alone); });
        const Partitions found = run_search(network, shared);
        beside.join();
        CHECK(found == expected);
        CHECK(*std::max_element(found[0].begin(), found[0].end()) == 3);
    }

    TEST_CASE("an error on any worker reaches the caller, and the workers go on") {
        Workers workers(3);
        const auto fails_once = [](size_t item, size_t) {
            if (item == 77) throw std::runtime_error("77");
        };
        CHECK_THROWS_WITH(workers.for_each(1000, fails_once), "77");
        std::vector<int> visits(1000, 0);
        workers.for_each(visits.size(), [&](size_t item, size_t) { ++visits[item]; });
        CHECK(visits == std::vector<int>(1000, 1));
    }
}

}  // namespace wsbm
