#include "families/registry.hh"

#include <map>
#include <stdexcept>

#include "families/binomial.hh"
#include "families/categorical.hh"
#include "families/custom.hh"
#include "families/exponential.hh"
#include "families/gamma.hh"
#include "families/geometric.hh"
#include "families/negative_binomial.hh"
#include "families/normal.hh"
#include "families/poisson.hh"

namespace wsbm {
namespace {

template <class F>
std::shared_ptr<const Family> make(const FamilyArguments& arguments) {
    if constexpr (std::is_default_constructible_v<F>)
        return std::make_shared<F>();
    else
        return std::make_shared<F>(arguments);
}

const std::map<std::string, decltype(&make<Simplex>)> families = {
    {"simplex", make<Simplex>},
    {"sphere", make<Sphere>},
    {"composition", make<Composition>},
    {"multinomial", make<Multinomial>},
    {"hypergeometric", make<Hypergeometric>},
    {"dirichlet", make<Dirichlet>},
    {"dirichlet-multinomial", make<DirichletMultinomial>},
    {"conjugate-exponential", make<ConjugateExponential>},
    {"conjugate-normal", make<ConjugateNormal>},
    {"conjugate-geometric", make<ConjugateGeometric>},
    {"conjugate-poisson", make<ConjugatePoisson>},
    {"conjugate-binomial", make<ConjugateBinomial>},
    {"categorical", make<Categorical>},
    {"custom", make<Custom>},
};

}  // namespace

std::shared_ptr<const Family> make_family(const std::string& name,
                                          const FamilyArguments& arguments) {
    const auto found = families.find(name);
    if (found == families.end()) throw std::invalid_argument("no weight family is named " + name);
    return found->second(arguments);
}

}  // namespace wsbm
