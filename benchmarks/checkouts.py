"""Runs a benchmark's tasks in a process of their own, on this checkout or on the release.

Nothing here may import gt_wsbm before a process has chosen its checkout.
"""

from __future__ import annotations

import multiprocessing
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "7dd5957"


def _import_from(checkout: Path) -> None:
    # Left on the path, the checkout's own benchmarks would hide these.
    sys.path.insert(0, str(checkout))
    package = import_module("gt_wsbm")
    sys.path.pop(0)
    if not Path(package.__file__).is_relative_to(checkout):
        raise ImportError(f"{checkout} holds no gt_wsbm; give --release a built checkout")
    gt = import_module("gt_wsbm._graph_tool").gt
    gt.openmp_set_num_threads(1)
    warnings.simplefilter("ignore", UserWarning)  # that a named model suits the weights badly
    g = gt.collection.data["lesmis"]
    package.fit(g, [g.ep.value], ["exponential"], seed=1)  # leaves imports out of the timings


def process(checkout: Path = ROOT) -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(1, context, _import_from, (checkout.resolve(),))


def built_release() -> Path:
    """Builds it under ``build/``, once. That needs the clone's history."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not any(folder.glob("gt_wsbm/_core.*.so")):
        print(f"Building the release into {folder} ...", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        options = ["-G", "Ninja", "-DGT_WSBM_IN_PLACE=ON", f"-DPython_EXECUTABLE={sys.executable}"]
        for arguments in (
            ["-S", folder, "-B", folder / "build", *options],
            ["--build", folder / "build"],
        ):
            subprocess.run(["cmake", *arguments], stdout=subprocess.DEVNULL, check=True)
    return folder
