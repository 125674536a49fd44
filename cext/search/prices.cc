#include "search/screen.hh"

namespace wsbm {
namespace {

// What a family charges for one more value of the same size and spread as `count` others.
double cost_of_one_more(const Family& family, double count, double sum, double spread) {
    double counts[kBatch] = {count, count + 1}, sums[kBatch] = {sum, sum};
    double spreads[kBatch] = {spread, spread}, costs[kBatch];
    family.costs({2, counts, sums, spreads}, costs);
    return costs[1] - costs[0];
}

// The sums of one channel's pairs in one layer.
struct Sums {
    double pairs = 0, total = 0, mean = 0, spread_of_sums = 0, with_spread = 0, spreads = 0;

    void add(const Columns& base, const double* record) {
        const double sum = base.grids->sums[0].read(record + base.sums[0]), step = sum - mean;
        total += sum;
        mean += step / ++pairs;
        spread_of_sums += step * (sum - mean);
        if (!base.spread || record[base.count] == 1) return;
        with_spread += 1;
        spreads += record[base.spread];
    }

    Prices prices(const Columns& base, const Columns& upper) {
        if (pairs == 0) return {};
        if (upper.squares && pairs < 4) {
            // Too few sums to estimate their spread; those within the pairs give its scale.
            spread_of_sums = 4 * (spread_of_sums + spreads);
            pairs = 4;
        }
        const double occupied = cost_of_one_more(*upper.family, pairs, total, spread_of_sums);
        if (!base.spread || spreads + spread_of_sums == 0) return {occupied};
        const double typical = (spreads + spread_of_sums / pairs) / (with_spread + 1);
        return {occupied, std::log(typical), 1 / typical};
    }
};

}  // namespace

std::vector<Prices> estimate_prices(const Hierarchy& hierarchy) {
    const Level& level = hierarchy[0];
    const Layouts& layouts = hierarchy.network().layouts();
    const size_t layers = hierarchy.network().num_layers();
    std::vector<Prices> prices(layers * layouts.num_channels());
    for (const Columns& upper : layouts.of_level(1).channels) {
        const Columns& base = level.layout().channels[upper.channel];
        std::vector<Sums> by_layer(layers);
        level.for_each_pair([&](const Ends& ends, const double* record) {
            if (record[base.count] > 0) by_layer[ends.layer].add(base, record);
        });
        for (Layer layer = 0; layer < layers; ++layer)
            prices[layer * layouts.num_channels() + upper.channel] =
                by_layer[layer].prices(base, upper);
    }
    return prices;
}

}  // namespace wsbm
