#include "sampling/repertoire.hh"

#include <numeric>

#include "support/heartbeat.hh"

namespace wsbm {
namespace {

constexpr size_t kStockPerNode = 16, kLargestStock = size_t{1} << 20;
// A piece of n nodes is kept with a probability of this over n, so all sizes get the same time.
constexpr double kCheapPiece = 3;
constexpr size_t kLargestPiece = 200;
// How many nats a move may change to be worth another try. Larger things fluctuate more.
constexpr double kReachOfNodes = 1.5, kReachOfOthers = 2.5;
constexpr int kLandmarkTries = 8;

size_t stock_size(size_t num_nodes) { return std::min(kStockPerNode * num_nodes, kLargestStock); }

// A random node of level 0 under a node of `level`.
Node descendant(const Hierarchy& hierarchy, Node node, size_t level, Random& random) {
    while (level-- > 0) node = random.pick(hierarchy[level].members(node));
    return node;
}

std::vector<std::vector<Node>> members_of(const Partition& partition) {
    std::vector<std::vector<Node>> members;
    for (Node node = 0; node < partition.size(); ++node)
        at_least(members, partition[node] + size_t{1})[partition[node]].push_back(node);
    return members;
}

// One of `members` that `other` parts from `node`, or kNone.
Node parted_from(Node node, const std::vector<Node>& members, const Partition& other,
                 Random& random) {
    for (int tries = 0; tries < kLandmarkTries; ++tries)
        if (const Node found = random.pick(members); other[found] != other[node]) return found;
    return kNone;
}

}  // namespace

Repertoire::Repertoire(size_t num_nodes)
    : pieces(stock_size(num_nodes) / 2),
      of_nodes(stock_size(num_nodes)),
      of_pieces(stock_size(num_nodes)),
      of_groups(stock_size(num_nodes)),
      differences(stock_size(num_nodes) / 2) {}

void Repertoire::compare(const Partition& first, const Partition& second, Random& random) {
    Heartbeat::work(first.size());
    const auto firsts = members_of(first), seconds = members_of(second);
    for (const std::vector<Node>& group : firsts) {
        std::vector<Node> sorted = group;
        std::stable_sort(sorted.begin(), sorted.end(),
                         [&](Node a, Node b) { return second[a] < second[b]; });
        for (auto start = sorted.begin(), stop = start; start != sorted.end(); start = stop) {
            const Node node = *start;
            stop = std::find_if(start, sorted.end(),
                                [&](Node other) { return second[other] != second[node]; });
            const size_t size = stop - start;
            if (size > kLargestPiece || !random.chance(kCheapPiece / size)) continue;
            const Piece piece =
                size > 1 ? std::make_shared<std::vector<Node>>(start, stop) : nullptr;
            if (piece) pieces.add(piece, random);
            // Where it is a whole group in one partition, it is put beside its group in the other.
            Node here = parted_from(node, group, second, random);
            Node there = parted_from(node, seconds[second[node]], first, random);
            if (here == kNone) std::swap(here, there);
            if (here == kNone) continue;
            const Landmark end = there == kNone ? Landmark{here, 1} : Landmark{there, 0};
            differences.add({0, start[random.below(size)], piece, {{here, 0}, end}}, random);
        }
    }
}

void Repertoire::consider(const Hierarchy& hierarchy, size_t level, Node node, const Piece& piece,
                          const Place& from, const Place& to, double change, Random& random) {
    const bool is_node = level == 0 && !piece;
    if (std::abs(change) > (is_node ? kReachOfNodes : kReachOfOthers) * random.exponential())
        return;
    Shortcut shortcut{uint32_t(level), descendant(hierarchy, node, level, random), piece, {}};
    const auto mark = [&](const Place& place, Landmark& end) {
        for (int tries = 0; tries < kLandmarkTries; ++tries) {
            end = {descendant(hierarchy, place.group, place.level + 1, random),
                   uint32_t(place.level)};
            if (!is_carried(hierarchy, shortcut, end.node)) return true;
        }
        return false;
    };
    if (mark(from, shortcut.ends[0]) && mark(to, shortcut.ends[1]))
        (is_node ? of_nodes : piece ? of_pieces : of_groups).add(std::move(shortcut), random);
}

}  // namespace wsbm
