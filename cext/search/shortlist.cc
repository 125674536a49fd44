#include "search/shortlist.hh"

#include <numeric>
#include <utility>

#include "support/heartbeat.hh"

namespace wsbm {
namespace {

// Rows are padded to a multiple of this many targets.
constexpr size_t kChunk = 8;
// Each pair's estimates are shrunk toward its far group's by this many values.
constexpr float kPriorValues = 1;

using Chunk = float __attribute__((vector_size(4 * kChunk), aligned(4)));

// Few chunks take the planes in turns, so that no addition waits for the one before.
template <size_t kChunks, size_t kTurns = 4 / kChunks>
WSBM_INLINE void add_chunks(const float* const* planes, const float* weights, size_t count,
                            size_t at, float* totals) {
    Chunk sums[kTurns][kChunks] = {};
    const auto add = [&](size_t i, size_t turn) {
        for (size_t k = 0; k < kChunks; ++k)
            sums[turn][k] += weights[i] * reinterpret_cast<const Chunk*>(planes[i] + at)[k];
    };
    size_t i = 0;
    for (; i + kTurns <= count; i += kTurns)
        for (size_t turn = 0; turn < kTurns; ++turn) add(i + turn, turn);
    for (; i < count; ++i) add(i, 0);
    for (size_t k = 0; k < kChunks; ++k) {
        for (size_t turn = 1; turn < kTurns; ++turn) sums[0][k] += sums[turn][k];
        reinterpret_cast<Chunk*>(totals + at)[k] = sums[0][k];
    }
}

WSBM_DISPATCHED void add_planes(const float* const* planes, const float* weights, size_t count,
                                size_t width, float* totals) {
    size_t at = 0;
    for (; at + 4 * kChunk <= width; at += 4 * kChunk)
        add_chunks<4>(planes, weights, count, at, totals);
    if (at + 3 * kChunk == width) add_chunks<3>(planes, weights, count, at, totals);
    if (at + 2 * kChunk == width) add_chunks<2>(planes, weights, count, at, totals);
    if (at + kChunk == width) add_chunks<1>(planes, weights, count, at, totals);
}

// Writes about exp(−coldness × (cost − least)), and returns the sum.
WSBM_DISPATCHED float find_odds(const float* costs, float least, float coldness, size_t width,
                                float* odds) {
    Chunk sums = {};
    for (size_t at = 0; at < width; at += kChunk) {
        Chunk x = 1 - (*reinterpret_cast<const Chunk*>(costs + at) - least) * (coldness / 64);
        x = x > 0.5f ? x : 0;
        for (int squarings = 0; squarings < 6; ++squarings) x *= x;
        sums += *reinterpret_cast<Chunk*>(odds + at) = x;
    }
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) +
           ((sums[4] + sums[5]) + (sums[6] + sums[7]));
}

// The place of the least value, to within a relative `width` / 2^22: that goes into the low bits.
WSBM_DISPATCHED size_t find_least(const float* values, size_t width) {
    const int32_t mask = (2 << (31 - __builtin_clz(width - 1))) - 1;
    int32_t least = INT32_MAX;
    for (int32_t i = 0; i < int32_t(width); ++i) {
        int32_t bits;
        std::memcpy(&bits, values + i, sizeof bits);
        const int32_t ordered = bits ^ ((bits >> 31) & INT32_MAX);
        least = std::min(least, (ordered & ~mask) | i);
    }
    return least & mask;
}

// To float precision, for x > 0, in a form that compilers vectorise.
WSBM_INLINE float rough_log(float x) {
    int32_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    const int32_t exponent = (bits - 0x3f3504f3) >> 23;
    bits -= exponent * (1 << 23);
    std::memcpy(&x, &bits, sizeof bits);
    const float s = (x - 1) / (x + 1), z = s * s;
    return exponent * float(kLog2) + s * (2 + z * (2.f / 3 + z * (2.f / 5 + z * (2.f / 7))));
}

}  // namespace

