import io

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from plot.sample_states import nested, network

import gt_wsbm as wsbm
from gt_wsbm.plot import fonts
from gt_wsbm.plot.circle.pen import Pen

pytestmark = pytest.mark.filterwarnings("error", "ignore:matplotlib before 3.11")
needs_pango = pytest.mark.skipif(not fonts.pango(), reason="Pango is not installed")

UNKNOWN = "\U00016fe4\U00018b00"  # Khitan, for which fonts are rare.


def named(*names):
    g = network()
    for node, name in enumerate(names):
        g.vp.name[node] = name
    return nested(g=g)


def ink(text, x=0.0, align=0.0):
    import cairo

    surface = cairo.ImageSurface(cairo.FORMAT_A8, 200, 60)
    Pen("DejaVu Sans", cairo.Context(surface)).write(text, x, 30, 40, align)
    return np.frombuffer(surface.get_data(), np.uint8).reshape(60, 200).astype(int)


@needs_pango
def test_hebrew_runs_from_right_to_left():
    first, both = ink("ש", 180, align=1), ink("שו", 180, align=1)
    assert np.abs(first - both)[:, 155:].max() < 80 < first[:, 155:].max()


@needs_pango
def test_arabic_letters_join():
    columns = np.flatnonzero(ink("سمس", 10).max(axis=0) > 100)
    assert len(columns) > 40 and np.diff(columns).max() == 1


@needs_pango
@pytest.mark.parametrize("name", ["北京", "서울", "กรุงเทพ", "दिल्ली"])
def test_other_fonts_supply_the_letters_that_the_first_lacks(name):
    if not fonts._fallbacks(frozenset(name))[1]:
        pytest.skip("no font for this script is installed")
    state, ax = named(name), Figure(dpi=40).add_subplot()
    state.draw(output=io.BytesIO(), fmt="pdf", label=[name] * 24)
    wsbm.plot.matrix(state, ax=ax)
    # matplotlib warns of each glyph that it lacks, and the drawing of each name.
    ax.figure.savefig(io.BytesIO(), format="raw")


@needs_pango
def test_a_letter_that_no_font_has_is_reported():
    if fonts._fallbacks(frozenset(UNKNOWN))[1]:
        pytest.skip("a font for even this script is installed")
    with pytest.warns(UserWarning, match=f"no installed font.*{UNKNOWN}.*--font"):
        named(UNKNOWN).draw(output=io.BytesIO(), fmt="pdf")
    with pytest.warns(UserWarning, match="no installed font"):
        wsbm.plot.matrix(named(UNKNOWN), ax=Figure().add_subplot())


def test_without_pango_latin_is_written_and_other_scripts_are_reported(monkeypatch):
    monkeypatch.setattr(fonts, "pango", lambda: None)
    assert ink("Zoë", 10).max() == 255
    named().draw(output=io.BytesIO(), fmt="pdf")
    with pytest.warns(UserWarning, match="without Pango"):
        named("שלום").draw(output=io.BytesIO(), fmt="pdf")


@needs_pango
def test_a_font_file_is_used():
    if fonts.pango()[0].version() < 15600:
        pytest.skip("Pango loads files from version 1.56")
    path, pdf = font_manager.findfont("cmtt10"), io.BytesIO()
    plain, other = (Pen(x).width("illicit", 10) for x in ("sans-serif", fonts.checked_font(path)))
    nested().draw(output=pdf, fmt="pdf", font=path)
    assert other == pytest.approx(7 * 5.25, rel=0.01) and plain < 30
