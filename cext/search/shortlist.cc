#include "search/shortlist.hh"

#include <numeric>
#include <utility>

#include "support/heartbeat.hh"

namespace wsbm {
namespace {

// Rows are padded to a multiple of this many targets.
constexpr size_t kChunk = 32;
// Each pair's estimates are shrunk toward its far group's by this many values.
constexpr float kPriorValues = 1;

WSBM_DISPATCHED void add_planes(const float* const* planes, const float* weights, size_t count,
                                size_t width, float* totals) {
    using Eight = float __attribute__((vector_size(32), aligned(4)));
    for (size_t at = 0; at < width; at += kChunk) {
        Eight sums[kChunk / 8] = {};
        for (size_t i = 0; i < count; ++i)
            for (size_t k = 0; k < kChunk / 8; ++k)
                sums[k] += weights[i] * reinterpret_cast<const Eight*>(planes[i] + at)[k];
        std::memcpy(totals + at, sums, sizeof sums);
    }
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

void Shortlist::plan_planes(const Level& level) {
    channels_.clear();
    num_planes_ = 1;
    sees_all_ = !level.has_marks();
    for (const Columns& columns : level.layout().channels) {
        if (!columns.family || level.weights().covariates == 0) continue;
        double values = 0, sum = 0, squares = 0;
        level.for_each_pair([&](const Ends&, const double* record) {
            values += record[columns.count];
            sum += columns.grids->sums[0].read(record + columns.sums[0]);
            if (columns.squares) squares += columns.square_grid->read(record + columns.squares);
        });
        if (values == 0) continue;
        Planes planes{&columns, columns.family->law(), 0, 0, 1, 0, 1};
        const double mean = sum / values, variance = squares / values - mean * mean;
        // Real values are standardised to fit a float; on a large offset that would cancel.
        if (planes.law.kind == Law::normal && !(variance > 1e-10 * mean * mean)) planes.law = {};
        sees_all_ &= planes.law.kind != Law::unknown;
        if (planes.law.kind == Law::unknown) continue;
        if (planes.law.kind == Law::gamma && mean > 0) planes.scale = 1 / mean;
        if (planes.law.kind == Law::categorical) planes.count = columns.sums.size();
        if (planes.law.kind == Law::normal)
            planes = {&columns, planes.law, 0, 0, 2, mean, 1 / std::sqrt(variance)};
        if (columns.family->has_exposure()) planes.law.size = 1;
        if (columns.count || columns.family->has_exposure()) planes.exposure = num_planes_++;
        planes.first = std::exchange(num_planes_, num_planes_ + planes.count);
        channels_.push_back(planes);
    }
}

inline void Shortlist::read(const double* row, float* planes, size_t stride) const {
    planes[0] = row[0];
    for (const auto& [columns, law, exposure, first, count, centre, scale] : channels_) {
        const auto& grids = columns->grids->sums;
        const double values = row[columns->count], sum = grids[0].read(row + columns->sums[0]);
        if (exposure) {
            const bool is_given = law.kind != Law::categorical && columns->sums.size() == 2;
            planes[exposure * stride] = is_given ? grids[1].read(row + columns->sums[1]) : values;
        }
        planes[first * stride] = (sum - centre * values) * scale;
        if (law.kind == Law::normal) {
            double squares = columns->square_grid->read(row + columns->squares);
            if (columns->variances)
                squares += columns->grids->variances.read(row + columns->variances);
            planes[(first + 1) * stride] =
                (squares - centre * (2 * sum - centre * values)) * scale * scale;
        } else {
            for (size_t k = 1; k < count; ++k)
                planes[(first + k) * stride] = grids[k].read(row + columns->sums[k]);
        }
    }
}

// kNone for a group that the table does not know.
inline size_t Shortlist::cell_row(Arc arc) const {
    const uint32_t far = groups_.position(code_.end(arc));
    if (far == IndexSet::kAbsent) return kNone;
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

void Shortlist::fill_slopes(const Hierarchy& hierarchy, size_t index) {
    parents_.clear();
    parent_of_.clear();
    for (const Group group : groups_)
        parent_of_.push_back(parents_.insert(hierarchy.parent(index, group)));
    slopes_.clear();
    for (const Group far_parent : parents_) {
        for (size_t i = 0; i < layers_ * directions_; ++i) {
            for (Group near : parents_) {
                float slope = 0;
                Group far = far_parent;
                for (size_t l = index + 1; l < hierarchy.depth();
                     far = hierarchy.parent(l, far), near = hierarchy.parent(l++, near)) {
                    const Level& level = hierarchy[l];
                    const Layer layer = i / directions_;
                    const float edges = level.record(level.pair(
                        near, code_.make(far, i % directions_ && far != near, layer)))[0];
                    const float places = level.edge_term().places(level.size(near), level.size(far),
                                                                  near == far, layer);
                    slope += level.weights().edges * rough_log((places + edges) / (edges + 1));
                }
                slopes_.push_back(slope);
            }
        }
    }
}

double Shortlist::upper_cost(const Parcel& parcel, Group group) const {
    const uint32_t parent = parent_of_[groups_.position(group)];
    double cost = 0;
    for (size_t i = 0; i < parcel.num_arcs(); ++i)
        cost += parcel.row(i)[0] * slopes_[slope_row(parcel.arc(i)) * parents_.size() + parent];
    return cost;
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
        // Seen from the target, each of the far group's pairs has the other direction.
        level.group(far).pairs.for_each([&](Arc arc, Pair pair) {
            const Group target = code_.end(arc);
            float* at = &sums[code_.layer(arc) * directions_ * block + groups_.position(target)];
            if (directions_ == 2 && !is_incoming(arc)) read(level.record(pair), at + block, width_);
            if (directions_ == 1 || is_incoming(arc) || target == far)
                read(level.record(pair), at, width_);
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

void Shortlist::score(const Parcel& parcel, Scores& scores) const {
    const size_t most =
        1 + parcel.bins().size() + (parcel.num_arcs() + 2 * parcel.layers().size()) * num_planes_;
    const float** planes = at_least(scores.planes, most);
    float* weights = at_least(scores.weights, most);
    planes[0] = per_node_.data();
    weights[0] = parcel.nodes().size();
    size_t count = 1;
    for (size_t i = 0; i < parcel.bins().size() && !per_bin_.empty(); ++i, ++count) {
        planes[count] = &per_bin_[parcel.bins()[i] * width_];
        weights[count] = parcel.bin_count(i);
    }
    const auto add = [&](Arc arc, const double* row) {
        const size_t at = cell_row(arc);
        if (at == kNone) return;
        read(row, weights + count, 1);
        for (size_t p = 0; p < num_planes_; ++p)
            planes[count++] = &table_[(at * num_planes_ + p) * width_];
    };
    for (size_t i = 0; i < parcel.num_arcs(); ++i) add(parcel.arc(i), parcel.row(i));
    // Each end of an internal edge counts as an edge to the group that the parcel is in.
    for (const Layer layer : parcel.layers())
        for (size_t end = 0; end < 2 && parcel.internal(layer)[0] > 0; ++end)
            add(code_.make(parcel.origin(), end % directions_, layer), parcel.internal(layer));
    add_planes(planes, weights, count, width_, at_least(scores.totals, width_));
    if (groups_.contains(parcel.origin()))
        scores.totals[groups_.position(parcel.origin())] = INFINITY;
}

Group Shortlist::take_best(Scores& scores) const {
    float* const totals = scores.totals.data();
    float lanes[8];
    std::fill_n(lanes, 8, INFINITY);
    for (size_t t = 0; t < groups_.size(); t += 8)
        for (size_t k = 0; k < 8; ++k)
            lanes[k] = totals[t + k] < lanes[k] ? totals[t + k] : lanes[k];
    const float least = *std::min_element(lanes, lanes + 8);
    if (least == INFINITY) return kNone;
    float* const best = std::find(totals, totals + groups_.size(), least);
    *best = INFINITY;
    return groups_[best - totals];
}

}  // namespace wsbm