// Visits each pair of `far` as its other group sees it: that group, the arc's layer and direction,
// and the record.
template <class Visit>
void Shortlist::for_each_pair_to(const Level& level, Group far, Visit&& visit) const {
    level.group(far).pairs.for_each([&](Arc arc, Pair pair) {
        const Group near = code_.end(arc);
        const size_t outward = code_.layer(arc) * directions_;
        visit(near, outward + (directions_ - 1 - is_incoming(arc)), level.record(pair));
        if (near == far && directions_ == 2) visit(near, outward, level.record(pair));
    });
}

void Shortlist::plan_channel(const Level& level, const Columns& columns) {
    const auto& grids = columns.grids->sums;
    double values = 0, sum = 0, squares = 0;
    level.for_each_pair([&](const Ends&, const double* record) {
        values += record[columns.count];
        sum += grids[0].read(record + columns.sums[0]);
        if (columns.squares) squares += columns.square_grid->read(record + columns.squares);
    });
    if (values == 0) return;
    Law law = columns.family->law();
    const double mean = sum / values, variance = squares / values - mean * mean;
    // Real values are standardised to fit a float; on a large offset that would cancel.
    if (law.kind == Law::unknown ||
        (law.kind == Law::normal && !(variance > 1e-10 * mean * mean))) {
        sees_all_ = false;
        return;
    }
    const auto add = [&](size_t column, size_t limbs, double factor) {
        for (size_t i = 0; i < limbs; ++i) summands_.back().push_back({column + i, factor});
    };
    const auto add_plane = [&](size_t column, size_t limbs, double factor) {
        summands_.emplace_back();
        add(column, limbs, factor);
        return summands_.size() - 1;
    };
    size_t exposure = 0;
    if (columns.family->has_exposure()) {
        law.size = 1;
        exposure = add_plane(columns.sums[1], grids[1].limbs(), 1);
    } else if (columns.count) {
        exposure = add_plane(columns.count, 1, 1);
    }
    const double scale = law.kind == Law::normal              ? 1 / std::sqrt(variance)
                         : law.kind == Law::gamma && mean > 0 ? 1 / mean
                                                              : 1;
    const size_t first = add_plane(columns.sums[0], grids[0].limbs(), scale);
    if (law.kind == Law::normal) {
        add(columns.count, 1, -mean * scale);
        add_plane(columns.squares, columns.square_grid->limbs(), 1 / variance);
        add(columns.variances, columns.grids->variances.limbs(), 1 / variance);
        add(columns.sums[0], grids[0].limbs(), -2 * mean / variance);
        add(columns.count, 1, mean * mean / variance);
    }
    for (size_t k = 1; law.kind == Law::categorical && k < grids.size(); ++k)
        add_plane(columns.sums[k], grids[k].limbs(), 1);
    channels_.push_back({law, exposure, first, summands_.size() - first});
}

void Shortlist::plan_planes(const Level& level) {
    channels_.clear();
    summands_.assign(1, {{0, 1}});
    sees_all_ = !level.has_marks();
    for (const Columns& columns : level.layout().channels)
        if (columns.family && level.weights().covariates != 0) plan_channel(level, columns);
    num_planes_ = summands_.size();
}

// Writes plane p of row i to planes[p * stride + i].
inline void Shortlist::read(const Rows& rows, float* planes, size_t stride) const {
    for (const std::vector<Summand>& summands : summands_) {
        if (const auto [column, factor] = summands[0]; summands.size() == 1) {
            for (size_t i = 0; i < rows.size; ++i) planes[i] = factor * rows[i][column];
        } else {
            for (size_t i = 0; i < rows.size; ++i) {
                double sum = 0;
                for (const Summand& summand : summands)
                    sum += summand.factor * rows[i][summand.column];
                planes[i] = sum;
            }
        }
        planes += stride;
    }
}

inline size_t Shortlist::cell_row(Arc arc) const {
    const uint32_t far = groups_.position(code_.end(arc));
    return (far * layers_ + code_.layer(arc)) * directions_ + is_incoming(arc);
}

