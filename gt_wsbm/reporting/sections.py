"""The report's text and tables: what was read, and how it was modelled."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gt_wsbm import __version__
from gt_wsbm._graph_tool import gt
from gt_wsbm.analysis.numerals import amount, nats, number
from gt_wsbm.analysis.view import AnalysisView, Weight
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.wording import counted
from gt_wsbm.models.covariate import Covariate
from gt_wsbm.reporting.markup import Markup, join, table, tag
from gt_wsbm.reporting.summary import levels_table
from gt_wsbm.search.record import Decision, Record
from gt_wsbm.selection.effects import coefficients


def headline(state: Any, view: Inquiry) -> Markup:
    problem = view.problem
    facts = {
        "Nodes": f"{problem.num_nodes:,}",
        "Directed edges" if problem.directed else "Undirected edges": f"{problem.num_edges:,}",
        **({"Layers": f"{len(problem.layer_names):,}"} if problem.layer_names else {}),
        "Main groups": f"{len(view.main_sizes):,}",
        "Groups per level": " › ".join(f"{count:,}" for count in view.group_counts),
        "Description length": f"{nats(state.entropy())} nats",
    }
    return join(tag("div", tag("dt", key), tag("dd", value)) for key, value in facts.items())


def network(view: AnalysisView) -> Markup:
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
        weights = map(view.weight, range(len(problem.covariates)))
        parts.append(_scrolling(table(header, (_weight_row(each) for each in weights if each))))
    return join(parts)


def _weight_row(weight: Weight) -> list[str]:
    values = pd.Series(weight.values).dropna()
    counts = (len(values), len(weight.values) - len(values), values.nunique())
    spread = ["–"] * 3
    if len(values) and not weight.categories:
        quantiles = np.quantile(values, [0, 0.5, 1])
        spread = [number(value) if abs(value) < 1e4 else amount(value) for value in quantiles]
    return [weight.name, *(f"{count:,}" for count in counts), *spread]


def uncertainty(confidence: Any) -> Markup:
    if confidence is None:
        return tag(
            "p",
            "This is the best hierarchy that was found, with no measure of how sure each node’s "
            "group is. For that, give ",
            tag("code", "posterior=wsbm.sample(state)"),
            " to the report, or ",
            tag("code", "--samples"),
            " to the command.",
        )
    chains, samples = (confidence.summary[key] for key in ("chains", "samples"))
    return tag(
        "p",
        "Each node’s ",
        tag("a", "confidence", href="#term-confidence"),
        f" comes from {counted(chains, 'chain')} of {counted(samples, 'sample')}. ",
        ""
        if confidence.summary["converged"]
        else "They have not converged, so it is only a guide.",
    )


def model(state: Any, view: Inquiry, comparison: pd.DataFrame | None) -> Markup:
    parts: list[Markup] = []
    for position, covariate in enumerate(view.problem.covariates):
        parts += _covariate_model(covariate, view.record.choice_for(covariate.name))
        if covariate.regressors:
            parts += [tag("h3", f"Regressors of {covariate.name}"), _coefficients(state, position)]
    if (edges := view.record.structure) and edges.rival:
        parts += [tag("h3", "Models of the edges"), _rivals(pd.Series(edges.candidates))]
    if comparison is not None:
        parts += [tag("h3", "Models compared"), _rivals(comparison["description_length"])]
    parts += [tag("h3", "Sizes of the groups, in nodes"), _scrolling(levels_table(view))]
    if hasattr(state, "entropy_terms"):
        terms = _terms(state.entropy_terms(), len(view.partitions))
        parts += [tag("h3", "Description length, in nats"), terms]
    return join(parts)


def _coefficients(state: Any, rec: int) -> Markup:
    texts = coefficients(state, rec).map(lambda value: "–" if np.isnan(value) else number(value))
    return _scrolling(table(["Regressor", "Estimate", "Standard error"], texts.itertuples()))


def _covariate_model(covariate: Covariate, choice: Decision | None) -> list[Markup]:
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
    if choice is not None and choice.rival:
        said.append(
            " It was chosen automatically among these. Distant rivals were scored on a shared "
            "partition, and not fitted afresh:"
        )
        return [tag("p", *said), _rivals(pd.Series(choice.candidates))]
    if choice is not None:
        said.append(" It was chosen automatically, and had no rival.")
    return [tag("p", *said)]


def _rivals(lengths: pd.Series) -> Markup:
    lengths = lengths.sort_values(kind="stable")
    behind = lengths - lengths.iloc[0]
    widths = np.log1p(behind) / (np.log1p(behind[np.isfinite(behind)].max()) or 1)
    rows = [
        [name, nats(length), nats(gap), tag("span", class_="bar", style=f"width:{width:.0%}")]
        for name, length, gap, width in zip(
            lengths.index, lengths, behind, widths.clip(upper=1), strict=True
        )
    ]
    header = ["Model", "Description length", "Behind the best", ""]
    note = (
        "In nats, with bars on a logarithmic scale. These lengths include the cost that makes "
        "different models comparable, and so differ a little from that of the fit."
    )
    return tag(
        "div", _scrolling(table(header, rows)), tag("p", note, class_="note"), class_="rivals"
    )


def _terms(terms: pd.DataFrame, depth: int) -> Markup:
    rows = [[level, *map(nats, [*row, row.sum()])] for level, row in terms.iterrows()]
    if len(rows) > depth:
        rows[-1][0] = "Root"
    rows.append(["All", *map(nats, [*terms.sum(), terms.to_numpy().sum()])])
    return _scrolling(table(["Level", *map(str, terms.columns), "Total"], rows))


def _scrolling(content: Markup) -> Markup:
    return tag("div", content, class_="scroll")


def provenance(record: Record) -> str:
    seed, effort = record.settings.seed, record.settings.effort
    settings = [] if seed is None else [f"seed {seed}", f"effort {effort}"]
    if record.seconds is not None:
        settings.append(f"{record.seconds:,.1f} s")
    made = f"Made by gt-wsbm {__version__} with graph-tool {gt.__version__.split()[0]}."
    return made + (f" Search: {', '.join(settings)}." if settings else "")
