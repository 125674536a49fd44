"""``gt-wsbm fit``."""

from __future__ import annotations

import os
import re
import shlex
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import gt_wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.cli import inputs, results, summary
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.resume import (
    CORRELATION_KEYWORDS,
    as_first_asked,
    continuation,
    continued,
    resumed_file,
)
from gt_wsbm.cli.signals import Interrupts
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.fitting.api import FitInterrupted
from gt_wsbm.io.network import Network
from gt_wsbm.io.properties import to_graph
from gt_wsbm.io.source import display_name
from gt_wsbm.saved.fits import is_finished
from gt_wsbm.states.access import record_of
from gt_wsbm.states.arguments import updated
from gt_wsbm.states.main import coarsening_of, main_boundaries


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    if arguments.resume == "" and [Path(file).suffix for file in arguments.file] == [".wsbm"]:
        arguments.resume, arguments.file = arguments.file[0], []  # gt-wsbm fit FIT --resume
    folder = _folder(arguments)
    results.check_folder(folder, (*arguments.file, arguments.nodes))
    for each in arguments.model or []:
        inputs.make_model(each, arguments.missing)  # A typo should not wait for a large file.
    resumed = None if arguments.resume is None else resumed_file(arguments, folder)
    console.stage("Reading")
    if resumed is None:
        network = inputs.read_network(arguments, inputs.reading_options(arguments))
        (g, model), earlier, columns = _start(network, arguments), {}, network.not_weights
    else:
        saved, model = continuation(arguments, resumed)
        g, earlier, columns = saved.g, saved.fit_info, None
    options = inputs.model_options(arguments, g, columns)
    options |= {key: value for key in CORRELATION_KEYWORDS if (value := getattr(arguments, key))}
    model = updated(model, options)
    if arguments.main_groups:  # Not among the options, since it changes no model's margin.
        model["main_groups"] = arguments.main_groups
    inputs.check_flags(arguments, g, model)
    named = {key: options[key] for key in ("offset", "trials") if key in options}
    shown = inputs.presentation(
        g, arguments, earlier.get(inputs.PRESENTATION, {"title": _name(arguments)})
    )
    if "reading" in g.gp:
        console.say(g.gp["reading"])
    _mention_checkpoint(folder, resumed, console)

    def noted(state: Any) -> Any:
        state.fit_info[inputs.PRESENTATION] = shown
        if given := earlier.get(inputs.COLUMNS, {}) | named:
            state.fit_info[inputs.COLUMNS] = given
        if resumed is not None:
            record = as_first_asked(record_of(state), record_of(saved), options)
            if not arguments.model:
                record = continued(record, record_of(saved), options)
            state.fit_info |= record.info()
        return state

    seed = inputs.seed_of(arguments)
    with inputs.executor_of(arguments) as executor:
        computing = {
            "seed": seed,
            "threads": arguments.threads,
            "executor": executor,
            "progress": console.progress,
        }
        try:
            with console.without_announcements():
                state = gt_wsbm.fit(
                    g,
                    **model | {key: getattr(arguments, key) for key in arguments.given},
                    time_limit=arguments.time_limit,
                    checkpoint=lambda best: results.write_checkpoint(folder, noted(best)),
                    **computing,
                )
                noted(state)
            _find_main_groups(state, console)
        except FitInterrupted as interrupt:
            if interrupt.state is None:
                raise KeyboardInterrupt("interrupted before there was a fit to save") from None
            state = noted(interrupt.state)
            if _holds_other_fit(folder, resumed):
                _set_aside(state, folder, _command_line(arguments, seed), console, interrupts)
        try:
            _keep(state, folder, arguments, computing, console, interrupts)
        except KeyboardInterrupt:
            raise KeyboardInterrupt(
                "interrupted; the best fit so far is saved, and "
                f"--resume {folder / inputs.SAVED_FIT} continues it"
            ) from None


def _find_main_groups(state: Any, console: Console) -> None:
    """Before saving, so that the saved fit holds them. Without them, a fit is unfinished."""
    try:
        console.stage("Finding the main groups")
        coarsening_of(state)
    except KeyboardInterrupt:
        state.fit_info["stopped_early"] = True
        raise FitInterrupted(state) from None


def _folder(arguments: Namespace) -> Path:
    if arguments.out is not None:
        return Path(arguments.out).expanduser()
    if arguments.resume:
        return inputs.saved_fit(arguments.resume).parent
    stem = re.sub(r"(\.\w{1,7})?(\.(gz|bz2|xz|zst|zip))?$", "", _name(arguments) or "", count=1)
    return Path(f"{stem or 'network'}-fit")


