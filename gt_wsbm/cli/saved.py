"""What the commands that work on a saved fit share."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from gt_wsbm._graph_tool import gt
from gt_wsbm.cli import inputs
from gt_wsbm.io.atomic import check_writable
from gt_wsbm.io.network import Column, Network, objects
from gt_wsbm.io.properties import to_property
from gt_wsbm.io.tables.annotations import annotate
from gt_wsbm.saved.fits import load
from gt_wsbm.states.main import main_parents
from gt_wsbm.states.view import FitView


def open_fit(arguments: Namespace, default_name: str, table: str | None) -> tuple[Any, Path]:
    """The state, and the file to write, which must be neither its own nor the input ``table``."""
    path = inputs.saved_fit(arguments.fit)
    state = load(path)
    output = path.parent if arguments.out is None else Path(arguments.out).expanduser()
    if output.is_dir():
        output /= default_name
    for given in filter(None, (str(path), table)):
        if os.path.realpath(given) == os.path.realpath(output):
            raise ValueError(f"that would overwrite {given}; choose another --out")
    check_writable(output)
    return state, output


def open_to_show(arguments: Namespace, default_name: str) -> tuple[Any, dict[str, Any], Path]:
    """As `open_fit`, with the keywords that say how to show the state."""
    state, output = open_fit(arguments, default_name, arguments.nodes)
    if arguments.nodes is not None:
        add_annotations(state.g, objects(FitView(state).names), arguments.nodes)
    if arguments.main_groups:
        main_parents(state, arguments.main_groups)  # Refuses a number that this fit cannot give.
        state.fit_info["main_groups"] = arguments.main_groups
    earlier = state.fit_info.get(inputs.PRESENTATION)
    return state, inputs.presentation(state.g, arguments, earlier), output


def add_annotations(g: gt.Graph, names: Column, path: str) -> None:
    """Give the nodes of a loaded fit the columns of a table, in place of any of the same name."""
    no_edges = np.empty(0, dtype=np.int64)
    nodes = Network(names, no_edges, no_edges)
    annotate(nodes, path, add_nodes=False)
    for name, column in nodes.node_columns.items():
        g.vp[name] = to_property(g, "v", column)
