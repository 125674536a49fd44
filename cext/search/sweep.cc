#include "search/pieces.hh"
#include "search/steps.hh"

namespace wsbm {
namespace {

struct Verdict {
    Choice choice;
    double threshold = 0;  // the change below which the move is made
    double heat = 1;
    bool passes = false;
};

class Sweep {
  public:
    Sweep(Context& context, Hierarchy& hierarchy, size_t level, const Pieces& pieces,
          double temperature)
        : context_(context),
          schedule_(context.schedule),
          hierarchy_(hierarchy),
          level_(hierarchy[level]),
          pieces_(pieces),
          temperature_(temperature),
          is_base_(level == 0),
          block_(schedule_.judges_in_blocks
                     ? std::clamp<size_t>(level_.partition().size() / schedule_.blocks, 1,
                                          schedule_.most_block)
                     : 1) {}

    double run() {
        context_.in_blocks(
            pieces_.size(), block_,
            [&](size_t i, Scratch& scratch, Random& random) { return judge(i, scratch, random); },
            [&](size_t i, const Verdict& verdict) { act(i, verdict); });
        return total_;
    }

  private:
    void gather(size_t i, Parcel& parcel) const {
        parcel.gather(hierarchy_, level_.index(), pieces_.first(i), pieces_.count(i));
    }
    // The arcs of the piece after next, and the groups at the ends of the next one's.
    void prefetch_after(size_t i) const {
        if (i + 2 >= pieces_.size()) return;
        const Network& network = hierarchy_.network();
        for (size_t k = 0; k < pieces_.count(i + 2); ++k) network.prefetch(pieces_.first(i + 2)[k]);
        for (size_t k = 0; k < pieces_.count(i + 1); ++k) {
            const Node node = pieces_.first(i + 1)[k];
            for (size_t a = 0; a < std::min<size_t>(network.num_arcs(node), 32); ++a)
                __builtin_prefetch(&level_.partition()[network.neighbour(node, a)]);
        }
    }
    bool empties(const Parcel& parcel) const {
        return parcel.nodes().size() == level_.size(parcel.origin());
    }

    Breadth breadth() const { return is_base_ ? schedule_.of_nodes : schedule_.of_upper_nodes; }

    Verdict judge(size_t i, Scratch& scratch, Random& random) const {
        if (is_base_ && schedule_.streams_nodes) prefetch_after(i);
        gather(i, scratch.parcel);
        Verdict verdict{context_.choose(hierarchy_, scratch, breadth(), random)};
        auto& [target, score] = verdict.choice;
        if (target == kNone) return verdict;
        if (is_base_) verdict.heat = context_.heat(level_, scratch.parcel);
        verdict.threshold =
            temperature_ > 0 ? verdict.heat * temperature_ * random.exponential() : -kNegligible;
        const double margin = !is_base_                ? 0
                              : hierarchy_.depth() > 1 ? schedule_.nested_margin
                                                       : schedule_.flat_margin;
        if (score >= verdict.threshold + margin && !empties(scratch.parcel)) return verdict;
        // A clear gain in a block is planned when it is acted on, and need not be planned twice.
        if (block_ == 1 || (is_base_ && score > verdict.threshold - margin))
            score = scratch.mover.plan(hierarchy_, scratch.parcel, target);
        verdict.passes = score < verdict.threshold;
        return verdict;
    }

    void act(size_t i, const Verdict& verdict) {
        auto [target, change] = verdict.choice;
        const Node node = *pieces_.first(i);
        if (is_base_ && pieces_.count(i) == 1) context_.rest(node, std::abs(change) / verdict.heat);
        if (target == kNone || level_.size(target) == 0) return;
        if (is_base_)
            context_.remember(hierarchy_, node, verdict.passes ? level_.group_of(node) : target);
        if (!verdict.passes) return;
        Scratch& scratch = context_.scratch();
        if (block_ > 1) {
            gather(i, scratch.parcel);
            change = scratch.mover.plan(hierarchy_, scratch.parcel, target);
        }
        if (change >= verdict.threshold) return;
        if (empties(scratch.parcel) && !context_.may_empty_group(level_)) return;
        scratch.mover.commit(hierarchy_, scratch.parcel);
        total_ += change;
        if (is_base_)
            for (const Node moved : scratch.parcel.nodes())
                context_.stir(hierarchy_.network(), moved);
    }

    Context& context_;
    const Schedule& schedule_;
    Hierarchy& hierarchy_;
    const Level& level_;
    const Pieces& pieces_;
    const double temperature_;
    const bool is_base_;
    const size_t block_;
    double total_ = 0;
};

}  // namespace

double sweep_nodes(Context& context, Hierarchy& hierarchy, size_t level, double temperature) {
    if (hierarchy[level].num_groups() == 1) return 0;
    context.refresh_shortlist(hierarchy, level);
    Pieces pieces{level == 0 ? context.restless_nodes(temperature) : hierarchy.nodes(level), {}};
    if (!context.schedule.streams_nodes || level > 0) context.random.shuffle(pieces.nodes);
    return Sweep(context, hierarchy, level, pieces, temperature).run();
}

double sweep_pieces(Context& context, Hierarchy& hierarchy, double temperature) {
    if (hierarchy[0].num_groups() == 1) return 0;
    const size_t doublings = context.random.below(context.schedule.piece_doublings);
    const size_t largest = context.schedule.least_piece_limit << doublings;
    const Pieces pieces = cut_into_pieces(context, hierarchy, largest);
    return Sweep(context, hierarchy, 0, pieces, temperature).run();
}

}  // namespace wsbm
