#include "search/context.hh"

#include <numeric>

namespace wsbm {

Context::Context(const Network& network, const Schedule& schedule, const GroupLimits& limits,
                 uint64_t seed, size_t threads)
    : schedule(schedule),
      limits(limits),
      random(seed),
      workers(schedule.judges_in_blocks ? threads : 1),
      scratch_(workers.count()),
      slack_(network.num_nodes(), 0),
      hints_(network.num_nodes()),
      ranks_(network.num_nodes()) {
    std::iota(hints_.begin(), hints_.end(), 0);
    by_degree_ = hints_;
    random.shuffle(by_degree_);
    const auto key = [&](Node node) {
        const Degrees& degrees = network.degrees(node);
        return std::make_tuple(network.label(node), network.priors().annotation(node),
                               degrees.out + degrees.in, degrees.out);
    };
    std::stable_sort(by_degree_.begin(), by_degree_.end(),
                     [&](Node a, Node b) { return key(a) < key(b); });
    for (uint32_t rank = 0; rank < by_degree_.size(); ++rank) ranks_[by_degree_[rank]] = rank;
}

std::vector<Node> Context::restless_nodes(double temperature) {
    std::vector<Node> nodes;
    for (Node node = 0; node < slack_.size(); ++node) {
        slack_[node] = schedule.slack_kept * slack_[node] - schedule.slack_lost;
        if (slack_[node] < schedule.restless_slack * (1 + temperature)) nodes.push_back(node);
    }
    return nodes;
}

void Context::list_base_targets(const Hierarchy& hierarchy, Scratch& scratch, size_t count,
                                Random& random) const {
    const Network& network = hierarchy.network();
    const Level& level = hierarchy[0];
    const Parcel& parcel = scratch.parcel;
    const Group origin = parcel.origin();
    const auto offer = [&](Node node) { scratch.offer(hierarchy, level.group_of(node)); };
    const auto neighbour = [&](Node node) {
        const size_t arcs = network.num_arcs(node);
        return arcs ? network.neighbour(node, random.below(arcs)) : node;
    };
    const auto fellow = [&](Node node) { return random.pick(level.members(level.group_of(node))); };
    const auto of_like_degree = [&](Node node) {
        const size_t reach = size_t{2} << random.below(schedule.degree_doublings);
        const size_t rank = ranks_[node] + random.below(2 * reach + 1);
        return by_degree_[std::clamp(rank, reach, reach + by_degree_.size() - 1) - reach];
    };

    Group heaviest = kNone;
    double most = 0;
    for (size_t i = 0; i < parcel.num_arcs(); ++i) {
        if (parcel.row(i)[0] <= most || parcel.far_group(i) == origin) continue;
        most = parcel.row(i)[0];
        heaviest = parcel.far_group(i);
    }
    if (heaviest != kNone) offer(level.members(heaviest)[0]);
    for (size_t tries = 0; scratch.targets.size() < count && tries < 2 * count + 1; ++tries) {
        const Node node = random.pick(parcel.nodes());
        const uint32_t way = tries ? random.below(6) : 0;  // each of these is as likely
        if (way == 0) offer(hints_[node]);
        if (way == 0 && tries) offer(hints_[hints_[node]]);
        if (way == 1) offer(hints_[fellow(node)]);
        if (way == 2) offer(neighbour(node));
        if (way == 3) offer(neighbour(neighbour(node)));
        if (way == 4) offer(neighbour(fellow(neighbour(node))));
        if (way < 5) continue;
        const bool follows_edge = parcel.num_arcs() && random.chance(schedule.neighbour_share);
        offer(follows_edge ? neighbour(node) : of_like_degree(node));
    }
    for (int tries = 0; scratch.targets.empty() && tries < schedule.last_tries; ++tries)
        offer(of_like_degree(random.pick(parcel.nodes())));
}

void Context::list_upper_targets(const Hierarchy& hierarchy, Scratch& scratch, size_t count,
                                 Random& random) const {
    const Parcel& parcel = scratch.parcel;
    const Level& level = hierarchy[parcel.level()];
    const auto offer = [&](Group group) { scratch.offer(hierarchy, group); };
    // The heaviest of up to four, which spares a pass over all.
    const auto heavy_neighbour = [&] {
        size_t best = random.below(parcel.num_arcs());
        for (size_t i = random.below(4); i > 0; --i)
            if (const size_t other = random.below(parcel.num_arcs());
                parcel.row(other)[0] > parcel.row(best)[0])
                best = other;
        return parcel.far_group(best);
    };
    // In turn: a neighbour, a neighbour's neighbour, a neighbour, any group.
    for (size_t tries = 0; scratch.targets.size() < count && tries < 2 * count; ++tries) {
        if (parcel.num_arcs() == 0 || tries % 4 == 3) {
            offer(random.pick(level.occupied().items()));
        } else if (tries % 2 == 0) {
            offer(heavy_neighbour());
        } else {
            const auto& slots = level.group(heavy_neighbour()).pairs.slots();
            size_t at = random.below(slots.size());
            while (!slots[at].value) at = (at + 1) % slots.size();
            offer(level.code().end(slots[at].key));
        }
    }
}

void Context::draw_targets(const Hierarchy& hierarchy, Scratch& scratch, size_t count,
                           Random& random) const {
    const Level& level = hierarchy[scratch.parcel.level()];
    // With hardly more groups than that, drawing them would cost more than trying them all.
    if (level.num_groups() <= count + count / 3 + 1) {
        for (const Group group : level.occupied()) scratch.offer(hierarchy, group);
    } else if (level.index() == 0) {
        list_base_targets(hierarchy, scratch, count, random);
    } else {
        list_upper_targets(hierarchy, scratch, count, random);
    }
}

void Context::refresh_shortlist(const Hierarchy& hierarchy, size_t level, bool even_for_few) {
    const Schedule& s = schedule;
    const size_t cells = level ? s.cells_per_pair * hierarchy[level - 1].num_pairs()
                               : s.cells_per_arc * hierarchy.network().num_arcs();
    const bool is_needed = even_for_few || hierarchy[level].num_groups() >= s.least_listed_groups;
    shortlist_.refresh(hierarchy, level, is_needed ? std::min(cells, s.most_cells) : 0);
}

Choice Context::choose(const Hierarchy& hierarchy, Scratch& scratch, Breadth breadth,
                       Random& random) const {
    const Parcel& parcel = scratch.parcel;
    scratch.targets.clear();
    const Level& level = hierarchy[parcel.level()];
    size_t count = breadth.drawn;
    if (!shortlist_.empty()) {
        shortlist_.score(parcel, scratch.scores);
        while (scratch.targets.size() < breadth.listed) {
            const Group group = shortlist_.take_best(scratch.scores);
            if (group == kNone) break;
            if (level.size(group) > 0) scratch.offer(hierarchy, group);
        }
        if (shortlist_.sees_all())
            count = scratch.targets.size() + size_t(breadth.unlisted + random.uniform());
    }
    if (scratch.targets.size() < count) draw_targets(hierarchy, scratch, count, random);
    const std::vector<Group>& targets = scratch.targets.items();
    Choice best;
    if (targets.empty()) return best;
    double* scores = nullptr;
    if (level.index() == 0) {
        scores = scratch.screen.scores(level, parcel, targets).data();
        if (parcel.nodes().size() == 1) shortlist_.add_upper_costs(parcel, targets, scores);
    }
    for (size_t i = 0; i < targets.size(); ++i) {
        const double score = scores ? scores[i] : scratch.mover.plan(hierarchy, parcel, targets[i]);
        if (score < best.score) best = {targets[i], score};
    }
    return best;
}

}  // namespace wsbm
