// A hierarchy for Python, which holds a lock around every call and has checked the arguments. The
// checks here only keep a mistake there from crashing the interpreter.
#include <map>

#include "core/edge_pricer.hh"
#include "graph_tool/sweeps.hh"
#include "python/bindings.hh"

namespace wsbm {
namespace {

Hierarchy* make_hierarchy(const PyNetwork& network, const py::object& arrays,
                          const py::object& weights) {
    const Partitions partitions = read_partitions(arrays);
    const Objective objective = read_objective(weights);
    const Unlocked unlocked;
    return new Hierarchy(network.network, partitions, objective);
}

const Level& level_of(const Hierarchy& hierarchy, size_t level) {
    if (level > hierarchy.depth()) throw std::out_of_range("no such level");
    return hierarchy[level];
}

void check_node(const Hierarchy& hierarchy, size_t level, Node node) {
    if (level >= hierarchy.depth() || node >= hierarchy[level].partition().size() ||
        (level > 0 && hierarchy[level - 1].size(node) == 0))
        throw std::invalid_argument("level " + std::to_string(level) + " has no node " +
                                    std::to_string(node) + " that can move");
}

py::list terms(const Hierarchy& hierarchy) {
    py::list levels;
    for (const auto& [structure, channels] : hierarchy.terms())
        levels.append(py::make_tuple(structure.edges, structure.degrees, structure.partition,
                                     to_list(channels)));
    return levels;
}

// An empty label keeps the branch that it was given, unless it has none or may not use it.
double move(Hierarchy& hierarchy, size_t level, Node node, Group target, bool commit) {
    check_node(hierarchy, level, node);
    const Group origin = hierarchy[level].group_of(node);
    if (target >= hierarchy[level].capacity() || !hierarchy.allows(level, origin, target))
        hierarchy.place_group(level, target, hierarchy.parent(level, origin));
    if (!hierarchy.allows(level, origin, target)) return INFINITY;
    thread_local Parcel parcel;
    thread_local Mover mover;
    parcel.gather(hierarchy, level, node);
    if (!parcel.keeps_fixed(hierarchy[0], target)) return INFINITY;
    const double change = mover.plan(hierarchy, parcel, target);
    if (commit) mover.commit(hierarchy, parcel);
    return change;
}

double log_move_probability(const Hierarchy& hierarchy, size_t level, Node node, Group target,
                            double c, double d) {
    check_node(hierarchy, level, node);
    Parcel parcel;
    parcel.gather(hierarchy, level, node);
    const Cavity cavity(hierarchy, parcel);
    const bool is_new = target >= hierarchy[level].capacity() ||
                        hierarchy[level].size(target) == 0 ||
                        (target == parcel.origin() && cavity.home().level > level);
    return std::log(is_new ? d : cavity.probability({level, target}, c, d));
}

py::object edge_costs(const Hierarchy& hierarchy, const py::object& weights, size_t level,
                      const py::object& channels, const py::object& table) {
    struct Row {
        int64_t is_last, source, target, layer, before, after, amount, channel;
    };
    Borrowed borrowed;
    const size_t size = py::len(table), levels = hierarchy.depth() + 1;
    const Row* rows = reinterpret_cast<const Row*>(borrowed.read<int64_t>(table, 8 * size));
    const size_t nodes = level_of(hierarchy, level).partition().size();
    EdgePricer pricer(hierarchy, read_objective(weights), level, read_labels(channels));
    std::vector<double> costs;
    {
        const Unlocked unlocked;
        std::vector<TieChange> changes;
        for (const Row& row : Span<Row>{rows, rows + size}) {
            if (std::max<size_t>(row.source, row.target) >= nodes ||
                size_t(row.layer) >= hierarchy.network().num_layers())
                throw std::out_of_range("no such node or layer");
            changes.push_back({Node(row.source), Node(row.target), Layer(row.layer),
                               double(row.before), double(row.after), double(row.amount),
                               size_t(row.channel)});
            if (!row.is_last) continue;
            costs.resize(costs.size() + levels);
            pricer.price(changes, &costs[costs.size() - levels]);
            Heartbeat::work(changes.size() * levels);
            changes.clear();
        }
    }
    return to_array(costs, "float64").attr("reshape")(-1, levels);
}

SweepSettings read_settings(const py::dict& given) {
    SweepSettings settings;
    const auto read = [&](const char* name, auto& value) {
        if (given.has_key(name))
            value = py::extract<std::remove_reference_t<decltype(value)>>(given[name]);
    };
#define READ(name) read(#name, settings.name)
    READ(beta), READ(c), READ(d), READ(niter), READ(sequential), READ(deterministic);
    READ(allow_vacate), READ(allow_new_group);
    READ(psingle), READ(psplit), READ(pmerge), READ(pmergesplit), READ(gibbs_sweeps);
    READ(r), READ(init_r), READ(init_beta), READ(merge_sweeps), READ(mh_sweeps),
        READ(init_min_iter);
    READ(B_min), READ(B_max), READ(M), READ(random_bisect), READ(cache_states), READ(force_accept);
#undef READ
    return settings;
}

py::tuple sweep(Hierarchy& hierarchy, const std::string& kind, size_t level, const py::dict& given,
                const py::object& vertices, uint64_t seed) {
    static const std::map<std::string, Sweep*> sweeps = {
        {"single", single_node_sweep},
        {"gibbs", gibbs_sweep},
        {"merge-split", merge_split_sweep},
        {"greedy-merge-split", greedy_merge_split_sweep},
        {"multilevel", multilevel_sweep}};
    if (level >= hierarchy.depth()) throw std::out_of_range("no such level");
    SweepSettings settings = read_settings(given);
    settings.vertices = vertices.is_none() ? hierarchy.nodes(level) : read_labels(vertices);
    for (const Node node : settings.vertices) check_node(hierarchy, level, node);
    SweepResult result;
    const Partitions before =
        hierarchy.network().priors().has_fixed() ? hierarchy.partitions() : Partitions();
    if (!settings.vertices.empty()) {
        const Unlocked unlocked;
        result = sweeps.at(kind)(hierarchy, level, settings, seed);
    }
    // Only a chain that ignores all costs, or a forced merge, ends with fixed nodes in conflict.
    if (!before.empty() && hierarchy[0].prior_terms().conflicts > 0) {
        hierarchy.rebuild(0, before);
        result = {0, result.attempts};
    }
    return py::make_tuple(result.change, result.attempts, result.moves, to_list(result.proposed),
                          to_list(result.accepted));
}

}  // namespace

void export_hierarchy() {
    using H = Hierarchy;
    py::class_<H, boost::noncopyable>("Hierarchy", py::no_init)
        .def("__init__", py::make_constructor(make_hierarchy))
        .def("terms", terms)
        .def(
            "partition",
            +[](H& h, size_t level) { return to_array(level_of(h, level).partition()); })
        .def(
            "num_groups", +[](H& h, size_t level) { return level_of(h, level).num_groups(); })
        .def(
            "capacity", +[](H& h, size_t level) { return level_of(h, level).capacity(); })
        .def(
            "set_weights", +[](H& h, py::object given) { h.set_objective(read_objective(given)); })
        .def("move", move)
        .def("log_move_probability", log_move_probability)
        .def("edge_costs", edge_costs)
        .def("sweep", sweep);
}

}  // namespace wsbm
