#include "sampling/merge_split.hh"

#include <map>
#include <numeric>

namespace wsbm {
namespace {

// How often a split's new group is put under the same parent, rather than anywhere.
constexpr double kSiblingChance = 0.7;

// ln of the probability of not taking a step that gains this much.
double log_declining(double gain) {
    return -std::max(gain, 0.0) - std::log1p(std::exp(-std::abs(gain)));
}

}  // namespace

// The second group is one that the anchor could move to, and the second anchor any node of it.
bool MergeSplitMoves::choose_two_groups(Node anchor, Random& random) {
    parcel_.gather(hierarchy_, level_, anchor);
    const Cavity cavity(hierarchy_, parcel_);
    const Place place = cavity.propose(settings_.proposal.c, 0, random);
    if (place == cavity.home() || !cavity.allows(place)) return false;
    groups_[0] = parcel_.origin();
    groups_[1] = place.group;
    anchors_[0] = anchor;
    if (skips(level().size(groups_[0]) + level().size(groups_[1]), random)) return false;
    anchors_[1] = random.pick(level().members(place.group));
    if (!suits_guide()) return false;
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

double MergeSplitMoves::log_branch_probability(const Cavity& cavity, const Place& branch) const {
    return std::log(kSiblingChance * (branch == sibling_place()) +
                    (1 - kSiblingChance) * cavity.branch_probability(branch));
}

void MergeSplitMoves::enlist() {
    nodes_.assign(anchors_, anchors_ + 2);
    for (const Group group : groups_)
        for (const Node node : level().members(group))
            if (node != anchors_[0] && node != anchors_[1]) nodes_.push_back(node);
    original_sides_ = sides();
    change_ = 0;
}

std::vector<char> MergeSplitMoves::sides() const {
    std::vector<char> sides;
    for (const Node node : nodes_) sides.push_back(level().group_of(node) == groups_[1]);
    return sides;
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
    if (settings_.gibbs_sweeps == 0) return;
    const double share = random.uniform();
    std::vector<char> sides = {0, 1};
    while (sides.size() < nodes_.size()) sides.push_back(random.chance(share));
    arrange(guide_ ? guided_sides(random) : sides);
    for (size_t sweep = 1; sweep < settings_.gibbs_sweeps; ++sweep) scan(random);
}

// The guide's other groups take sides either as wholes, or node by node.
std::vector<char> MergeSplitMoves::guided_sides(Random& random) const {
    const Partition& guide = *guide_;
    const bool as_wholes = random.chance(0.5);
    std::map<Group, char> taken = {{guide[anchors_[0]], 0}, {guide[anchors_[1]], 1}};
    std::vector<char> sides;
    for (const Node node : nodes_) {
        const auto found = taken.find(guide[node]);
        sides.push_back(found != taken.end() ? found->second : random.chance(0.5));
        if (as_wholes) taken.emplace(guide[node], sides.back());
    }
    return sides;
}

double MergeSplitMoves::divide(Random& random, const std::vector<char>* forced) {
    return settings_.gibbs_sweeps ? scan(random, forced) : allocate(random, forced);
}

std::vector<uint32_t> MergeSplitMoves::random_order(Random& random) const {
    std::vector<uint32_t> order(nodes_.size() - 2);
    std::iota(order.begin(), order.end(), 2);
    random.shuffle(order);
    return order;
}

double MergeSplitMoves::scan(Random& random, const std::vector<char>* forced) {
    double log_probability = 0;
    for (const uint32_t i : random_order(random)) {
        parcel_.gather(hierarchy_, level_, nodes_[i]);
        const char other = parcel_.origin() == groups_[0];
        const double change = mover_.plan(hierarchy_, parcel_, groups_[size_t(other)]);
        const double gain = -settings_.proposal.beta * change, log_stay = log_declining(gain);
        const bool moves = forced ? (*forced)[i] == other : random.exponential() < -log_stay;
        log_probability += log_stay + moves * gain;
        if (!moves) continue;
        mover_.commit(hierarchy_, parcel_);
        change_ += change;
    }
    return log_probability;
}

// The nodes wait in a third group, where they count for neither side.
double MergeSplitMoves::allocate(Random& random, const std::vector<char>* forced) {
    if (level().group_of(anchors_[1]) != groups_[1]) {
        parcel_.gather(hierarchy_, level_, anchors_[1]);
        change_ += mover_.move(hierarchy_, parcel_, groups_[1]);
    }
    const Group pool = hierarchy_.open_sibling(level_, groups_[0]);
    std::vector<Node> waiting;
    for (const size_t side : {0, 1}) {
        waiting = level().members(groups_[side]);
        waiting.erase(waiting.begin() + level().position(anchors_[side]));
        if (waiting.empty()) continue;
        parcel_.gather(hierarchy_, level_, waiting.data(), waiting.size());
        change_ += mover_.move(hierarchy_, parcel_, pool);
    }
    double log_probability = 0;
    for (const uint32_t i : random_order(random)) {
        parcel_.gather(hierarchy_, level_, nodes_[i]);
        const double changes[2] = {mover_.plan(hierarchy_, parcel_, groups_[0]),
                                   other_mover_.plan(hierarchy_, parcel_, groups_[1])};
        const double gain = settings_.proposal.beta * (changes[0] - changes[1]);
        const double log_first = log_declining(gain);
        const bool second = forced ? (*forced)[i] : random.exponential() < -log_first;
        log_probability += log_first + second * gain;
        (second ? other_mover_ : mover_).commit(hierarchy_, parcel_);
        change_ += changes[second];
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
    groups_[0] = level().group_of(anchor);
    const std::vector<Node>& members = level().members(groups_[0]);
    if (members.size() < 2 || !settings_.proposal.admits(level().num_groups() + 1) ||
        skips(members.size(), random))
        return {};
    const Node drawn = members[random.below(members.size() - 1)];
    anchors_[0] = anchor;
    anchors_[1] = drawn == anchor ? members.back() : drawn;
    if (!suits_guide()) return {};

    parcel_.gather(hierarchy_, level_, anchors_[1]);
    const Cavity cavity(hierarchy_, parcel_);
    const Place branch =
        random.chance(kSiblingChance) ? sibling_place() : cavity.propose_branch(random);
    if (!cavity.allows(branch)) return {};
    double forward = log_branch_probability(cavity, branch);
    groups_[1] = hierarchy_.open_group(level_, branch);
    enlist();
    launch(random);
    forward += divide(random) + log_split_choice_probability(nodes_.size());
    const double reverse = std::log(settings_.merge) + log_choice_probability();
    return Proposed{change_, reverse - forward, num_moved()};
}

std::optional<Proposed> MergeSplitMoves::merge(Node anchor, Random& random) {
    if (!settings_.proposal.admits(level().num_groups() - 1) || !choose_two_groups(anchor, random))
        return {};
    const double forward = std::log(settings_.merge) + log_choice_probability();
    parcel_.gather_group(hierarchy_, level_, groups_[1]);
    const Cavity cavity(hierarchy_, parcel_);
    double reverse =
        log_branch_probability(cavity, cavity.home()) + log_split_choice_probability(nodes_.size());
    // The division, which is costly, can only lower the ratio.
    const double change = mover_.plan(hierarchy_, parcel_, groups_[0]);
    const auto kept = thin(settings_.proposal.beta, change, reverse - forward, random);
    if (!kept) return Proposed{0, -INFINITY, level().size(groups_[1])};
    launch(random);
    reverse += divide(random, &original_sides_) - *kept;
    arrange(std::vector<char>(nodes_.size(), 0));
    return Proposed{change_, reverse - forward, num_moved()};
}

std::optional<Proposed> MergeSplitMoves::resplit(Node anchor, Random& random) {
    if (!choose_two_groups(anchor, random)) return {};
    double ratio = -log_choice_probability();
    launch(random);
    const std::vector<char> launched = sides();
    Random same_order = random;
    ratio -= divide(random);
    const size_t moved = num_moved();
    if (moved == 0) return {};
    ratio += log_choice_probability();
    const auto kept = thin(settings_.proposal.beta, change_, ratio, random);
    if (!kept) return Proposed{change_, -INFINITY, moved};
    const std::vector<char> divided = sides();
    if (settings_.gibbs_sweeps) arrange(launched);
    ratio += divide(same_order, &original_sides_) - *kept;
    arrange(divided);
    return Proposed{change_, ratio, moved};
}

}  // namespace wsbm
