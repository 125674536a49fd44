"""``gt-wsbm check``: whether this installation works, in a form to paste into a bug report.

The checks run in another process, so that one which crashes or hangs is reported like any other.
"""

from __future__ import annotations

import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
from argparse import Namespace
from contextlib import suppress
from importlib import metadata

from gt_wsbm import __version__, _installation
from gt_wsbm.cli.console import Console
from gt_wsbm.cli.signals import Interrupts

_PACKAGES = ("numpy", "scipy", "pandas", "matplotlib", "pycairo", "numba")
_PATIENCE = 120


def run(arguments: Namespace, console: Console, interrupts: Interrupts) -> None:
    versions = _versions()
    for name, version in versions.items():
        console.say(f"{name:14}{version}")
    console.say()
    results: list[dict[str, str]] = []
    is_done = False
    while not is_done:
        with tempfile.TemporaryDirectory() as folder:
            more, is_done = _run_from(len(results), folder)
        for each in more:
            console.say(f"{each['status']:9}{each['name']:32}{each['detail']}".rstrip())
        results += more
    console.result({"versions": versions, "checks": results})
    if failed := [each["name"] for each in results if each["status"] == "FAILED"]:
        raise ValueError(f"these checks failed: {', '.join(failed)}")
    console.say("\nNo check failed.")


def _versions() -> dict[str, str]:
    versions = {
        "gt-wsbm": __version__,
        "Python": f"{platform.python_version()} on {platform.platform()}",
    }
    with suppress(ImportError):
        built = _installation.built_with()
        versions["built with"] = ", ".join(map(" ".join, built.items()))
    for name in _PACKAGES:
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "not installed"
    return versions


def _run_from(first: int, folder: str) -> tuple[list[dict[str, str]], bool]:
    """The results of the checks from that one on, and whether none is left to try."""
    command = [sys.executable, "-P", "-m", "gt_wsbm.cli.self_tests", str(first), folder]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        child = subprocess.run(command, env=environment, capture_output=True, timeout=_PATIENCE)
        output, status = child.stdout, child.returncode
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = f"crashed: {signal.strsignal(-status)}" if status < 0 else last_words
    except subprocess.TimeoutExpired as timeout:
        output, status, cause = timeout.stdout or b"", 1, f"no answer in {_PATIENCE} s"
    # Each check prints a line before it starts, and one when it ends.
    lines = [json.loads(line) for line in output.splitlines() if line.startswith(b'{"name"')]
    results = [line for line in lines if "status" in line]
    if status == 0:
        return results, True
    was_checking = bool(lines) and "status" not in lines[-1]
    name = lines[-1]["name"] if was_checking else "leaving Python" if lines else "import"
    return [*results, {"name": name, "status": "FAILED", "detail": cause}], not was_checking
