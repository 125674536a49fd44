"""The folder of results."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

import gt_wsbm
from gt_wsbm.cli.console import Console, describe, to_json
from gt_wsbm.cli.inputs import SAVED_FIT
from gt_wsbm.io.atomic import check_writable, replacing
from gt_wsbm.io.export import write_csv, write_graphml
from gt_wsbm.io.network import Column
from gt_wsbm.saved.fits import save
from gt_wsbm.saved.network import fitted_network
from gt_wsbm.states.access import memberships

GROUPS, SUMMARY, GRAPH = "groups.csv", "summary.json", "network.graphml"
DRAWING, REPORT = "hierarchy.pdf", "report.html"
DATA_FILES = (SAVED_FIT, GROUPS, SUMMARY, GRAPH)
FIGURE_FILES = (DRAWING, REPORT)

_GROUP_COLUMN = re.compile(r"level_\d+|confidence")


def check_folder(folder: Path, inputs: Iterable[str | None]) -> None:
    """Raise unless the results can be written there without harm. Nothing is left behind."""
    absent = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in DATA_FILES:
            check_writable(folder / name)
    except OSError as error:
        is_file = isinstance(error, FileExistsError) and not folder.is_dir()
        reason = "it is a file, not a folder" if is_file else describe(error)
        raise ValueError(f"cannot write to --out {folder}: {reason}") from None
    finally:
        for path in absent:
            with suppress(OSError):
                path.rmdir()
    outputs = {os.path.realpath(folder / name) for name in DATA_FILES + FIGURE_FILES}
    for given in filter(None, inputs):
        if os.path.realpath(given) in outputs:
            raise ValueError(f"the results would overwrite {given}; choose another --out")


def write_data(folder: Path, state: Any, summary: dict[str, Any], posterior: Any = None) -> None:
    """Write all the data files, or leave all the earlier ones."""
    folder.mkdir(parents=True, exist_ok=True)
    if summary["stopped_early"]:
        # After SIGTERM, a batch system waits only briefly before it kills the process.
        save(state, folder / SAVED_FIT)
    network, _ = fitted_network(state)
    groups: dict[str, Column] = {f"level_{i}": b for i, b in enumerate(memberships(state))}
    if posterior is not None:
        groups["confidence"] = np.round(posterior.confidence_in(state), 4)
    # Gephi shows the attribute "label". The groups of an earlier fit make way for the new ones.
    network.node_columns = {
        f"earlier_{name}" if _GROUP_COLUMN.fullmatch(name) else name: column
        for name, column in ({"label": network.names} | network.node_columns).items()
    } | groups

    with ExitStack() as stack:
        paths = {name: stack.enter_context(replacing(folder / name)) for name in DATA_FILES}
        save(state, paths[SAVED_FIT])
        write_csv(
            paths[GROUPS], {"node": network.names} | {k: v.tolist() for k, v in groups.items()}
        )
        paths[SUMMARY].write_text(to_json(summary) + "\n", encoding="utf-8")
        write_graphml(paths[GRAPH], network)
    # They show the fit that has just been replaced.
    for name in FIGURE_FILES:
        with suppress(OSError):
            (folder / name).unlink()


def write_figures(
    folder: Path,
    state: Any,
    console: Console,
    *,
    title: str | None,
    label: str | None,
    posterior: Any,
) -> list[str]:
    """Write the figures, and return the names of those that did not fail."""
    writers: dict[str, Callable[[Path], object]] = {
        DRAWING: lambda path: state.draw(output=path, label=label),
        REPORT: lambda path: gt_wsbm.report(
            state, path, title=title, label=label, posterior=posterior
        ),
    }
    written = []
    for name, write in writers.items():
        console.stage(f"Writing {name}")
        try:
            write(folder / name)
        except Exception as error:  # Whatever it is, the fit has been saved and is worth more.
            console.problem(f"warning: the fit is saved, but {name} failed: {describe(error)}")
        else:
            written.append(name)
    return written
