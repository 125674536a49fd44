"""What ``fit`` logs, in processes of their own because pytest has handlers too."""

import logging
import subprocess
import sys

import pytest

import gt_wsbm as wsbm

PROGRAM = """
import logging, sys
import gt_wsbm as wsbm
from gt_wsbm.cli import main

g = wsbm.planted([10, 10], 0.5, "poisson", mean=(8, 2), seed=1)
for step in sys.argv[1:]:
    exec(step)
    wsbm.fit(g, ["weight"], seed=1, effort="quick")
    print("-----", file=sys.stderr)
"""


def logged(*steps):
    """After each step, the lines of one fit that name the model of its weight."""
    command = [sys.executable, "-c", PROGRAM, *steps]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "auto:" not in done.stdout
    parts = done.stderr.split("-----")[:-1]
    return [[line for line in part.splitlines() if "for 'weight'" in line] for part in parts]


def test_a_choice_is_shown_once_unless_the_level_hides_it():
    level = "logging.getLogger('gt_wsbm').setLevel({})".format
    steps = "", level("'WARNING'"), level("'INFO'"), "logging.basicConfig()"
    (line,), silenced, again, configured = logged(*steps)
    assert line.startswith("auto: ")
    assert (silenced, again, configured) == ([], [line], [f"INFO:gt_wsbm:{line}"])


def test_a_level_that_was_set_before_the_first_fit_holds():
    assert logged("logging.getLogger('gt_wsbm').setLevel('WARNING')") == [[]]


@pytest.mark.parametrize(("flags", "status"), [("", 0), ("--groups 99:", 2)])
def test_the_command_leaves_the_logger_as_it_was(cli, teams, caplog, flags, status):
    logger, fit = logging.getLogger("gt_wsbm"), wsbm.fit
    before = logger.level, list(logger.handlers), list(logger.filters), logger.propagate
    done = cli(f"fit teams.csv --weight km --seed 1 --no-figures {flags}")
    assert done.status == status
    assert "auto:" not in done.err + caplog.text
    assert (logger.level, logger.handlers, logger.filters, logger.propagate) == before
    fit(wsbm.read_network("teams.csv"), ["km"], seed=1)
    assert "auto: " in caplog.text


def test_the_command_announces_the_choices_on_a_terminal(cli, teams, monkeypatch):
    monkeypatch.setattr("gt_wsbm.cli.console.Console.progress", True)
    assert cli("fit teams.csv --weight km --seed 1 --no-figures").err.count("for 'km', ") == 1
