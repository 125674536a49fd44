"""``gt-wsbm predict``."""

from __future__ import annotations

import math
import os
import warnings
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

import gt_wsbm
from gt_wsbm.cli import inputs
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.results import PREDICTIONS
from gt_wsbm.cli.saved import open_fit
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.io.atomic import replacing
from gt_wsbm.io.columns import find_column, require_column
from gt_wsbm.io.export import write_csv
from gt_wsbm.io.files import read_file
from gt_wsbm.io.network import Column, Network, is_numeric, objects
from gt_wsbm.io.options import Options
from gt_wsbm.io.wording import counted, quoted
from gt_wsbm.models.offsets import unlogged
from gt_wsbm.states.arguments import regressors_of
from gt_wsbm.states.view import FitView

# Different starts help a prediction, and long chains hardly do.
_MOST_CHAINS, _SWEEPS, _BURN_IN = 8, 5, 2
_ROWS_SHOWN = 10


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    state, output = open_fit(arguments, PREDICTIONS, arguments.pairs)
    view = FitView(state)
    if arguments.pairs is None and arguments.existence:
        raise ValueError("--existence scores pairs of nodes; list them in a file PAIRS")
    if not (arguments.existence or view.problem.covariates):
        raise ValueError("the fit has no weights to predict; --existence scores the edges")
    pairs = None if arguments.pairs is None else _read_pairs(arguments, view, state, console)

    def predicted(source: Any, **more: Any) -> pd.DataFrame:
        if arguments.existence:
            return source.predict_edges(pairs, layer=arguments.layer, **more)
        names = [covariate.name for covariate in view.problem.covariates]
        rec = require_column(names, arguments.weight or names[0], "--weight")
        interval, layer = arguments.interval, arguments.layer
        return source.predict_weights(pairs, rec=rec, interval=interval, layer=layer, **more)

    table, seed = predicted(state), inputs.seed_of(arguments)  # A mistake shows before the wait.
    basis = "from the saved fit alone"
    if arguments.samples:
        console.stage("Sampling")
        table = predicted(_posterior(state, arguments, seed, console), samples=arguments.samples)
        basis = f"averaged over {counted(arguments.samples, 'sample')} (seed {seed})"

    columns = _by_name(table, view)
    with interrupts.deferred(), replacing(output) as temporary:
        write_csv(temporary, columns)
    console.say()
    shown = zip(*(column[:_ROWS_SHOWN] for column in columns.values()), strict=True)
    rows = [[f"{x:.4g}" if isinstance(x, float) else str(x) for x in row] for row in shown]
    console.table(list(columns), rows, left=2)
    console.say(f"\nWrote {counted(len(table), 'prediction')}, {basis}, to {output}")
    result = {"output": str(output), "predictions": len(table), "samples": arguments.samples}
    console.result(result | {"seed": seed})


def _posterior(state: Any, arguments: Namespace, seed: int, console: Console) -> Any:
    chains = min(arguments.samples, _MOST_CHAINS)
    with inputs.executor_of(arguments) as executor, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Chains this short are not meant to agree.
        return gt_wsbm.sample(
            state,
            chains=chains,
            samples=math.ceil(arguments.samples / chains),
            sweeps=_SWEEPS,
            max_sweeps=_SWEEPS,
            burn_in=_BURN_IN,
            seed=seed,
            threads=arguments.threads,
            executor=executor,
            progress=console.progress,
        )


def _by_name(table: pd.DataFrame, view: FitView) -> dict[str, list[Any]]:
    names = objects(view.names)
    ends = {end: names[table[end]] for end in ("source", "target")}
    table = table.drop(columns=["source_name", "target_name"], errors="ignore").assign(**ends)
    return {str(name): column.tolist() for name, column in table.items()}


def _read_pairs(arguments: Namespace, view: FitView, state: Any, console: Console) -> pd.DataFrame:
    """The table that ``predict_weights`` takes: the ends by name, and what else the fit needs."""
    known = {"format": "edges", "directed": True, "weight": [], "repeats": "keep"}
    options = Options.among(vars(arguments) | known | {"unipartite": True, "layer": None})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # The advice is for a network to be fitted.
        network = read_file(arguments.pairs, options)
    console.say(f"Read {counted(len(network.sources), 'pair')} from {arguments.pairs}.")
    table = {
        end: _fitted_names(network.names[nodes], view, side, arguments.pairs)
        for side, (end, nodes) in enumerate(
            (("source", network.sources), ("target", network.targets))
        )
    }
    return pd.DataFrame(table | _conditions(network, view, state.fit_info.get(inputs.COLUMNS, {})))


def _fitted_names(names: Column, view: FitView, side: int, path: str) -> Column:
    """Where the two sides of a network share names, the reader has put a word before each."""
    known, sides = set(view.names), view.problem.pclabel
    if sides is not None and known.isdisjoint(names):
        shared = os.path.commonprefix(objects(view.names)[sides == side].tolist() or [""])
        names = shared[: shared.rfind(" ") + 1] + names
    if unknown := [name for name in dict.fromkeys(names) if name not in known]:
        raise ValueError(
            f"{path} has {counted(len(unknown), 'node')} that the fit lacks, such as "
            f"{quoted(unknown[0])}; correct or remove those pairs"
        )
    return names


def _conditions(network: Network, view: FitView, given: dict[str, str]) -> dict[str, Column]:
    """Regressors, layers, offsets and trials, in columns named as when the fit was made."""
    problem, titles = view.problem, list(network.edge_columns)
    wanted = {each.column: each.column for each in regressors_of(problem)}
    if problem.ec is not None:
        wanted["layer"] = view.g.gp.get("layers", "layer")
    for name in ("offset", "trials"):
        if any(getattr(covariate, name) is not None for covariate in problem.covariates):
            wanted[name] = given.get(name, name)
    columns = {}
    for name, title in wanted.items():
        for column, logged in ((title, False), unlogged(title), (name, False)):
            if (position := find_column(titles, column)) is not None:
                values = network.edge_columns[titles[position]]
                if logged and not (is_numeric(values) and np.all(values > 0)):
                    raise ValueError(f"{title} needs a positive number in every row")
                columns[name] = np.log(values) if logged else values
                break
    return columns
