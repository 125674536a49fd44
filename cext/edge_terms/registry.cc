#include <map>
#include <stdexcept>

#include "edge_terms/corrected_multigraph.hh"
#include "edge_terms/multigraph.hh"
#include "edge_terms/simple.hh"
#include "edge_terms/uniform_multigraph.hh"

namespace wsbm {
namespace {

template <class Term>
std::unique_ptr<const EdgeTerm> make_term(const NetworkInput& input) {
    return std::make_unique<Term>(input);
}

const std::map<std::string, decltype(&make_term<Multigraph>)> edge_terms = {
    {"multigraph", make_term<Multigraph>},
    {"corrected-multigraph", make_term<CorrectedMultigraph>},
    {"simple", make_term<SimpleGraph>},
    {"uniform-multigraph", make_term<UniformMultigraph>},
};

}  // namespace

std::unique_ptr<const EdgeTerm> make_edge_term(const std::string& name, const NetworkInput& input) {
    const auto found = edge_terms.find(name);
    if (found == edge_terms.end()) throw std::invalid_argument("no edge term is named " + name);
    return found->second(input);
}

}  // namespace wsbm
