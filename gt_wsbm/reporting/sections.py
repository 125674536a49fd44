"""The report's text and tables: what was read, and how it was modelled."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gt_wsbm import __version__, plot
from gt_wsbm._graph_tool import gt
from gt_wsbm.plot.scales import number
from gt_wsbm.reporting.markup import Markup, counted, join, nats, table, tag
from gt_wsbm.reporting.pictures import picture
from gt_wsbm.reporting.summary import levels_table
from gt_wsbm.states.view import FitView, is_categorical

if TYPE_CHECKING:
    from gt_wsbm.models.covariate import Covariate


def headline(state: Any, view: FitView) -> Markup:
    problem = view.problem
    facts = {
        "Nodes": f"{problem.num_nodes:,}",
        "Directed edges" if problem.directed else "Undirected edges": f"{problem.num_edges:,}",
        "Groups per level": " › ".join(f"{count:,}" for count in view.group_counts),
        "Description length": f"{nats(state.entropy())} nats",
    }
    return join(tag("div", tag("dt", key), tag("dd", value)) for key, value in facts.items())


def network(view: FitView) -> Markup:
    problem = view.problem
    reading = str(view.g.gp["reading"]).splitlines() if "reading" in view.g.gp else []
    loops = int(view.multiplicity[problem.sources == problem.targets].sum())
    shape = (
        f"{'A directed' if problem.directed else 'An undirected'} network of "
        f"{counted(problem.num_nodes, 'node')} ({(view.degrees == 0).sum():,} without edges) and "
        f"{counted(problem.num_edges, 'edge')} ({counted(loops, 'self-loop')})."
    )
    parts = [tag("p", shape)]
    if reading:
        parts.append(tag("ul", *(tag("li", line) for line in reading if line.strip())))
    if problem.covariates:
        header = ["Weight", "Values", "Missing", "Distinct", "Smallest", "Median", "Largest"]
        parts.append(_scrolling(table(header, map(_weight_row, problem.covariates))))
    return join(parts)


def _weight_row(covariate: Covariate) -> list[str]:
    values = pd.Series(covariate.values).dropna()
    counts = (len(values), len(covariate.values) - len(values), values.nunique())
    spread = ["–"] * 3
    if len(values) and not is_categorical(covariate):
        quantiles = np.quantile(values, [0, 0.5, 1])
        spread = [number(value, 4 if abs(value) < 1e4 else 12) for value in quantiles]
    return [covariate.name, *(f"{count:,}" for count in counts), *spread]


def model(state: Any, view: FitView, comparison: pd.DataFrame | None) -> Markup:
    info = getattr(state, "fit_info", {})
    parts: list[Markup] = []
    if info.get("stopped_early"):
        warning = "The search was stopped early, so a longer run may find a better fit."
        parts.append(tag("p", warning, class_="warning"))
    choices = {choice["covariate"]: choice for choice in info.get("choices") or []}
    for covariate in view.problem.covariates:
        parts += _covariate_model(covariate, choices.get(covariate.name), comparison is not None)
    if comparison is not None:
        parts += [tag("h3", "Models compared"), *_rivals(comparison)]
    parts += [tag("h3", "Sizes of the groups, in nodes"), _scrolling(levels_table(view))]
    if hasattr(state, "entropy_terms"):
        terms = _terms(state.entropy_terms(), len(view.partitions))
        parts += [tag("h3", "Description length, in nats"), terms]
    return join(parts)


def _covariate_model(covariate: Covariate, choice: Any, compared: bool) -> list[Markup]:
    parameters = ", ".join(
        f"{key} = {number(value) if isinstance(value, float) else value}"
        for key, value in covariate.rec_params().items()
        if isinstance(value, str | int | float)
    )
    said = [
        "The weight ",
        tag("strong", covariate.name),
        " is modelled as ",
        tag("strong", covariate.model.name),
        f" ({parameters})." if parameters else ".",
    ]
    if choice is not None and len(choice["candidates"]) > 1:
        lengths = pd.DataFrame({"description_length": pd.Series(choice["candidates"])})
        said.append(
            " It was chosen automatically among these. Distant rivals were scored on a shared "
            "partition, and not fitted afresh:"
        )
        return [tag("p", *said), *_rivals(lengths)]
    if choice is not None:
        said.append(" It was chosen automatically, and had no rival.")
    elif not compared:
        said += [
            " It was given, not chosen; ",
            tag("code", "gt-wsbm compare"),
            " ranks its rivals.",
        ]
    return [tag("p", *said)]


def _rivals(comparison: pd.DataFrame) -> list[Markup]:
    lengths = comparison["description_length"].sort_values(kind="stable")
    rows = [
        [name, nats(length), nats(lengths.iloc[0] - length)] for name, length in lengths.items()
    ]
    bars = picture(
        partial(plot.comparison, comparison),
        (5.8, 0.8 + 0.28 * len(rows)),
        "Rival models",
        "Each nat above the best divides a model's odds by e. These lengths include the cost that "
        "makes different models comparable, and so differ a little from that of the fit.",
    )
    numbers = _scrolling(table(["Model", "Description length", "Log odds"], rows))
    return [tag("div", numbers, bars, class_="gallery")]


def _terms(terms: pd.DataFrame, depth: int) -> Markup:
    rows = [[level, *map(nats, [*row, row.sum()])] for level, row in terms.iterrows()]
    if len(rows) > depth:
        rows[-1][0] = "Root"
    rows.append(["All", *map(nats, [*terms.sum(), terms.to_numpy().sum()])])
    return _scrolling(table(["Level", *map(str, terms.columns), "Total"], rows))


def _scrolling(content: Markup) -> Markup:
    return tag("div", content, class_="scroll")


def provenance(state: Any) -> str:
    info = getattr(state, "fit_info", {})
    settings = [f"{key} {info[key]}" for key in ("seed", "effort") if info.get(key) is not None]
    if info.get("seconds") is not None:
        settings.append(f"{info['seconds']:,.1f} s")
    made = f"Made by gt-wsbm {__version__} with graph-tool {gt.__version__.split()[0]}."
    return made + (f" Search: {', '.join(settings)}." if settings else "")
