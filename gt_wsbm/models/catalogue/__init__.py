"""The weight models. Each is one file here, and one line below."""

from gt_wsbm.models.automatic import Auto
from gt_wsbm.models.catalogue import binomial, exponential, geometric, normal, poisson
from gt_wsbm.models.catalogue.categorical import Categorical
from gt_wsbm.models.catalogue.constant import Constant
from gt_wsbm.models.catalogue.decomposed import Hurdle, Signed
from gt_wsbm.models.catalogue.gamma import Gamma
from gt_wsbm.models.catalogue.negative_binomial import NegativeBinomial
from gt_wsbm.models.registry import add_built_in

add_built_in(Auto())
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
    candidates=True,
)
add_built_in(
    Categorical(),
    Constant(),
    exponential.RealExponential(),
    normal.RealNormal(),
    geometric.DiscreteGeometric(),
    poisson.DiscretePoisson(),
    binomial.DiscreteBinomial(),
)
