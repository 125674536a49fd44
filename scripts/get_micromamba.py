"""Fetch micromamba from conda-forge into a folder: ``python3 get_micromamba.py FOLDER``.

This runs on whatever Python the machine has (3.8 or later) and installs nothing into it: pip puts
py-rattler in a temporary folder, and py-rattler installs micromamba.
"""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

RATTLER = "py-rattler>=0.16,<0.29"
REMEDY = "Check the network, or put micromamba, mamba or conda on PATH, and run again."

INSTALL = """
import asyncio, os, sys
sys.path.insert(0, sys.argv[1])
import rattler

async def install():
    machine = rattler.VirtualPackage.detect()
    records = await rattler.solve(["conda-forge"], ["micromamba"], virtual_packages=machine)
    await rattler.install(records, sys.argv[2], show_progress=False)

asyncio.run(install())
os._exit(0)  # rattler's threads can outlive the interpreter's clean-up.
"""


def find_pip(scratch: Path) -> list[str]:
    """The command that runs pip: Python's own, the wheel inside ensurepip, or Debian's wheel."""
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    ensurepip = importlib.util.find_spec("ensurepip")
    folders = (
        [Path(ensurepip.origin).with_name("_bundled")] if ensurepip and ensurepip.origin else []
    )
    wheel = find_wheel([*folders, Path("/usr/share/python-wheels")])
    if wheel is None and shutil.which("apt-get"):
        wheel = find_wheel([unpack_debian_wheel(scratch)])
    if wheel is None:
        sys.exit(f"{sys.executable} has no pip. Install pip, micromamba, mamba or conda.")
    return [sys.executable, str(wheel / "pip")]


def find_wheel(folders: list[Path]) -> Path | None:
    return next((wheel for folder in folders for wheel in folder.glob("pip-*.whl")), None)


def unpack_debian_wheel(scratch: Path) -> Path:
    """Python on Debian and Ubuntu has no pip. This needs no root, and installs nothing."""
    (scratch / "lists/partial").mkdir(parents=True)
    apt = ["apt-get", "-qq", f"-oDir::State::Lists={scratch}/lists", f"-oDir::Cache={scratch}"]
    run([*apt, "update"], scratch)
    run([*apt, "download", "python3-pip-whl"], scratch)
    run(["dpkg-deb", "--extract", str(next(scratch.glob("*.deb"))), "unpacked"], scratch)
    return scratch / "unpacked/usr/share/python-wheels"


def run(command: list[str], folder: Path, **variables: str) -> None:
    """Run a step, and show its output only if it fails."""
    environment = {**os.environ, **variables}
    step = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if step.returncode:
        sys.exit(f"{step.stdout}{step.stderr}\nmicromamba could not be fetched. {REMEDY}")


def main(target: Path) -> None:
    print(f"Fetching micromamba into {target} ...", flush=True)
    prefix, link = target / "environment", target / "micromamba"
    shutil.rmtree(prefix, ignore_errors=True)
    with tempfile.TemporaryDirectory() as name:
        scratch, site = Path(name), f"{name}/site"
        install = ["install", "--no-user", "--only-binary=:all:", "--target", site, RATTLER]
        run([*find_pip(scratch), *install], scratch, PIP_REQUIRE_VIRTUALENV="false")
        run([sys.executable, "-c", INSTALL, site, str(prefix)], scratch)
    # Made last, so that an interrupted run starts again.
    link.unlink(missing_ok=True)
    link.symlink_to("environment/bin/micromamba")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
