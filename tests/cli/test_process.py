"""What only a process of its own can show: signals, pipes and stray output."""

import json
import os
import signal
import subprocess
import sys

import pytest

import gt_wsbm as wsbm

COMMAND = [sys.executable, "-m", "gt_wsbm"]

# The signal is sent when the second restart begins, so that no test depends on timing.
SIGNALLED = """
import os, sys
from gt_wsbm.cli import main
from gt_wsbm.search import pipeline

search, calls = pipeline.search_automatic, []

def signalled(*arguments):
    calls.append(None)
    if len(calls) == 2:
        try:
            os.kill(os.getpid(), int(sys.argv[1]))
        except KeyboardInterrupt:
            os.kill(os.getpid(), int(sys.argv[1]))
            os.mkdir(sys.argv[-1] + "/survived-a-second-signal")
            raise
    return search(*arguments)

pipeline.search_automatic = signalled
sys.exit(main(sys.argv[2:]))
"""


def test_the_main_job_prints_no_stray_warning(tmp_path):
    pytest.importorskip("matplotlib")
    line = ["fit", "--collection", "celegansneural", "--model", "discrete-geometric", "--out"]
    done = subprocess.run([*COMMAND, *line, tmp_path], capture_output=True, text=True, check=True)
    assert done.stderr == ""
    assert "297 nodes and 2,359 directed edges" in done.stdout
    assert len(os.listdir(tmp_path)) == 6


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_best_fit_so_far(tmp_path, number):
    line = "fit --collection lesmis --model geometric --restarts 1000 --threads 1 --json --out"
    command = [sys.executable, "-c", SIGNALLED, str(int(number)), *line.split(), tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 128 + number
    assert done.stderr.count("\n") == 1
    assert "--resume" in done.stderr
    assert (tmp_path / "survived-a-second-signal").exists()
    summary = json.loads(done.stdout)
    assert summary["stopped_early"]
    assert wsbm.load(tmp_path / "fit.wsbm").entropy() == pytest.approx(summary["entropy"])


def test_a_closed_pipe_and_a_plain_locale_do_not_cost_the_fit(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run(
        [*COMMAND, "fit", "-", "--model", "poisson", "--no-figures", "--out", tmp_path],
        input="from,to,größe\nJosé,b,1\nb,c,2\n".encode(),
        stdout=writer,
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        check=True,
    )
    os.close(writer)
    assert "José" in (tmp_path / "groups.csv").read_text(encoding="utf-8")


KILLED = """
import os, signal, sys
from gt_wsbm.cli import main
from gt_wsbm.saved import archive
from gt_wsbm.search import checkpoints

write, calls = archive.Writer.write, []

def killed_in_the_second(*arguments):
    if calls:
        os.kill(os.getpid(), signal.SIGKILL)
    calls.append(write(*arguments))

checkpoints.FIRST_PAUSE, archive.Writer.write = 0.0, killed_in_the_second
main(sys.argv[1:])
"""


def test_a_killed_run_is_resumed_from_its_checkpoint(cli):
    line = "fit --collection celegansneural --model geometric --seed 1 --no-figures --out result"
    done = subprocess.run([sys.executable, "-c", KILLED, *line.split()], timeout=120)
    assert done.returncode == -signal.SIGKILL
    assert [name for name in os.listdir("result") if name[0] != "."] == ["checkpoint.wsbm"]
    assert len(os.listdir("result")) > 1
    so_far = wsbm.load("result/checkpoint.wsbm").entropy()

    assert "Continuing from result/checkpoint.wsbm" in cli(line + " --resume").out
    assert wsbm.load("result/fit.wsbm").entropy() <= so_far + 1e-6
    assert len(os.listdir("result")) == 4
