#include "core/hierarchy.hh"

#include <numeric>
#include <stdexcept>

namespace wsbm {
namespace {

double simplex_cost(double count, double sum) {
    return count > 1 && sum > 0 ? (count - 1) * std::log(sum) - log_gamma_whole(count) : 0;
}

// Where a level keeps a channel's spread totals, if it has any.
const double* find_totals(const Layout& layout, size_t channel, const double* totals) {
    for (const Columns& columns : layout.channels) {
        if (!columns.spread) continue;
        if (columns.channel == channel) return totals;
        totals += 1 + columns.grids->upper_squares.limbs();
    }
    return nullptr;
}

}  // namespace

Hierarchy::Hierarchy(std::shared_ptr<const Network> network, const Partitions& partitions,
                     const Objective& objective)
    : network_(std::move(network)), objective_(objective) {
    if (partitions.empty() || partitions[0].size() != network_->num_nodes() ||
        partitions[0].empty())
        throw std::invalid_argument("level 0 needs a group for each node");
    rebuild(0, partitions);
}

void Hierarchy::rebuild(size_t first, const Partitions& partitions) {
    levels_.erase(levels_.begin() + first, levels_.end());
    levels_.reserve(first + partitions.size() + 1);
    for (size_t i = 0; i <= partitions.size(); ++i) {
        const bool closing = i == partitions.size();
        const Level* below = levels_.empty() ? nullptr : &levels_.back();
        Partition partition = closing ? Partition() : partitions[i];
        if (below) partition.resize(below->capacity(), 0);
        size_t capacity = *std::max_element(partition.begin(), partition.end()) + size_t{1};
        if (i + 1 < partitions.size()) capacity = std::max(capacity, partitions[i + 1].size());
        levels_.emplace_back(*network_, below, std::move(partition), capacity, closing,
                             objective_.of_level(first + i, closing));
    }
    spread_costs_ = spread_costs();
}

void Hierarchy::set_objective(const Objective& objective) {
    objective_ = objective;
    for (size_t l = 0; l <= depth(); ++l)
        levels_[l].set_weights(objective_.of_level(l, l == depth()));
    spread_costs_ = spread_costs();
}

std::vector<Node> Hierarchy::nodes(size_t level) const {
    std::vector<Node> nodes;
    for (Node node = 0; node < levels_[level].partition().size(); ++node)
        if (level == 0 || levels_[level - 1].size(node) > 0) nodes.push_back(node);
    return nodes;
}

Partitions Hierarchy::partitions(size_t first) const {
    Partitions partitions;
    for (size_t l = first; l < depth(); ++l) partitions.push_back(levels_[l].partition());
    return partitions;
}

Partitions Hierarchy::compact_partitions() const {
    Partitions partitions(depth());
    std::vector<Node> present = nodes(0);
    for (size_t l = 0; l < depth(); ++l) {
        IndexSet groups;
        for (const Node node : present)
            partitions[l].push_back(groups.insert(levels_[l].group_of(node)));
        present = groups.items();
    }
    return partitions;
}

std::vector<double> Hierarchy::spread_costs(std::vector<LevelTerms>* terms) const {
    std::vector<double> costs;
    std::vector<const double*> totals(levels_.size());
    for (Layer layer = 0; layer < network_->num_layers(); ++layer) {
        for (size_t l = 0; l <= depth(); ++l) totals[l] = levels_[l].spread_totals(layer);
        costs.push_back(spread_cost(totals, terms));
    }
    return costs;
}

double Hierarchy::spread_cost(const std::vector<const double*>& totals,
                              std::vector<LevelTerms>* terms) const {
    double cost = 0;
    for (const Columns& columns : levels_[0].layout().channels) {
        if (!columns.grids->upper_squares.limbs()) continue;
        const auto pay = [&](size_t level, double term) {
            cost += levels_[level].weights().covariates * term;
            if (terms) (*terms)[level].channels[columns.channel] += term;
        };
        double noted_levels = 0, noted_sum = 0;
        for (size_t l = 0; l <= depth(); ++l) {
            const double* total = find_totals(levels_[l].layout(), columns.channel, totals[l]);
            if (!total || total[0] == 0) continue;
            const double count = total[0], sum = columns.grids->upper_squares.read(total + 1);
            pay(l, simplex_cost(count, sum) - std::log(count));
            noted_levels += 1;
            noted_sum += count * sum;
        }
        pay(depth(), simplex_cost(noted_levels, noted_sum));
    }
    return cost;
}

double Hierarchy::entropy() const {
    double entropy = std::accumulate(spread_costs_.begin(), spread_costs_.end(), 0.0);
    for (const Level& level : levels_) entropy += level.cost();
    return entropy;
}

std::vector<LevelTerms> Hierarchy::terms() const {
    std::vector<LevelTerms> terms;
    for (const Level& level : levels_) terms.push_back(level.terms());
    spread_costs(&terms);
    return terms;
}

void Hierarchy::place_group(size_t level, Group group, Group parent) {
    Level& above = levels_[level + 1];
    while (group >= levels_[level].capacity()) {
        levels_[level].add_vacant_group();
        above.partition_.push_back(parent);
        above.positions_.push_back(0);
    }
    if (levels_[level].size(group) == 0) above.partition_[group] = parent;
}

Group Hierarchy::open_group(size_t level, Place place) {
    for (size_t l = place.level; l-- > level;) {
        const IndexSet& vacant = levels_[l].vacant();
        const Group group = vacant.empty() ? levels_[l].capacity() : vacant.items().back();
        place_group(l, group, place.group);
        place.group = group;
    }
    return place.group;
}

}  // namespace wsbm
