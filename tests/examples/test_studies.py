"""The example scripts, on small planted networks with the columns of the real data."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

EXAMPLES = Path(__file__).parents[2] / "examples"
SIDE = np.arange(40) % 2
NAMES = np.array(["United States of America", *(f"n{node}" for node in range(1, 40))])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(script, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(EXAMPLES)
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out, sorted(path.name for path in tmp_path.glob("result/*"))

    return run


def write(folder, name, weights, labels):
    """A complete graph. Each weight is a function of noise that is shifted up within a side."""
    rng = np.random.default_rng(0)
    sources, targets = np.triu_indices(len(SIDE), 1)
    edges = pd.DataFrame({"source": NAMES[sources], "target": NAMES[targets]})
    for column, function in weights.items():
        edges[column] = function(rng.normal(4 * (SIDE[sources] == SIDE[targets])))
    edges.to_csv(folder / f"{name}.edges.csv.gz", index=False)
    nodes = {column: np.array(values)[SIDE] for column, values in labels.items()}
    pd.DataFrame({"name": NAMES, **nodes}).to_csv(folder / f"{name}.nodes.csv.gz", index=False)


def test_quick_start(run):
    printed, files = run("quick_start.py")
    assert "Myriel" in printed
    assert files == ["hierarchy.pdf", "matrix.pdf", "report.html", "weights.pdf"]


def test_migrations(run, tmp_path):
    weights = {"net_migrant_stock": lambda z: np.ceil(20 * np.exp(z)).astype(int)}
    labels = {"major_area": ["Africa", "Asia"], "region": ["North", "South"]}
    write(tmp_path, "un_migrations_2015_net", weights, labels)
    printed, files = run("migrations.py", ".")
    assert "region purity 1.00" in printed.partition("\nweighted")[2]
    assert len(files) == 3


def test_votes(run, tmp_path):
    weights = {"correlation": lambda z: np.tanh(z / 5)}
    write(tmp_path, "brazil_chamber_2009", weights, {"party": ["PT", "PSDB"]})
    printed, files = run("votes.py", ".")
    assert "level 0: 2 groups, government/opposition purity 1.000" in printed
    assert "shuffled: groups per level [1]" in printed
    assert len(files) == 3


def test_connectome(run, tmp_path):
    weights = {"electrical_connectivity": lambda z: np.exp(2 * z), "fractional_anisotropy": expit}
    labels = {"hemisphere": ["left", "right"], "region": ["cortical", "cortical"]}
    write(tmp_path, "pit_connectome_463", weights, labels)
    printed, files = run("connectome.py", ".")
    assert "level 0: 2 groups, hemisphere purity 1.000" in printed
    assert printed.index("lognormal") < printed.index("exponential")
    assert len(files) == 6


def test_stages(run, tmp_path):
    name, frames = "celegans_witvliet_stages", []
    for layer in range(4):
        sign = 1 if layer < 2 else -1
        counts = {"synapses": lambda z, sign=sign: 1 + np.round(8 * expit(sign * (z - 2)))}
        write(tmp_path, name, counts, {"type": ["sensory", "motor"]})
        edges = pd.read_csv(tmp_path / f"{name}.edges.csv.gz")
        frames.append(edges.sample(frac=0.25, random_state=layer).assign(layer=layer + 1))
    pd.concat(frames).to_csv(tmp_path / f"{name}.edges.csv.gz", index=False)
    printed, files = run("stages.py", ".")
    assert "periods: [[1, 2], [3, 4]]" in printed
    assert len(files) == 1


def test_trade(run, tmp_path):
    name, rng = "world_trade_gravity", np.random.default_rng(1)
    write(tmp_path, name, {"flow": np.exp}, {"gdp": [1.0, 2.0]})
    edges = pd.read_csv(tmp_path / f"{name}.edges.csv.gz")
    for column in ("contiguous", "common_language", "common_currency", "trade_agreement"):
        edges[column] = rng.integers(2, size=len(edges))
    edges["distance"] = rng.lognormal(7, 1, len(edges))
    edges["flow"] /= edges["distance"]
    edges.to_csv(tmp_path / f"{name}.edges.csv.gz", index=False)
    printed, files = run("trade.py", ".")
    assert "distance: groups per level [2" in printed
    assert float(printed.partition("log(distance)")[2].split()[0]) == pytest.approx(-1, abs=0.15)
    assert len(files) == 1


def test_missing_data_is_named(run, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("votes.py", "nowhere")
    assert "brazil_chamber_2009.edges.csv.gz is missing" in capsys.readouterr().err
