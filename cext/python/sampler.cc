#include "sampling/sampler.hh"

#include <map>

#include "python/bindings.hh"

namespace wsbm {
namespace {

Sampler* make_sampler(const py::object& guides, size_t fewest, size_t most, uint64_t seed) {
    Partitions partitions = read_partitions(guides);
    const Unlocked unlocked;
    return new Sampler(std::move(partitions), fewest, most, seed);
}

void run_sampler(Sampler& sampler, Hierarchy& hierarchy, size_t sweeps, bool learning,
                 const py::object& beat) {
    const Unlocked unlocked([&] { beat(); });
    sampler.run(hierarchy, sweeps, learning);
}

double& rate_of(Sampler& sampler, const std::string& move) {
#define RATE(name)              \
    {                           \
        #name, &MoveRates::name \
    }
    static const std::map<std::string, double MoveRates::*> rates = {
        RATE(nodes),           RATE(pieces),       RATE(node_shortcuts), RATE(piece_shortcuts),
        RATE(differences),     RATE(splits),       RATE(resplits),       RATE(groups),
        RATE(group_shortcuts), RATE(upper_splits), RATE(upper_resplits), RATE(guided_splits),
        RATE(guided_resplits)};
#undef RATE
    return sampler.rates.*rates.at(move);
}

}  // namespace

void export_sampler() {
    py::class_<Sampler, boost::noncopyable>("Sampler", py::no_init)
        .def("__init__", py::make_constructor(make_sampler))
        .def("run", run_sampler)
        .def(
            "set_rate", +[](Sampler& sampler, const std::string& move, double rate) {
                rate_of(sampler, move) = rate;
            });
}

}  // namespace wsbm
