"""Run the case studies, and redraw the pictures of the README and the manual.

./run python docs/images/regenerate.py DATA_FOLDER [NAME ...]

A name is that of a case study, or "front", "bipartite" or "report". The default is all.
"""

import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from PIL import Image

import gt_wsbm as wsbm

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
STUDIES = ("migrations", "votes", "connectome", "trade", "stages")

sys.path.insert(0, str(ROOT / "tests"))
from reporting.browser import CHROMIUM, Browser  # noqa: E402


def read(data, name, **options):
    edges, nodes = (data / f"{name}.{part}.csv.gz" for part in ("edges", "nodes"))
    return wsbm.read_network(edges, nodes=nodes, **options)


@cache
def migrations(data):
    g = read(data, "un_migrations_2015_net", directed=True)
    g.ep["migrants"] = g.ep.net_migrant_stock
    del g.ep["net_migrant_stock"]
    return wsbm.fit(g, ["migrants"], ["lognormal"], strength_corr=True, seed=1)


def draw_front(data, folder):
    migrations(data).draw(output=folder / "hierarchy.png")


def draw_bipartite(data, folder):
    wsbm.fit(read(data, "kato1990"), ["visits"], seed=1).draw(output=folder / "bipartite.png")


def draw_report(data, folder):
    if CHROMIUM is None:
        sys.exit("the pictures of the report need chromium on PATH")
    path = folder / "report.html"
    wsbm.report(migrations(data), path, title="Migrations, 2015", label="region")
    browser = Browser(folder)
    try:
        page = browser.open(path, 1200, 900)
        page.call("Emulation.setScrollbarsHidden", hidden=True)
        photograph(page, "#flows", "#diagram-box", folder / "report-flows.png")
        page.click("#group-table [data-group='0']")
        page.run("scrollTo(0, 0)")
        photograph(page, "header", "#hierarchy", folder / "report.png")
    finally:
        browser.close()


def photograph(page, first, last, path):
    """From the top of one element to the foot of another."""
    (top,) = page.each(first, "it.getBoundingClientRect().top + scrollY - 16")
    (foot,) = page.each(last, "it.getBoundingClientRect().bottom + scrollY + 8")
    clip = {"x": 0, "y": top, "width": 1200, "height": foot - top, "scale": 1}
    path.write_bytes(page.screenshot(captureBeyondViewport=True, clip=clip))


def shrink(source, width):
    image = Image.open(source).convert("RGB")
    image.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    # A palette would tint the report's pale greys.
    if not source.name.startswith("report"):
        image = image.quantize(256, Image.Quantize.MAXCOVERAGE)
    image.save(HERE / source.name, optimize=True)


def redraw(data, name, folder):
    start = time.perf_counter()
    if name in STUDIES:
        script = [sys.executable, ROOT / "examples" / f"{name}.py", data]
        subprocess.run([*script, "--out", folder, "--format", "png"], check=True)
    else:
        PICTURES[name](data, folder)
    for picture in folder.glob("*.png"):
        shrink(picture, 1400 if name == "front" else 1200 if name == "report" else 1100)
    print(f"{name} took {time.perf_counter() - start:.0f} s\n", flush=True)


PICTURES = {"front": draw_front, "bipartite": draw_bipartite, "report": draw_report}

if __name__ == "__main__":
    names = sys.argv[2:] or [*STUDIES, *PICTURES]
    if len(sys.argv) < 2 or not set(names) <= {*STUDIES, *PICTURES}:
        sys.exit(__doc__)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            redraw(Path(sys.argv[1]), name, Path(folder))
