"""The weight models. Each is one file here, and one line below."""

from gt_wsbm.models.catalogue import binomial, exponential, geometric, normal, poisson
from gt_wsbm.models.catalogue.categorical import Categorical, NumericCategorical
from gt_wsbm.models.catalogue.constant import Constant
from gt_wsbm.models.catalogue.decomposed import Hurdle, NonzeroSigned, Signed
from gt_wsbm.models.catalogue.gamma import Gamma
from gt_wsbm.models.catalogue.inflated import Inflated
from gt_wsbm.models.catalogue.negative_binomial import NegativeBinomial
from gt_wsbm.models.catalogue.ordinal import Ordinal
from gt_wsbm.models.registry import WRAPPERS, add_built_in

WRAPPERS.update({kind.prefix: kind for kind in (Hurdle, Signed, NonzeroSigned, Inflated)})

add_built_in(
    normal.Normal(),
    exponential.Exponential(),
    normal.LogNormal(),
    Gamma(),
    exponential.Pareto(),
    normal.LogitNormal(),
    normal.ArctanhNormal(),
    exponential.NegLogExponential(),
    geometric.Geometric(),
    poisson.Poisson(),
    binomial.Binomial(),
    NegativeBinomial(),
    Hurdle(normal.LogNormal()),
    Signed(normal.LogNormal()),
    Signed(geometric.Geometric()),
    NonzeroSigned(geometric.Geometric()),
    candidates=True,
)
add_built_in(
    normal.WarpedNormal(),
    Inflated(normal.Normal()),
    Inflated(normal.LogNormal()),
    Ordinal(),
    Categorical(),
    Constant(),
    exponential.RealExponential(),
    normal.RealNormal(),
    geometric.DiscreteGeometric(),
    poisson.DiscretePoisson(),
    binomial.DiscreteBinomial(),
)
add_built_in(NumericCategorical(), name="numeric-categorical")
