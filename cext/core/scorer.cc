#include "core/scorer.hh"

#include <numeric>

namespace wsbm {

void Scorer::read_spreads(const Columns& columns, const Rows& rows) {
    const ChannelGrids& grids = *columns.grids;
    const Grid& square_grid = *columns.square_grid;
    const double step = square_grid.step();
    if (!grids.resolves_ties && square_grid.limbs() == 1) {
        for (size_t i = 0; i < rows.size; ++i) spread_[i] = rows[i][columns.squares];
        for (size_t i = 0; i < rows.size; ++i) {
            const double m = std::max(count_[i], 1.0);
            spread_[i] = std::max(spread_[i] - sums_[i] * sums_[i] / m, m * step);
        }
    } else {
        for (size_t i = 0; i < rows.size; ++i) {
            const double m = std::max(count_[i], 1.0);
            const DoubleDouble sum = grids.sums[0].read_precisely(rows[i] + columns.sums[0]);
            const DoubleDouble squares = square_grid.read_precisely(rows[i] + columns.squares);
            const double spread = centred_squares(m, sum, squares);
            const double noise = 2 * m * step + 0x1p-100 * squares.high;
            spread_[i] = spread > noise ? spread : grids.resolves_ties ? 0 : noise;
        }
    }
    if (!columns.variances) return;
    for (size_t i = 0; i < rows.size; ++i)
        spread_[i] += grids.variances.read(rows[i] + columns.variances);
}

// Leaves the batch's statistics in count_, sums_ and spread_, and its costs in cost_.
void Scorer::score_channel(const Columns& columns, const Rows& rows) {
    double* sums = at_least(sums_, columns.sums.size() * kBatch);
    for (size_t i = 0; i < rows.size; ++i) count_[i] = rows[i][columns.count];
    for (size_t k = 0; k < columns.sums.size(); ++k, sums += kBatch) {
        const size_t first = columns.sums[k], end = first + columns.grids->sums[k].limbs();
        for (size_t i = 0; i < rows.size; ++i) sums[i] = rows[i][first];
        for (size_t limb = first + 1; limb < end; ++limb)
            for (size_t i = 0; i < rows.size; ++i) sums[i] += rows[i][limb];
    }
    if (!columns.family) return void(std::fill_n(cost_, rows.size, 0.0));
    if (columns.squares) read_spreads(columns, rows);
    columns.family->costs({rows.size, count_, sums_.data(), spread_}, cost_);
    for (size_t i = 0; i < rows.size; ++i) cost_[i] = count_[i] > 0 ? cost_[i] : 0;
}

void Scorer::add_prices(const Tariff& tariff, const Columns& columns, const Layer* layers,
                        size_t size, double* __restrict out) const {
    if (layers) {
        for (size_t i = 0; i < size; ++i) {
            const Prices& prices =
                tariff.prices[layers[i] * tariff.layout->channels.size() + columns.channel];
            out[i] += count_[i] > 0 ? prices.occupied : 0;
            if (columns.spread && count_[i] > 1)
                out[i] += prices.has_spread + prices.spread * spread_[i];
        }
        return;
    }
    const Prices prices = tariff.prices[columns.channel];
    for (size_t i = 0; i < size; ++i) out[i] += count_[i] > 0 ? prices.occupied : 0;
    if (!columns.spread) return;
    for (size_t i = 0; i < size; ++i) {
        const double price = prices.has_spread + prices.spread * spread_[i];
        out[i] += count_[i] > 1 ? price : 0;
    }
}

void Scorer::complete(const Tariff& tariff, Whereabouts where, double* records, size_t size) {
    const auto& [layout, edges, weights, prices] = tariff;
    const size_t stride = layout->stride;
    for (size_t start = 0; start < size; start += kBatch) {
        double* const first = records + start * stride;
        const Rows rows{first, stride, std::min(kBatch, size - start)};
        double cost[kBatch], price[kBatch];
        std::fill_n(price, rows.size, 0.0);
        edges->pair_costs(rows, where.from(start).places, weights.edges, cost);
        for (const Columns& columns : layout->channels) {
            score_channel(columns, rows);
            for (size_t i = 0; i < rows.size; ++i) cost[i] += weights.covariates * cost_[i];
            if (!prices.empty())
                add_prices(tariff, columns, where.from(start).layers, rows.size, price);
            if (!columns.spread) continue;
            for (size_t i = 0; i < rows.size; ++i) first[i * stride + columns.spread] = spread_[i];
        }
        for (size_t i = 0; i < rows.size; ++i) {
            first[i * stride + layout->cost()] = cost[i];
            first[i * stride + layout->priced_cost()] = cost[i] + price[i];
        }
    }
}

void Scorer::priced_costs(const Tariff& tariff, Whereabouts where, const double* first, size_t size,
                          double* __restrict out) {
    const auto& [layout, edges, weights, prices] = tariff;
    const double weight = weights.covariates;
    for (size_t start = 0; start < size; start += kBatch, out += kBatch) {
        const Rows rows{first + start * layout->width, layout->width,
                        std::min(kBatch, size - start)};
        edges->pair_costs(rows, where.from(start).places, weights.edges, out);
        for (const Columns& columns : layout->channels) {
            score_channel(columns, rows);
            for (size_t i = 0; i < rows.size; ++i) out[i] += weight * cost_[i];
            if (!prices.empty())
                add_prices(tariff, columns, where.from(start).layers, rows.size, out);
        }
    }
}

void Scorer::add_terms(const Tariff& tariff, Whereabouts where, const double* records, size_t size,
                       double& edges, std::vector<double>& channels) {
    const Layout* layout = tariff.layout;
    for (size_t start = 0; start < size; start += kBatch) {
        const Rows rows{records + start * layout->stride, layout->stride,
                        std::min(kBatch, size - start)};
        const auto batch_total = [&] { return std::accumulate(cost_, cost_ + rows.size, 0.0); };
        tariff.edges->pair_costs(rows, where.from(start).places, 1, cost_);
        edges += batch_total();
        for (const Columns& columns : layout->channels) {
            score_channel(columns, rows);
            channels[columns.channel] += batch_total();
        }
    }
}

}  // namespace wsbm
