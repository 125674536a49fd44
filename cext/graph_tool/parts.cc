#include "graph_tool/loops.hh"

namespace wsbm {

std::vector<std::string> graph_tool_parts() {
    const std::pair<const char*, bool> all[] = {{"random", WSBM_WITH_RANDOM},
                                                {"mcmc_loop", WSBM_WITH_MCMC_LOOP},
                                                {"gibbs_loop", WSBM_WITH_GIBBS_LOOP},
                                                {"merge_split", WSBM_WITH_MERGE_SPLIT},
                                                {"multilevel", WSBM_WITH_MULTILEVEL}};
    std::vector<std::string> parts;
    for (const auto& [name, is_present] : all)
        if (is_present) parts.push_back(name);
    return parts;
}

uint64_t draw_seed([[maybe_unused]] const boost::python::object& generator) {
#if WSBM_WITH_RANDOM
    return boost::python::extract<rng_t&>(generator)()();
#else
    throw std::logic_error("built without graph-tool's random.hh");
#endif
}

}  // namespace wsbm