WSBM_DISPATCHED void Shortlist::fill_edges(const Level& level, Group far, Arc arc,
                                           const float* __restrict edges, float* __restrict out) {
    const EdgeTerm& term = level.edge_term();
    const float weight = level.weights().edges, prior = kPriorValues;
    const size_t own = groups_.position(far), width = width_;
    const bool doubles_own = directions_ == 1;
    if (!term.reads_places) {
        const size_t sequence = level.has_layer_degrees() ? code_.toward(0, arc) : is_incoming(arc);
        const float* per_end = &per_end_[sequence * width];
        for (size_t t = 0; t < width; ++t)
            out[t] = per_end[t] - weight * rough_log(edges[t] + prior);
        if (doubles_own) out[own] = per_end[own] - weight * rough_log(2 * edges[own] + prior);
        return;
    }
    // The edges in each place follow a Bernoulli law at level 0, and a geometric one above.
    const float sign = level.index() ? 1 : -1,
                far_places = term.places(1, level.size(far), false, code_.layer(arc));
    float* __restrict const per_node = per_node_.data();
    const float* __restrict const sizes = sizes_.data();
    const float own_places = term.places(sizes[own], sizes[own], true, code_.layer(arc));
    for (size_t t = 0; t < width; ++t) {
        const float places =
            (int32_t(t) == int32_t(own) ? own_places : sizes[t] * far_places) + 2 * prior;
        const float mean = (edges[t] + prior) / places,
                    rest = rough_log(std::max(1 + sign * mean, 1e-6f));
        out[t] = weight * (rest - rough_log(mean));
        per_node[t] += weight * sign * far_places * rest;
    }
}

WSBM_DISPATCHED void Shortlist::fill_channel(const Planes& planes, float weight,
                                             const float* __restrict sums,
                                             float* __restrict out) const {
    const size_t width = width_;
    const float *exposures = sums + planes.exposure * width, *x = sums + planes.first * width;
    float* __restrict const per_exposure = out + planes.exposure * width;
    float* __restrict const per_sum = out + planes.first * width;
    const auto total = [&](const float* plane) {
        float lanes[8] = {};
        for (size_t t = 0; t < width; t += 8)
            for (size_t k = 0; k < 8; ++k) lanes[k] += plane[t + k];
        return std::accumulate(lanes, lanes + 8, 0.f);
    };
    const float all = total(exposures), size = planes.law.size;
    const float prior = kPriorValues * (all > 0 ? all / total(sums) : 1);
    // What kPriorValues usual values add to a plane; `usual` stands in where there are none.
    const auto pseudo = [&](const float* plane, float usual) {
        return prior * (total(plane) + usual * prior) / (all + prior);
    };
    switch (planes.law.kind) {
        case Law::normal: {
            const float sum = pseudo(x, 0), squares = pseudo(x + width, 1);
            for (size_t t = 0; t < width; ++t) {
                const float share = 1 / (exposures[t] + prior), mean = (x[t] + sum) * share;
                const float variance =
                    std::max((x[width + t] + squares) * share - mean * mean, 1e-4f);
                const float precision = weight / (2 * variance);
                per_exposure[t] += weight / 2 * rough_log(variance) + precision * mean * mean;
                per_sum[t] = -2 * precision * mean;
                per_sum[width + t] = precision;
            }
            return;
        }
        case Law::gamma: {
            const float sum = pseudo(x, 1);
            for (size_t t = 0; t < width; ++t) {
                const float mean = (x[t] + sum) / (exposures[t] + prior);
                per_exposure[t] += weight * size * rough_log(mean);
                per_sum[t] = weight * size / mean;
            }
            return;
        }
        case Law::poisson:
        case Law::categorical:
            for (size_t k = 0; k < planes.count * width; k += width) {
                const float sum = pseudo(x + k, 1.f / planes.count);
                for (size_t t = 0; t < width; ++t) {
                    const float mean = (x[k + t] + sum) / (exposures[t] + prior);
                    per_exposure[t] += weight * mean;
                    per_sum[k + t] = -weight * rough_log(mean);
                }
            }
            return;
        default: {
            const float sign = planes.law.kind == Law::binomial ? -1 : 1, sum = pseudo(x, size / 2);
            for (size_t t = 0; t < width; ++t) {
                const float mean = (x[t] + sum) / ((exposures[t] + prior) * size);
                const float rest = rough_log(std::max(1 + sign * mean, 1e-6f));
                per_exposure[t] += weight * sign * size * rest;
                per_sum[t] = weight * rough_log(std::max(1 / mean + sign, 1e-6f));
            }
        }
    }
}

