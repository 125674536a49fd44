"""The example of a family that we do not ship."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.special import i0e

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "von_mises.py"))


def test_its_bessel_function():
    for x in (0.0, 0.3, 5.0, 14.9, 15.1, 2000.0):
        assert EXAMPLE["log_bessel"](x) == pytest.approx(np.log(i0e(x)) + x, abs=1e-6)


def test_it_keeps_the_contract_and_recovers_the_planted_groups(capsys):
    EXAMPLE["main"]()
    assert "groups are recovered" in capsys.readouterr().out
