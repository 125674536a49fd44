#include "sampling/merge_split.hh"

#include <numeric>

namespace wsbm {

// The second group is one that the anchor could move to, and the second anchor any node of it.
bool MergeSplitMoves::choose_two_groups(Node anchor, Random& random) {
    parcel_.gather(hierarchy_, level_, anchor);
    const Cavity cavity(hierarchy_, parcel_);
    const Place place = cavity.propose(settings_.proposal.c, 0, random);
    if (place == cavity.home() || !cavity.allows(place)) return false;
    groups_[0] = parcel_.origin();
    groups_[1] = place.group;
    anchors_[0] = anchor;
    anchors_[1] = random.pick(level().members(place.group));
    enlist();
    return true;
}

double MergeSplitMoves::log_choice_probability() {
    parcel_.gather(hierarchy_, level_, anchors_[0]);
    const Cavity cavity(hierarchy_, parcel_);
    return std::log(cavity.probability({level_, groups_[1]}, settings_.proposal.c, 0) /
                    level().size(groups_[1]));
}

double MergeSplitMoves::log_split_choice_probability(size_t size) const {
    return std::log(settings_.split / (size - 1));
}

void MergeSplitMoves::enlist() {
    nodes_.assign(anchors_, anchors_ + 2);
    for (const Group group : groups_)
        for (const Node node : level().members(group))
            if (node != anchors_[0] && node != anchors_[1]) nodes_.push_back(node);
    original_sides_.clear();
    for (const Node node : nodes_) original_sides_.push_back(level().group_of(node) == groups_[1]);
    change_ = 0;
}

// An emptied group keeps its branch, so moving nodes back restores the levels above as well.
void MergeSplitMoves::arrange(const std::vector<char>& sides) {
    std::vector<Node> moving;
    for (const char side : {0, 1}) {
        moving.clear();
        for (size_t i = 0; i < nodes_.size(); ++i)
            if (sides[i] == side && level().group_of(nodes_[i]) != groups_[size_t(side)])
                moving.push_back(nodes_[i]);
        if (moving.empty()) continue;
        parcel_.gather(hierarchy_, level_, moving.data(), moving.size());
        change_ += mover_.move(hierarchy_, parcel_, groups_[size_t(side)]);
    }
}

void MergeSplitMoves::launch(Random& random) {
    const double share = random.uniform();
    std::vector<char> sides = {0, 1};
    while (sides.size() < nodes_.size()) sides.push_back(random.chance(share));
    arrange(sides);
    for (size_t sweep = 1; sweep < settings_.gibbs_sweeps; ++sweep) scan(random);
}

// One Gibbs scan in random order, to sides that are drawn or `forced`; returns its ln probability.
double MergeSplitMoves::scan(Random& random, const std::vector<char>* forced) {
    std::vector<uint32_t> order(nodes_.size() - 2);
    std::iota(order.begin(), order.end(), 2);
    random.shuffle(order);
    double log_probability = 0;
    for (const uint32_t i : order) {
        parcel_.gather(hierarchy_, level_, nodes_[i]);
        const char other = parcel_.origin() == groups_[0];
        const double change = mover_.plan(hierarchy_, parcel_, groups_[size_t(other)]);
        const double gain = -settings_.proposal.beta * change;
        const double log_stay = -std::max(gain, 0.0) - std::log1p(std::exp(-std::abs(gain)));
        const bool moves = forced ? (*forced)[i] == other : random.exponential() < -log_stay;
        log_probability += log_stay + moves * gain;
        if (!moves) continue;
        mover_.commit(hierarchy_, parcel_);
        change_ += change;
    }
    return log_probability;
}

size_t MergeSplitMoves::num_moved() const {
    size_t moved = 0;
    for (size_t i = 0; i < nodes_.size(); ++i)
        moved += level().group_of(nodes_[i]) != groups_[size_t(original_sides_[i])];
    return moved;
}

void MergeSplitMoves::reject() { arrange(original_sides_); }

std::optional<Proposed> MergeSplitMoves::split(Node anchor, Random& random) {
    const Group group = level().group_of(anchor);
    const std::vector<Node>& members = level().members(group);
    if (members.size() < 2) return {};
    const Node drawn = members[random.below(members.size() - 1)];
    anchors_[0] = anchor;
    anchors_[1] = drawn == anchor ? members.back() : drawn;

    parcel_.gather(hierarchy_, level_, anchors_[1]);
    const Cavity cavity(hierarchy_, parcel_);
    const Place branch = cavity.propose_branch(random);
    if (!cavity.allows(branch)) return {};
    double forward = std::log(cavity.branch_probability(branch));
    groups_[0] = group;
    groups_[1] = hierarchy_.open_group(level_, branch);
    enlist();
    launch(random);
    forward += scan(random) + log_split_choice_probability(nodes_.size());
    const double reverse = std::log(settings_.merge) + log_choice_probability();
    return Proposed{change_, reverse - forward, num_moved()};
}

std::optional<Proposed> MergeSplitMoves::merge(Node anchor, Random& random) {
    if (!choose_two_groups(anchor, random)) return {};
    const double forward = std::log(settings_.merge) + log_choice_probability();
    parcel_.gather_group(hierarchy_, level_, groups_[1]);
    const Cavity cavity(hierarchy_, parcel_);
    double reverse = std::log(cavity.branch_probability(cavity.home())) +
                     log_split_choice_probability(nodes_.size());
    // The scan, which is costly, can only lower the ratio.
    const double change = mover_.plan(hierarchy_, parcel_, groups_[0]);
    const auto kept = thin(settings_.proposal.beta, change, reverse - forward, random);
    if (!kept) return Proposed{0, -INFINITY, level().size(groups_[1])};
    reverse -= *kept;
    launch(random);
    reverse += scan(random, &original_sides_);
    arrange(std::vector<char>(nodes_.size(), 0));
    return Proposed{change_, reverse - forward, num_moved()};
}

std::optional<Proposed> MergeSplitMoves::resplit(Node anchor, Random& random) {
    if (!choose_two_groups(anchor, random)) return {};
    double reverse = -log_choice_probability();
    launch(random);
    std::vector<char> launched;
    for (const Node node : nodes_) launched.push_back(level().group_of(node) == groups_[1]);
    Random same_order = random;
    reverse += scan(same_order, &original_sides_);
    arrange(launched);
    const double forward = scan(random);
    reverse += log_choice_probability();
    if (num_moved() == 0) return {};
    return Proposed{change_, reverse - forward, num_moved()};
}

}  // namespace wsbm
