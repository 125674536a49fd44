#include "search/search.hh"
#include "python/bindings.hh"

namespace wsbm {
namespace {

Search* make_search(const PyNetwork& network, const py::object& weights, const py::object& start,
                    bool nested, size_t fewest, size_t most, double effort, uint64_t seed,
                    size_t threads) {
    const SearchSettings settings{
        read_objective(weights), nested, {fewest, most}, effort, seed, threads};
    return new Search(network.network, settings, read_partitions(start));
}

void run(Search& search, const py::object& beat) {
    const Unlocked unlocked([&] { beat(search.progress(), search.best_entropy()); });
    search.run();
}

py::list steps(const Search& search) {
    py::list rows;
    for (const auto& [key, count] : search.steps())
        rows.append(py::make_tuple(std::string(key.first), std::string(key.second), count.calls,
                                   count.seconds, count.gain));
    return rows;
}

py::list records(const Search& search) {
    py::list rows;
    for (const auto [seconds, entropy] : search.records())
        rows.append(py::make_tuple(seconds, entropy));
    return rows;
}

}  // namespace

void export_search() {
    py::class_<Search, boost::noncopyable>("Search", py::no_init)
        .def("__init__", py::make_constructor(make_search))
        .def("run", run)
        .def("steps", steps)
        .def("records", records)
        .def(
            "best", +[](Search& search) { return to_arrays(search.best()); })
        .def("best_entropy", &Search::best_entropy);
}

}  // namespace wsbm