def _name(arguments: Namespace) -> str | None:
    """Several files are called by how all their names begin."""
    names = [Path(display_name(file)).name for file in arguments.file if file != "-"]
    if len(names) > 1:
        return os.path.commonprefix(names).rstrip("0123456789-_. ") or "layers"
    return names[0] if names else arguments.collection


def _start(network: Network, arguments: Namespace) -> tuple[gt.Graph, dict[str, Any]]:
    """The graph, and the keywords of `fit` that define its model."""
    weights = network.weights or []
    models = inputs.models_of(weights, arguments)
    for weight, model in zip(weights, models, strict=True):
        if not model.missing:
            inputs.check_complete(network, weight, arguments)
    return to_graph(network), {"recs": weights, "rec_types": models}


def _mention_checkpoint(folder: Path, resumed: Path | None, console: Console) -> None:
    path = folder / inputs.CHECKPOINT
    if resumed is not None:
        console.say(f"Continuing from {resumed}.")
    if path.exists() and not (resumed and resumed.samefile(path)):
        console.problem(
            f"warning: this run replaces {path}, the unfinished fit of an earlier one; "
            f"--resume {folder} would continue that"
        )


def _holds_other_fit(folder: Path, resumed: Path | None) -> bool:
    """Whether the folder has any fit but an unfinished one that this run has continued."""
    path = folder / inputs.SAVED_FIT
    return path.exists() and not (resumed and resumed.samefile(path) and not is_finished(path))


def _command_line(arguments: Namespace, seed: int) -> str:
    """As it was given, with the seed if that was drawn."""
    words = ["gt-wsbm", *arguments.words]
    end = words.index("--") if "--" in words else len(words)
    drawn = ["--seed", str(seed)] * (arguments.seed is None)
    return shlex.join([*words[:end], *drawn, *words[end:]])


def _set_aside(
    state: Any, folder: Path, line: str, console: Console, interrupts: Interrupts
) -> NoReturn:
    with suppress(KeyboardInterrupt), interrupts.deferred():
        results.write_checkpoint(folder, state)
        fit = Inquiry(state)
        fit.is_hurried = True
        console.result(summary.summarise(fit, line))
    raise KeyboardInterrupt(
        f"interrupted; the earlier results are kept, the best fit so far is "
        f"{folder / inputs.CHECKPOINT}, and --resume {folder} continues it"
    )


def _keep(
    state: Any,
    folder: Path,
    arguments: Namespace,
    computing: dict[str, Any],
    console: Console,
    interrupts: Interrupts,
) -> None:
    """Write the fit first, and only then what takes longer and is easier to make again."""
    facts, posterior, seed = None, None, computing["seed"]
    try:
        with suppress(KeyboardInterrupt):  # The tables are written all the same; then it is raised.
            with interrupts.deferred():
                results.write_fit(folder, state, console)
            main_boundaries(state)
        with interrupts.deferred():
            fit = Inquiry(state)
            fit.steering = {"seed": seed, "threads": arguments.threads}
            fit.may_search &= not fit.record.stopped_early
            fit.is_hurried = interrupts.has_come
            facts = summary.summarise(fit, _command_line(arguments, seed))
            summary.print_fit(fit, facts, console)
            written = results.write_tables(folder, state, facts)
        console.stage("Checking the fit")
        if evidence := summary.searched_evidence(fit, facts):
            facts |= evidence
            results.write_summary(folder, facts)
        summary.print_findings(fit, "checks", console)
        if arguments.samples:
            console.stage("Sampling")
            posterior = gt_wsbm.sample(state, samples=arguments.samples, **computing)
            state.confidence = posterior.assess(state)
            with interrupts.deferred():
                results.write_fit(folder, state, console)
                mean = float(state.confidence.probability[0].mean())
                facts["posterior"] = {**state.confidence.summary, "mean_confidence": mean}
                summary.print_posterior(facts["posterior"], console)
                results.write_tables(folder, state, facts)
        if not arguments.no_figures:
            written += results.write_figures(folder, state, console, posterior)
    except KeyboardInterrupt:
        console.result(facts)
        raise
    console.say(f"Wrote {', '.join([inputs.SAVED_FIT, *written])} in {folder}")
    console.result(facts)
