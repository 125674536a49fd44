"""Hierarchical groups of weighted networks: the weighted nested SBM for graph-tool."""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each public name and its module. They load on first use: graph-tool takes a second to import,
# which `gt-wsbm --help` should not wait for.
_PUBLIC = {
    "report": "reporting.page",
    "as_graph": "io.memory",
    "read_network": "io.files",
    "pairs": "analysis.between",
    "modularity": "analysis.mixing",
    "groups": "analysis.members",
    "composition": "analysis.members",
    "assortativity": "analysis.mixing",
    "NestedWeightedState": "states.nested",
    "WeightedState": "states.flat",
    "fit": "fitting.api",
    "sample": "posterior.sampling",
    "Posterior": "posterior.result",
    "planted": "generation.planting",
    "load": "io.saved",
    "from_graph_tool": "states.convert",
    "Normal": "models.catalogue.normal",
    "LogNormal": "models.catalogue.normal",
    "LogitNormal": "models.catalogue.normal",
    "ArctanhNormal": "models.catalogue.normal",
    "Exponential": "models.catalogue.exponential",
    "Pareto": "models.catalogue.exponential",
    "NegLogExponential": "models.catalogue.exponential",
    "Gamma": "models.catalogue.gamma",
    "Geometric": "models.catalogue.geometric",
    "Poisson": "models.catalogue.poisson",
    "Binomial": "models.catalogue.binomial",
    "NegativeBinomial": "models.catalogue.negative_binomial",
    "Categorical": "models.catalogue.categorical",
    "Hurdle": "models.catalogue.decomposed",
    "Signed": "models.catalogue.decomposed",
    "register": "models.registry",
    "compare": "selection.comparison",
    "log_odds": "selection.odds",
    "weight_evidence": "selection.odds",
    "cross_validate": "prediction.validation",
    "weight_distribution": "prediction.distribution",
    "Transformed": "models.catalogue.transformed",
    "Family": "models.catalogue.custom",
}
_SUBMODULES = ("plot", "testing")

__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    if name in _PUBLIC:
        return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
