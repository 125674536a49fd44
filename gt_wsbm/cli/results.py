"""The folder of results."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import gt_wsbm
from gt_wsbm.cli.console import Console, describe, to_json
from gt_wsbm.cli.inputs import CHECKPOINT, PRESENTATION, SAVED_FIT
from gt_wsbm.cli.tables import coefficient_table, effect_tables, group_table
from gt_wsbm.findings.inquiry import Inquiry
from gt_wsbm.io.atomic import check_writable, remove_abandoned, replacing
from gt_wsbm.io.export import write_csv, write_graphml
from gt_wsbm.io.network import unused_name
from gt_wsbm.saved.fits import is_finished, save
from gt_wsbm.saved.network import fitted_network
from gt_wsbm.states.access import record_of

GROUPS, SUMMARY, GRAPH = "groups.csv", "summary.json", "network.graphml"
DRAWING, REPORT = "hierarchy.pdf", "report.html"
EFFECTS, COEFFICIENTS = "effects.csv", "coefficients.csv"
PREDICTIONS, EARLIER = "predictions.csv", "earlier.wsbm"
TABLE_FILES = (GROUPS, SUMMARY, EFFECTS, COEFFICIENTS, GRAPH)
FIGURE_FILES = (DRAWING, REPORT)
_ALL_FILES = (SAVED_FIT, CHECKPOINT, EARLIER, PREDICTIONS, *TABLE_FILES, *FIGURE_FILES)
# Not every fit has these, so a file of such a name may be the user's own. Ours begin like this.
_HEADERS = {
    EFFECTS: rb"node,weight,",
    COEFFICIENTS: rb"regressor,weight,",
    PREDICTIONS: rb"source,target,(mean,median|mode,probability|log_score)",
}

_GROUP_COLUMN = re.compile(r"level_\d+|main|confidence(_\d+|_main)?|other_(group|probability)")

Writer = Callable[[Path], object]


def check_folder(folder: Path, inputs: Iterable[str | None]) -> None:
    """Raise unless the results can be written there without harm. Nothing is left behind."""
    absent = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (SAVED_FIT, CHECKPOINT, *TABLE_FILES):
            check_writable(folder / name)
    except OSError as error:
        is_file = isinstance(error, FileExistsError) and not folder.is_dir()
        reason = "it is a file, not a folder" if is_file else describe(error)
        raise ValueError(f"cannot write to --out {folder}: {reason}") from None
    finally:
        for path in absent:
            with suppress(OSError):
                path.rmdir()
    outputs = {os.path.realpath(folder / name) for name in _ALL_FILES}
    for given in filter(None, inputs):
        if os.path.realpath(given) in outputs:
            raise ValueError(f"the results would overwrite {given}; choose another --out")
    remove_abandoned(folder, {Path(name).suffix for name in _ALL_FILES})


def write_checkpoint(folder: Path, state: Any) -> None:
    """Save an unfinished fit beside whatever the folder holds."""
    folder.mkdir(parents=True, exist_ok=True)
    save(state, folder / CHECKPOINT)


def write_fit(folder: Path, state: Any, console: Console) -> None:
    """Replace the saved fit. The files that show the earlier one go just before it does."""
    path = folder / SAVED_FIT
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            save(state, temporary)
            for name in (*TABLE_FILES, *FIGURE_FILES, PREDICTIONS):
                if _is_ours(folder / name):
                    (folder / name).resolve().unlink(missing_ok=True)
            if record_of(state).stopped_early and is_finished(path):
                path.resolve().replace(folder / EARLIER)
                console.problem(f"warning: the finished fit that was there is {folder / EARLIER}")
    except OSError as error:
        raise OSError(f"cannot write {path}: {_reason(error)}{_rescue(state)}") from None
    (folder / CHECKPOINT).unlink(missing_ok=True)


def _is_ours(path: Path) -> bool:
    if path.name not in _HEADERS:
        return True
    with suppress(OSError), path.open("rb") as stream:
        return re.match(_HEADERS[path.name], stream.read(100)) is not None
    return False


def _rescue(state: Any) -> str:
    """Try the temporary folder, which is often on another disk, and say where the fit went."""
    with suppress(OSError):
        descriptor, name = tempfile.mkstemp(".wsbm", "gt-wsbm-")
        os.close(descriptor)
        try:
            save(state, name)
        except OSError:
            os.unlink(name)
            raise
        return f". The fit is saved as {name}; --resume {name} --out DIR writes its results"
    return ""


def _reason(error: BaseException) -> str:
    return getattr(error, "strerror", None) or describe(error)


def write_tables(folder: Path, state: Any, summary: dict[str, Any]) -> list[str]:
    """Write each file that can be written, and only then raise for those that could not."""
    network, _ = fitted_network(state)
    groups = group_table(state, with_main="main_groups" in summary)
    effects, node_effects = effect_tables(state)
    # Gephi shows the attribute "label". The groups of an earlier fit make way for the new ones.
    own, fitted = {"label": network.names, **network.node_columns}, groups | node_effects
    network.node_columns = {}
    for name, column in own.items():
        if name in fitted or _GROUP_COLUMN.fullmatch(name):
            name = unused_name(f"earlier_{name}", own)
        network.node_columns[name] = column
    network.node_columns |= fitted
    tables = {
        GROUPS: {"node": network.names, **groups},
        EFFECTS: effects,
        COEFFICIENTS: coefficient_table(summary),
    }
    writers: dict[str, Writer] = {
        name: partial(write_csv, columns=table) for name, table in tables.items() if table
    }
    writers |= {SUMMARY: _summary_writer(summary), GRAPH: partial(write_graphml, network=network)}
    return _write_each(folder, writers)


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    _write_each(folder, {SUMMARY: _summary_writer(summary)})


def _summary_writer(summary: dict[str, Any]) -> Writer:
    return lambda path: path.write_text(to_json(summary) + "\n", encoding="utf-8")


def _write_each(folder: Path, writers: dict[str, Writer]) -> list[str]:
    failures = []
    for name, write in writers.items():
        try:
            with replacing(folder / name) as temporary:
                write(temporary)
        except (OSError, MemoryError) as error:
            failures.append(f"{folder / name}: {_reason(error)}")
    if failures:
        raise OSError(
            f"cannot write {'; '.join(failures)}. The fit is saved, and --resume "
            f"{folder / SAVED_FIT} writes its results again"
        )
    return list(writers)


def write_figures(folder: Path, state: Any, console: Console, posterior: Any) -> list[str]:
    """Write the figures, and return the names of those that did not fail."""
    shown = state.fit_info[PRESENTATION]
    drawn = {key: value for key, value in shown.items() if key != "title"}
    writers: dict[str, Writer] = {
        DRAWING: lambda path: state.draw(output=path, level=Inquiry(state).leading_level, **drawn),
        REPORT: lambda path: gt_wsbm.report(state, path, **shown, posterior=posterior),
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
