# The public names. Type checkers and editors read this file, and so does __init__.py.

from gt_wsbm import plot as plot
from gt_wsbm import testing as testing
from gt_wsbm.analysis.between import pairs as pairs
from gt_wsbm.analysis.members import composition as composition
from gt_wsbm.analysis.members import groups as groups
from gt_wsbm.analysis.mixing import assortativity as assortativity
from gt_wsbm.analysis.mixing import modularity as modularity
from gt_wsbm.fitting.api import FitInterrupted as FitInterrupted
from gt_wsbm.fitting.api import fit as fit
from gt_wsbm.generation.planting import planted as planted
from gt_wsbm.io.files import read_network as read_network
from gt_wsbm.io.memory import as_graph as as_graph
from gt_wsbm.models.catalogue.binomial import Binomial as Binomial
from gt_wsbm.models.catalogue.categorical import Categorical as Categorical
from gt_wsbm.models.catalogue.custom import Family as Family
from gt_wsbm.models.catalogue.decomposed import Hurdle as Hurdle
from gt_wsbm.models.catalogue.decomposed import Signed as Signed
from gt_wsbm.models.catalogue.exponential import Exponential as Exponential
from gt_wsbm.models.catalogue.exponential import NegLogExponential as NegLogExponential
from gt_wsbm.models.catalogue.exponential import Pareto as Pareto
from gt_wsbm.models.catalogue.gamma import Gamma as Gamma
from gt_wsbm.models.catalogue.geometric import Geometric as Geometric
from gt_wsbm.models.catalogue.negative_binomial import NegativeBinomial as NegativeBinomial
from gt_wsbm.models.catalogue.normal import ArctanhNormal as ArctanhNormal
from gt_wsbm.models.catalogue.normal import LogitNormal as LogitNormal
from gt_wsbm.models.catalogue.normal import LogNormal as LogNormal
from gt_wsbm.models.catalogue.normal import Normal as Normal
from gt_wsbm.models.catalogue.poisson import Poisson as Poisson
from gt_wsbm.models.catalogue.transformed import Transformed as Transformed
from gt_wsbm.models.registry import register as register
from gt_wsbm.posterior.result import Posterior as Posterior
from gt_wsbm.posterior.sampling import sample as sample
from gt_wsbm.prediction.distribution import weight_distribution as weight_distribution
from gt_wsbm.prediction.validation import cross_validate as cross_validate
from gt_wsbm.reporting.page import report as report
from gt_wsbm.saved.fits import load as load
from gt_wsbm.selection.comparison import compare as compare
from gt_wsbm.selection.effects import coefficients as coefficients
from gt_wsbm.selection.effects import effects as effects
from gt_wsbm.selection.odds import log_odds as log_odds
from gt_wsbm.selection.odds import weight_evidence as weight_evidence
from gt_wsbm.states.convert import from_graph_tool as from_graph_tool
from gt_wsbm.states.flat import WeightedState as WeightedState
from gt_wsbm.states.nested import NestedWeightedState as NestedWeightedState

__version__: str
