"""./run's set-up, with a stand-in for the package manager and for the tools that it installs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
UTILITIES = "basename bash cat chmod cksum cmp cut dirname env grep ls mkdir readlink rm sed uname"
ON_ALL_CORES = "--numprocesses auto --maxprocesses 8 --dist loadfile"

MANAGER = r"""#!/usr/bin/env bash
echo "${0##*/} $*" >>"$HOME/calls"
while [ "$1" != --prefix ]; do shift; done
mkdir -p "$2/bin"
if [ -n "$KILLED" ]; then echo >"$2/leftover"; kill -KILL 0; fi
[ -z "$BROKEN" ] || exit 1
printf '#!/bin/sh\nprintf "%%s\\n" "$PWD" "$@"\n' >"$2/bin/python"
printf '#!/bin/sh\n[ "$1" = -S ] || echo "$COMPILER_SAYS"\n' >"$2/bin/cmake"
echo '[ "$1" = -S ] || [ "$COMPILER_SAYS" != error ]' >>"$2/bin/cmake"
chmod +x "$2"/bin/*
"""


class Machine:
    def __init__(self, home, manager="micromamba", folder="checkout"):
        self.home, self.root = home, home / folder
        shutil.copytree(ROOT / "scripts", self.root / "scripts")
        for name in ("run", "environment.yml"):
            shutil.copy(ROOT / name, self.root)
        (home / "bin").mkdir()
        for name in UTILITIES.split():
            (home / "bin" / name).symlink_to(shutil.which(name))
        (home / "bin" / manager).write_text(MANAGER)
        (home / "bin" / manager).chmod(0o755)
        (home / "calls").touch()

    def run(self, *arguments, **variables):
        return subprocess.run(
            [self.root / "run", *arguments],
            cwd=self.home,
            env={"HOME": str(self.home), "PATH": str(self.home / "bin"), **variables},
            capture_output=True,
            text=True,
            start_new_session=True,
            timeout=120,
        )

    @property
    def calls(self):
        return (self.home / "calls").read_text().splitlines()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize("manager", ["micromamba", "mamba", "conda"])
def test_only_the_first_run_sets_up_and_says_so(tmp_path, manager):
    machine = Machine(tmp_path, manager)
    first = machine.run("fit", "my file.csv", COMPILER_SAYS="[1/9] Building CXX object")
    second = machine.run("fit", "my file.csv")
    assert "Making an environment" in first.stderr and "Compiling the extension" in first.stderr
    assert second.stderr == ""
    (call,) = machine.calls
    *packages, from_pypi = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert "\n".join(from_pypi["pip"]) in first.stderr
    assert call.startswith(f"{manager} create ")
    assert call.endswith(" ".join(["--override-channels --channel conda-forge", *packages]))
    command = [str(tmp_path), "-P", "-m", "gt_wsbm", "fit", "my file.csv"]
    assert first.stdout.splitlines() == second.stdout.splitlines() == command


def test_help_needs_no_environment(machine):
    assert "usage: ./run" in machine.run().stdout
    assert "usage: ./run package" in machine.run("package", "--help").stdout
    assert "usage: ./run matrix" in machine.run("matrix", "--help").stdout
    assert machine.run("matrix", "conda-1.0").returncode == 2
    assert machine.run("package", "newest").returncode == 2
    assert machine.calls == []


def test_a_changed_file_or_a_moved_checkout_remakes_the_environment(machine):
    machine.run("python")
    with open(machine.root / "environment.yml", "a") as file:
        file.write("  - more\n")
    machine.run("python")
    machine.root = machine.root.rename(machine.home / "moved")
    assert machine.run("python").returncode == 0
    assert len(machine.calls) == 3


@pytest.mark.parametrize("fault", ["KILLED", "BROKEN"])
def test_a_set_up_that_did_not_finish_starts_again(machine, fault):
    assert machine.run("python", **{fault: "yes"}).returncode != 0
    assert machine.run("python").returncode == 0
    assert len(machine.calls) == 2
    assert not (machine.root / ".conda/leftover").exists()


def test_a_failed_build_shows_its_output_and_runs_nothing(machine):
    result = machine.run("python", COMPILER_SAYS="error")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.endswith("error\n./run: the extension could not be built\n")


def test_a_path_with_spaces_keeps_its_environment_in_the_cache(tmp_path):
    machine = Machine(tmp_path, folder="my (own) checkout")
    assert machine.run("test").stdout.splitlines()[:3] == [str(machine.root), "-m", "pytest"]
    assert f"--prefix {tmp_path}/.cache/gt-wsbm/" in machine.calls[0]


@pytest.mark.parametrize(
    ("arguments", "added"),
    [
        ("", ON_ALL_CORES),
        ("tests -k seeds -rs --durations 10", ON_ALL_CORES),
        ("tests/a.py tests/b.py", ON_ALL_CORES),
        ("--ignore tests/a.py", ON_ALL_CORES),
        ("-n 16", "--dist loadfile"),
        ("--numprocesses=0", "--dist loadfile"),
        ("tests/a.py -q", ""),
        ("tests/a.py::test_one", ""),
        ("tests/a.py -n2", ""),
        ("-s", ""),
        ("tests -xsv", ""),
        ("--pdb", ""),
        ("-p no:xdist", ""),
    ],
)
def test_the_tests_share_the_cores_unless_that_would_hinder(machine, arguments, added):
    (machine.root / "tests").mkdir()
    for name in ("a.py", "b.py"):
        (machine.root / "tests" / name).touch()
    given = machine.run("test", *arguments.split()).stdout.splitlines()
    assert given[3:] == [*added.split(), *arguments.split()]


def test_a_folder_of_the_users_is_never_replaced(machine):
    thesis = machine.home / "work/thesis.tex"
    thesis.parent.mkdir()
    thesis.touch()
    result = machine.run("python", GT_WSBM_ENV="work")
    assert "not an environment that ./run made" in result.stderr
    assert thesis.exists() and machine.calls == []
    assert machine.run("python", GT_WSBM_ENV="new").returncode == 0
    assert os.access(machine.home / "new/bin/python", os.X_OK)


def test_a_link_to_the_script_finds_the_checkout(machine):
    (machine.home / "bin/link").symlink_to("../checkout/run")
    (machine.home / "run").symlink_to(machine.home / "bin/link")
    checkout, machine.root = machine.root, machine.home
    assert machine.run("test").stdout.splitlines()[0] == str(checkout)


@pytest.mark.parametrize("platform", ["Darwin arm64", "Linux aarch64"])
def test_other_platforms_are_set_up_or_told_what_to_do(machine, platform):
    (uname := machine.home / "bin/uname").unlink()
    uname.write_text(f'#!/bin/sh\nset -- "$1" {platform}\n[ $1 = -s ] && echo $2 || echo $2 $3\n')
    uname.chmod(0o755)
    result = machine.run("python")
    if platform == "Darwin arm64":
        assert result.returncode == 0 and "linux" not in machine.calls[0]
    else:
        assert "gt-wsbm with pip" in result.stderr and machine.calls == []


def test_the_scripts_use_nothing_that_macos_lacks():
    lacking = r"mapfile|readarray|realpath|readlink -f|sed -i|declare -A|\|&|&>>|set -\w*u|,,\}"
    for script in [ROOT / "run", ROOT / ".ci/run", *ROOT.glob("scripts/*.sh")]:
        assert not re.findall(lacking, script.read_text()), script.name