void Shortlist::fill_groups(const Level& level) {
    const TermWeights& weights = level.weights();
    const auto kind = level.edge_term().degrees;
    const size_t sequences = kind == EdgeTerm::layer_degrees ? 2 * layers_ : 2;
    per_node_.assign(width_, INFINITY);
    sizes_.assign(width_, 1);
    per_end_.assign(sequences * width_, 0);
    per_bin_.assign(kind == EdgeTerm::total_degrees ? level.network().num_bins() * width_ : 0, 0);
    for (size_t t = 0; t < groups_.size(); ++t) {
        const GroupState& group = level.group(groups_[t]);
        const float size = sizes_[t] = group.members.size(), log_size = rough_log(size + 1);
        per_node_[t] = -weights.partition * log_size;
        for (size_t s = 0; s < sequences && !level.edge_term().reads_places; s += 3 - directions_) {
            const float ends = kind == EdgeTerm::layer_degrees
                                   ? level.layer_degrees(groups_[t]).ends(s)
                               : s ? group.degrees.in
                                   : group.degrees.out;
            const float mean = (ends + 0.5f) / size, step = std::ceil(mean);
            float& per_end = per_end_[s * width_ + t];
            per_end =
                weights.edges * (kind == EdgeTerm::no_degrees ? log_size : rough_log(ends + 1));
            if (kind == EdgeTerm::no_degrees) {
                per_node_[t] += weights.edges * ends * rough_log(1 + 1 / size);
            } else if (kind == EdgeTerm::layer_degrees) {  // as if they followed a geometric law
                per_end += weights.degrees * rough_log(1 + 1 / mean);
                per_node_[t] += weights.degrees * rough_log(1 + mean);
            } else {
                const double grown = log_partitions(ends, size + 1);
                per_end += weights.degrees * (log_partitions(ends + step, size + 1) - grown) / step;
                per_node_[t] += weights.degrees * (log_size + grown - log_partitions(ends, size));
            }
        }
        if (!per_bin_.empty())
            group.histogram.for_each([&](uint32_t bin, uint32_t nodes) {
                per_bin_[bin * width_ + t] = -weights.degrees * rough_log(nodes + 1);
            });
    }
}

// From the top down, each level adds its own slopes to those of its groups' parents.
void Shortlist::fill_slopes(const Hierarchy& hierarchy, size_t index) {
    const size_t kinds = layers_ * directions_;
    slopes_.assign(kinds, 0);
    parents_ = hierarchy[hierarchy.depth()].occupied();
    std::vector<float> above, edges;
    for (size_t l = hierarchy.depth() - 1; l > index; --l) {
        const Level& level = hierarchy[l];
        const size_t count = level.num_groups(), count_above = parents_.size();
        locate_parents(hierarchy, l);
        parents_ = level.occupied();
        above.swap(slopes_);
        slopes_.resize(count * kinds * count);
        for (size_t far = 0; far < count; ++far) {
            edges.assign(kinds * count, 0);
            for_each_pair_to(level, parents_[far], [&](Group near, size_t kind, const double* row) {
                edges[kind * count + parents_.position(near)] = row[0];
            });
            for (size_t kind = 0; kind < kinds; ++kind) {
                const float* inherited = &above[(parent_of_[far] * kinds + kind) * count_above];
                float* slopes = &slopes_[(far * kinds + kind) * count];
                const float* known = &edges[kind * count];
                for (size_t near = 0; near < count; ++near)
                    slopes[near] = level.edge_term().places(
                        level.size(parents_[near]), level.size(parents_[far]), near == far, 0);
                const float weight = level.weights().edges;
                for (size_t near = 0; near < count; ++near)
                    slopes[near] =
                        weight * rough_log((slopes[near] + known[near]) / (known[near] + 1));
                for (size_t near = 0; near < count; ++near)
                    slopes[near] += inherited[parent_of_[near]];
            }
        }
    }
    locate_parents(hierarchy, index);
}

