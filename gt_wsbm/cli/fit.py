"""``gt-wsbm fit``."""

from __future__ import annotations

import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import gt_wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.cli import inputs, results
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.resume import continuation, note_undecided
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.cli.summary import print_fit, print_posterior, summarise
from gt_wsbm.fitting.api import FitInterrupted
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.source import display_name


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    if arguments.resume == "" and str(arguments.file).endswith(".wsbm"):
        arguments.resume, arguments.file = arguments.file, None  # gt-wsbm fit FIT --resume
    folder = _folder(arguments)
    results.check_folder(folder, (arguments.file, arguments.nodes))
    for choice in arguments.model or []:
        inputs.make_model(choice, arguments.missing)  # A typo should not wait for a large file.
    console.stage("Reading")
    g, model = _start(arguments) if arguments.resume is None else continuation(arguments, folder)
    label = inputs.find_label(g, arguments.label)
    if "reading" in g.gp:
        console.say(g.gp["reading"])

    with inputs.executor_of(arguments) as executor:
        computing = {
            "seed": inputs.seed_of(arguments),
            "threads": arguments.threads,
            "executor": executor,
            "progress": console.progress,
        }
        try:
            with console.without_announcements():
                state = _search(g, model, arguments, computing)
        except FitInterrupted as interrupt:
            if interrupt.state is None:
                raise KeyboardInterrupt("interrupted before there was a fit to save") from None
            state = interrupt.state
            note_undecided(state, model)
        try:
            _keep(state, folder, label, arguments, computing, console, interrupts)
        except KeyboardInterrupt:
            saved = folder / inputs.SAVED_FIT
            raise KeyboardInterrupt(
                f"interrupted; the best fit so far is saved, and --resume {saved} continues it"
            ) from None


def _folder(arguments: Namespace) -> Path:
    if arguments.out is not None:
        return Path(arguments.out).expanduser()
    if arguments.resume:
        return inputs.saved_fit(arguments.resume).parent
    stem = re.sub(r"(\.\w{1,7})?(\.(gz|bz2|xz|zst|zip))?$", "", _name(arguments) or "", count=1)
    return Path(f"{stem or 'network'}-fit")


def _name(arguments: Namespace) -> str | None:
    if arguments.file in (None, "-"):
        return arguments.collection
    return Path(display_name(arguments.file)).name


def _start(arguments: Namespace) -> tuple[gt.Graph, dict[str, Any]]:
    """The graph, and the keywords of `fit` that define its model."""
    network = inputs.read_network(arguments, inputs.reading_options(arguments))
    weights = network.weights or []
    models = inputs.models_of(weights, arguments)
    for weight, model in zip(weights, models, strict=True):
        if not model.missing:
            inputs.check_complete(network, weight, arguments)
    return to_graph(network), {"recs": weights, "rec_types": models}


def _search(g: gt.Graph, model: dict[str, Any], arguments: Namespace, computing: Any) -> Any:
    return gt_wsbm.fit(
        g,
        **model | inputs.model_options(arguments),
        effort=arguments.effort,
        restarts=arguments.restarts,
        time_limit=arguments.time_limit,
        **computing,
    )


def _keep(
    state: Any,
    folder: Path,
    label: str | None,
    arguments: Namespace,
    computing: dict[str, Any],
    console: Console,
    interrupts: Interrupts,
) -> None:
    """Write the fit first, and only then what takes longer and is easier to make again."""
    summary, posterior = None, None
    try:
        with interrupts.deferred():
            summary = summarise(state)
            results.write_data(folder, state, summary)
            print_fit(summary, console)
        if arguments.samples:
            console.stage("Sampling")
            posterior = gt_wsbm.sample(state, samples=arguments.samples, **computing)
            with interrupts.deferred():
                summary = summarise(state, posterior)
                results.write_data(folder, state, summary, posterior)
            print_posterior(summary, console)
        written = list(results.DATA_FILES)
        if not arguments.no_figures:
            written += results.write_figures(
                folder, state, console, title=_name(arguments), label=label, posterior=posterior
            )
    except KeyboardInterrupt:
        console.result(summary)
        raise
    console.say(f"Wrote {', '.join(written)} in {folder}")
    console.result(summary)
