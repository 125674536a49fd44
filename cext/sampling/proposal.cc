#include "sampling/proposal.hh"

namespace wsbm {

Cavity::Cavity(const Hierarchy& hierarchy, const Parcel& parcel)
    : hierarchy_(hierarchy),
      parcel_(parcel),
      level_(hierarchy[parcel.level()]),
      home_(place_of(hierarchy, parcel.level(), parcel.origin(), parcel.nodes().size())) {
    for (size_t i = 0; i < parcel.num_arcs(); ++i) neighbours_ += parcel.row(i)[0];
}

// Numbers a level's groups, passing over the one that only the parcel fills.
Group Cavity::group_at(size_t level, size_t position) const {
    const IndexSet& groups = hierarchy_[level].occupied();
    if (level >= home_.level) return groups[position];
    Group vanishing = parcel_.origin();
    for (size_t l = parcel_.level(); l < level; ++l) vanishing = hierarchy_.parent(l, vanishing);
    return groups[position] == vanishing ? groups.items().back() : groups[position];
}

std::vector<Place> Cavity::places() const {
    std::vector<Place> places;
    for (size_t level = parcel_.level(); level <= hierarchy_.depth(); ++level)
        for (size_t i = 0; i < num_groups(level); ++i)
            if (const Place place{level, group_at(level, i)}; allows(place))
                places.push_back(place);
    return places;
}

Place Cavity::propose_branch(Random& random) const {
    for (size_t level = parcel_.level() + 1; level < hierarchy_.depth(); ++level) {
        const size_t choice = random.below(num_groups(level) + 1);
        if (choice < num_groups(level)) return {level, group_at(level, choice)};
    }
    return {hierarchy_.depth(), 0};
}

double Cavity::branch_probability(const Place& place) const {
    double probability = 1;
    for (size_t l = parcel_.level() + 1; l <= place.level && l < hierarchy_.depth(); ++l)
        probability /= num_groups(l) + 1;
    return probability;
}

// Edge ends in `from` that lead to `to`, in either direction.
double Cavity::links(Group from, Group to) const {
    double count = level_.edges_between(to, from);
    if (from == to)
        count *= 2;
    else if (hierarchy_.network().directed())
        count += level_.edges_between(from, to);
    const Group origin = parcel_.origin();
    if (to == origin) count -= parcel_.edges_with(from);
    if (from == origin)
        count -= parcel_.edges_with(to) + (to == origin) * 2 * parcel_.internal_edges();
    return count;
}

double Cavity::all_links(Group from) const {
    Degrees degrees = level_.group(from).degrees;
    if (from == parcel_.origin()) degrees.add(parcel_.degrees(), -1);
    return degrees.out + degrees.in - parcel_.edges_with(from);
}

Group Cavity::propose_group(double c, Random& random) const {
    const size_t count = num_groups(parcel_.level());
    const auto any_group = [&] { return group_at(parcel_.level(), random.below(count)); };
    if (neighbours_ == 0 || std::isinf(c)) return any_group();
    size_t i = 0;
    for (double left = random.uniform() * neighbours_; i + 1 < parcel_.num_arcs(); ++i)
        if ((left -= parcel_.row(i)[0]) < 0) break;
    const Group via = parcel_.far_group(i), origin = parcel_.origin();
    const double total = all_links(via);
    double left = random.uniform() * (total + c * count);
    if (left >= total) return any_group();
    // The parcel's own edges are counted in the table, so its group is dealt with apart.
    if ((left -= links(via, origin)) < 0) return origin;
    for (const auto [arc, pair] : level_.group(via).pairs.slots()) {
        const Group end = level_.code().end(arc);
        if (!pair || end == origin) continue;
        left -= level_.record(pair)[0] * (end == via ? 2 : 1);
        if (via == origin) left += parcel_.edges_along(arc);
        if (left < 0) return end;
    }
    return any_group();
}

double Cavity::group_probability(Group group, double c) const {
    const double count = num_groups(parcel_.level());
    if (neighbours_ == 0 || std::isinf(c)) return 1 / count;
    double sum = 0;
    for (size_t i = 0; i < parcel_.num_arcs(); ++i) {
        const Group via = parcel_.far_group(i);
        const double total = all_links(via) + c * count;
        sum += parcel_.row(i)[0] * (total > 0 ? (links(via, group) + c) / total : 1 / count);
    }
    return sum / neighbours_;
}

Place Cavity::propose(double c, double d, Random& random) const {
    if (num_groups(parcel_.level()) == 0) return home_;
    if (d > 0 && random.chance(d)) return propose_branch(random);
    return {parcel_.level(), propose_group(c, random)};
}

double Cavity::probability(const Place& place, double c, double d) const {
    if (num_groups(parcel_.level()) == 0) return place == home_;
    return place.level > parcel_.level() ? d * branch_probability(place)
                                         : (1 - d) * group_probability(place.group, c);
}

double Cavity::least_probability(const Place& place, double c, double d) const {
    if (place.level > parcel_.level()) return probability(place, c, d);
    const Degrees& all = hierarchy_[hierarchy_.depth()].group(0).degrees;
    return c > 0 ? (1 - d) / ((all.out + all.in) / c + num_groups(place.level)) : 0;
}

}  // namespace wsbm
