from types import SimpleNamespace

import numpy as np
import pytest

from gt_wsbm.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = main([*line.split(), *more])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def teams(tmp_path):
    """Writes teams.csv, a complete graph whose two teams differ only in weights, and people.csv."""
    rng = np.random.default_rng(0)
    names = ["=1+1", "-5", "@x", "+a", "007", "a;=b", "<&>", *(f"p{i}" for i in range(13))]
    team = {name: i % 2 for i, name in enumerate(names)}
    rows = [
        f"{a},{b},{rng.poisson(30 if team[a] == team[b] else 3)},{rng.lognormal()},2020"
        for i, a in enumerate(names)
        for b in names[:i]
    ]
    (tmp_path / "teams.csv").write_text("\n".join(["from,to,calls,km,year", *rows]))
    people = (f"{name},{'AB'[number]}" for name, number in team.items())
    (tmp_path / "people.csv").write_text("\n".join(["name,team", *people]))
    return team