void Shortlist::locate_parents(const Hierarchy& hierarchy, size_t index) {
    parent_of_.clear();
    for (const Group group : hierarchy[index].occupied())
        parent_of_.push_back(parents_.position(hierarchy.parent(index, group)));
}

void Shortlist::add_upper_costs(const Parcel& parcel, const std::vector<Group>& targets,
                                double* scores) const {
    if (empty() || parents_.size() == 1) return;
    const auto parent = [&](Group group) { return parent_of_[groups_.position(group)]; };
    constexpr size_t kAtOnce = 4;
    const uint32_t home = parent(parcel.origin());
    for (size_t first = 0; first < targets.size(); first += kAtOnce) {
        uint32_t parents[kAtOnce];
        float costs[kAtOnce] = {};
        for (size_t k = 0; k < kAtOnce; ++k)
            parents[k] = first + k < targets.size() ? parent(targets[first + k]) : home;
        for (size_t i = 0; i < parcel.num_arcs(); ++i) {
            const float *slopes = &slopes_[slope_row(parcel.arc(i)) * parents_.size()],
                        edges = parcel.row(i)[0];
            for (size_t k = 0; k < kAtOnce; ++k)
                costs[k] += edges * (slopes[parents[k]] - slopes[home]);
        }
        for (size_t k = 0; k < kAtOnce && first + k < targets.size(); ++k)
            scores[first + k] += costs[k];
    }
}

void Shortlist::refresh(const Hierarchy& hierarchy, size_t index, size_t most_cells) {
    const Level& level = hierarchy[index];
    const Network& network = hierarchy.network();
    groups_.clear();
    code_ = level.code();
    layers_ = network.num_layers();
    directions_ = 1 + network.directed();
    width_ = (level.num_groups() + kChunk - 1) / kChunk * kChunk;
    const size_t rows = level.num_groups() * layers_ * directions_;
    if (rows * width_ > most_cells) return;
    plan_planes(level);
    if (rows * width_ * num_planes_ > 4 * most_cells) return;
    Heartbeat::work(rows * width_);
    for (const Group group : level.occupied()) groups_.insert(group);

    fill_groups(level);
    fill_slopes(hierarchy, index);

    const size_t block = num_planes_ * width_;
    at_least(table_, rows * block);
    std::vector<float> sums(layers_ * directions_ * block);
    for (const Group far : groups_) {
        std::fill(sums.begin(), sums.end(), 0.f);
        for_each_pair_to(level, far, [&](Group target, size_t kind, const double* record) {
            read({record, 0, 1}, &sums[kind * block + groups_.position(target)], width_);
        });
        for (size_t i = 0; i < layers_ * directions_; ++i) {
            const Arc arc = code_.make(far, i % directions_, i / directions_);
            float* out = &table_[cell_row(arc) * block];
            std::fill_n(out, block, 0.f);
            fill_edges(level, far, arc, &sums[i * block], out);
            const float* slopes = &slopes_[slope_row(arc) * parents_.size()];
            for (size_t t = 0; t < groups_.size(); ++t) out[t] += slopes[parent_of_[t]];
            for (const Planes& planes : channels_)
                fill_channel(planes, level.weights().covariates, &sums[i * block], out);
        }
    }
}

inline void Shortlist::make_room(size_t rows, size_t bins, Scores& scores) const {
    at_least(scores.planes, 1 + bins + rows * num_planes_)[0] = per_node_.data();
    at_least(scores.weights, 1 + bins + rows * num_planes_);
    at_least(scores.totals, width_);
}

