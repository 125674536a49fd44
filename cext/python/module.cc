#include "families/registry.hh"
#include "graph_tool/sweeps.hh"
#include "python/bindings.hh"

namespace wsbm {
namespace {

Channel read_channel(const py::object& given, size_t num_edges, Borrowed& borrowed) {
    Channel channel;
    const py::object statistics = given.attr("statistics"), parameters = given.attr("parameters");
    channel.num_statistics = py::extract<size_t>(statistics.attr("shape")[1]);
    channel.statistics = borrowed.read<double>(statistics, num_edges * channel.num_statistics);
    channel.variances = borrowed.read<double>(given.attr("variances"), num_edges);

    FamilyArguments arguments;
    arguments.parameters.assign(py::stl_input_iterator<double>(parameters), {});
    arguments.num_statistics = channel.num_statistics;
    arguments.function =
        reinterpret_cast<LogMarginal>(py::extract<uintptr_t>(given.attr("function"))());
    arguments.label = py::extract<std::string>(given.attr("label"));
    if (const py::object name = given.attr("family"); !name.is_none())
        channel.family = make_family(py::extract<std::string>(name), arguments);
    if (const py::object name = given.attr("upper_family"); !name.is_none())
        channel.upper_family = make_family(py::extract<std::string>(name));
    return channel;
}

PyNetwork* read_network(const py::object& problem, const py::object& channels, bool exact) {
    Borrowed borrowed;
    NetworkInput input;
    const auto read = [&](const char* name, size_t size) {
        return borrowed.read<int64_t>(problem.attr(name), size);
    };
    input.num_nodes = py::len(problem.attr("vertices"));
    input.num_edges = py::len(problem.attr("sources"));
    input.directed = py::extract<bool>(problem.attr("directed"));
    input.edge_term = py::extract<std::string>(problem.attr("model_of_edges").attr("term"));
    input.layers = read("ec", input.num_edges);
    for (size_t edge = 0; input.layers && edge < input.num_edges; ++edge) {
        if (uint64_t(input.layers[edge]) >= 1u << 28)
            throw std::invalid_argument("a layer is out of range");
        input.num_layers = std::max<size_t>(input.num_layers, input.layers[edge] + 1);
    }
    input.shares_degrees = py::extract<bool>(problem.attr("shares_degrees"));
    input.layer_slots = read("layer_slots", input.num_layers);
    input.sources = read("sources", input.num_edges);
    input.targets = read("targets", input.num_edges);
    input.multiplicities = read("multiplicity", input.num_edges);
    input.labels = read("clabel", input.num_nodes);
    input.classes = read("pclabel", input.num_nodes);
    if (const py::object fixed = problem.attr("fixed"); !fixed.is_none())
        input.fixed = borrowed.read<int64_t>(fixed.attr("codes"), input.num_nodes);
    if (const py::object known = problem.attr("annotations"); !known.is_none()) {
        input.annotations = borrowed.read<int64_t>(known.attr("codes"), input.num_nodes);
        input.pseudo_counts.assign(py::stl_input_iterator<double>(known.attr("prior")), {});
    }
    for (py::ssize_t i = 0; i < py::len(channels); ++i)
        input.channels.push_back(read_channel(channels[i], input.num_edges, borrowed));
    const Unlocked unlocked;
    return new PyNetwork{
        std::make_shared<Network>(input, exact ? Precision::exact : Precision::search)};
}

}  // namespace
}  // namespace wsbm

BOOST_PYTHON_MODULE(_core) {
    using namespace wsbm;
    py::class_<PyNetwork>("Network", py::no_init)
        .def("__init__", py::make_constructor(read_network));
    py::def("draw_seed", draw_seed);
    py::scope().attr("graph_tool_parts") = py::tuple(to_list(graph_tool_parts()));
    export_hierarchy();
    export_sampler();
    export_search();
}
