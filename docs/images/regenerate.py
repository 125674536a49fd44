"""Run the case studies, and redraw the manual's pictures of them and of the report.

./run python docs/images/regenerate.py DATA_FOLDER
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

import gt_wsbm as wsbm

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"


def run_studies(data, folder):
    for study in ("migrations", "votes", "connectome"):
        start = time.perf_counter()
        script = [sys.executable, EXAMPLES / f"{study}.py", data]
        subprocess.run([*script, "--out", folder, "--format", "png"], check=True)
        print(f"{study} took {time.perf_counter() - start:.0f} s\n", flush=True)


def draw_front_picture_and_report(data, folder):
    edges, nodes = (data / f"un_migrations_2015_net.{part}.csv.gz" for part in ("edges", "nodes"))
    g = wsbm.read_network(edges, directed=True, nodes=nodes)
    state = wsbm.fit(g, ["net_migrant_stock"], ["lognormal"], seed=1)
    areas = [
        area.replace("Latin America and the Caribbean", "Lat. Am.") for area in g.vp.major_area
    ]
    state.draw(output=folder / "hierarchy.png", label=areas)
    page = wsbm.report(state, folder / "report.html", title="Migrations, 2015", label="region")
    chromium = shutil.which("chromium")
    if chromium is None:
        print("report.png is left as it is: chromium is not on PATH")
        return
    with page.open("a") as file:
        file.write("<script>document.querySelector('#group-table td').click()</script>")
        file.write("<style>html { overflow: clip } body { position: fixed; inset: 0 }</style>")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    flags += ["--disable-component-update", "--disable-sync", "--virtual-time-budget=1000"]
    flags += ["--window-size=1200,1170", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    shot = f"--screenshot={folder / 'report.png'}"
    subprocess.run([chromium, *flags, shot, page.as_uri()], check=True, capture_output=True)


def shrink(source, side):
    image = Image.open(source).convert("RGB")
    image.thumbnail((side, side), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(HERE / source.name, optimize=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        run_studies(Path(sys.argv[1]), Path(name))
        draw_front_picture_and_report(Path(sys.argv[1]), Path(name))
        for picture in Path(name).glob("*.png"):
            shrink(picture, 1400 if picture.name == "hierarchy.png" else 1100)