// Appends the planes of some rows to the `count` that are listed, and returns the new count.
template <class RowOf>
size_t Shortlist::list_planes(const Rows& rows, RowOf row_of, size_t count, Scores& scores) const {
    read(rows, scores.weights.data() + count, rows.size);
    const float **planes = scores.planes.data() + count, *const table = table_.data();
    const size_t width = width_, block = num_planes_ * width;
    for (size_t i = 0; i < rows.size; ++i) planes[i] = table + row_of(i) * block;
    for (size_t i = rows.size; i < rows.size * num_planes_; i += rows.size)
        for (size_t k = 0; k < rows.size; ++k) planes[i + k] = planes[i + k - rows.size] + width;
    size_t size = rows.size * num_planes_;
    if (num_planes_ > 4) {  // of many categories, a row has few
        float* const weights = scores.weights.data() + count;
        const size_t all = std::exchange(size, 0);
        for (size_t i = 0; i < all; ++i) {
            planes[size] = planes[i];
            size += (weights[size] = weights[i]) != 0;
        }
    }
    return count + size;
}

void Shortlist::score(const Parcel& parcel, Scores& scores) const {
    make_room(parcel.num_arcs() + 2 * parcel.layers().size(), parcel.bins().size(), scores);
    scores.weights[0] = parcel.nodes().size();
    size_t count = 1;
    for (size_t i = 0; i < parcel.bins().size() && !per_bin_.empty(); ++i, ++count) {
        scores.planes[count] = &per_bin_[parcel.bins()[i] * width_];
        scores.weights[count] = parcel.bin_count(i);
    }
    count = list_planes(
        parcel.rows(), [&](size_t i) { return cell_row(parcel.arc(i)); }, count, scores);
    // Each end of an internal edge counts as an edge to the group that the parcel is in.
    for (const Layer layer : parcel.layers()) {
        const auto row_of = [&](size_t end) {
            return cell_row(code_.make(parcel.origin(), end % directions_, layer));
        };
        if (parcel.internal(layer)[0] > 0)
            count = list_planes({parcel.internal(layer), 0, 2}, row_of, count, scores);
    }
    add_planes(scores.planes.data(), scores.weights.data(), count, width_, scores.totals.data());
    scores.totals[groups_.position(parcel.origin())] = INFINITY;
}

void Shortlist::score(const Network& network, Node node, const uint16_t* places,
                      Scores& scores) const {
    const Rows rows{network.rows(node), network.layouts().of_level(0).width,
                    network.num_arcs(node)};
    make_room(rows.size, 2, scores);
    scores.weights[0] = 1;
    size_t count = 1;
    if (!per_bin_.empty()) {
        for (const uint32_t bin : network.degree_bins(node)) {
            scores.planes[count] = &per_bin_[bin * width_];
            scores.weights[count++] = 1;
        }
    }
    const auto row_of = [arcs = network.arcs(node), places, code = code_, layers = layers_,
                         directions = directions_](size_t i) {
        return (places[code.end(arcs[i])] * layers + code.layer(arcs[i])) * directions +
               is_incoming(arcs[i]);
    };
    count = list_planes(rows, row_of, count, scores);
    add_planes(scores.planes.data(), scores.weights.data(), count, width_, scores.totals.data());
}

uint32_t Shortlist::draw(Scores& scores, double temperature, Random& random) const {
    const size_t best = find_least(scores.totals.data(), width_);
    if (!std::isfinite(scores.totals[best])) return kNone;
    if (temperature == 0) return best;
    float* const odds = at_least(scores.odds, width_);
    const float total =
        find_odds(scores.totals.data(), scores.totals[best], 1 / temperature, width_, odds);
    float left = random.uniform() * total - odds[best];
    odds[best] = 0;
    for (size_t t = 0; left > 0 && t < groups_.size(); ++t)
        if ((left -= odds[t]) <= 0) return t;
    return best;
}

Group Shortlist::take_best(Scores& scores) const {
    float* const totals = scores.totals.data();
    const size_t best = find_least(totals, width_);
    if (!(totals[best] < INFINITY)) return kNone;
    totals[best] = INFINITY;
    return groups_[best];
}

}  // namespace wsbm
