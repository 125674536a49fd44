"""The time of the README's first command, from its start to its end."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = "fit --collection celegansneural --model discrete-geometric --quiet --out"


def seconds(checkout: Path) -> float:
    """Python may keep its compiled files, as it does under ``./run``."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, "-P", "-m", "gt_wsbm", *COMMAND.split(), folder]
        subprocess.run(command, env=environment, check=True)
        return time.perf_counter() - started


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser("./run bench command", description=__doc__)
    parser.add_argument("--release", type=Path, help="another built checkout, to time in turns")
    parser.add_argument("--runs", type=int, default=5, help="after one that warms the caches")
    arguments = parser.parse_args(argv)
    checkouts = [Path(__file__).parents[1], *filter(None, [arguments.release])]
    rounds = [list(map(seconds, checkouts)) for _ in range(1 + arguments.runs)][1:]
    own, *others = map(statistics.median, zip(*rounds, strict=True))
    print(f"Median of {arguments.runs} runs: {own:.2f} s")
    for other in others:
        print(f"The release: {other:.2f} s; the ratio is {own / other:.2f}")
