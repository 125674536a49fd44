import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import colors

from gt_wsbm.analysis.numerals import number
from gt_wsbm.plot.binning import choose_bins
from gt_wsbm.plot.weight_scales import numeric_scale

RNG = np.random.default_rng(0)
BROAD = RNG.lognormal(0, 3, 2000)
SAMPLES = {
    "narrow": (RNG.normal(10, 1, 2000), colors.Normalize),
    "exponential": (RNG.exponential(1, 2000), colors.Normalize),
    "rounded": (RNG.normal(0, 1, 2000).round(1), colors.Normalize),
    "offset": (1e9 + RNG.random(2000), colors.Normalize),
    "broad": (BROAD, colors.LogNorm),
    "broad counts": (np.ceil(BROAD), colors.LogNorm),
    "broad counts with zeros": (np.floor(BROAD), colors.SymLogNorm),
    "broad and signed": (BROAD * RNG.choice([-1, 1], 2000), colors.SymLogNorm),
    "constant": (np.full(5, 2.5), colors.Normalize),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_scale_suits_the_weights(name):
    values, kind = SAMPLES[name]
    scale = numeric_scale(name, values)
    assert type(scale.norm) is kind
    ticks, texts = zip(*scale.ticks(), strict=True)
    assert len(set(texts)) == len(texts) and len(texts) >= min(2, len(set(values)))
    assert (np.diff(scale.place(ticks)) > 0).all()


def test_signed_weights_diverge_from_zero():
    scale = numeric_scale("signed", np.array([-1.0, 0.5, 3]))
    negative, zero, positive = scale.colors(scale.place([-1, 0, 1]))
    assert negative[2] > negative[0] + 0.3 and positive[0] > positive[2] + 0.3
    assert np.ptp(zero[:3]) < 0.06
    assert scale.emphasis(scale.place([-1, 0, 1, 3])) == pytest.approx([1 / 3, 0, 1 / 3, 1])


def test_a_users_norm_is_left_unscaled():
    norm = colors.LogNorm()
    assert numeric_scale("x", BROAD, norm=norm).norm.vmax == BROAD.max()
    assert not norm.scaled()


def test_numbers_are_written_as_in_print():
    values = [0, -0.5, 12345, 1e6, -2.5e-7]
    assert [number(value) for value in values] == ["0", "−0.5", "12340", "10⁶", "−2.5×10⁻⁷"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.lists(st.integers(-50, 10**6) | st.integers(0, 9), min_size=1, max_size=40),
    st.sampled_from([1, 0.01, np.pi, 1e-30, 1e30]),
    st.sampled_from([None, False, True]),
)
def test_bins_hold_every_value(multiples, unit, logarithmic):
    values = np.array(multiples, dtype=float) * unit
    bins = choose_bins(values, logarithmic)
    binned = values[values != 0] if bins.zeros_apart else values
    assert bins.edges[0] < binned.min() and binned.max() <= bins.edges[-1]
    assert (bins.edges[:-1] < bins.centres).all() and (bins.centres < bins.edges[1:]).all()
    assert len(bins.centres) <= 62


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("step", [1, 0.01])
def test_evenly_spread_rounded_values_give_a_flat_histogram(step, logarithmic):
    values = np.repeat(np.arange(1, 1001), 2) * step
    bins = choose_bins(values, logarithmic)
    density = bins.density(np.searchsorted(values, bins.edges, side="right") / len(values))
    assert density[:-1] == pytest.approx(1 / (1000 * step))
