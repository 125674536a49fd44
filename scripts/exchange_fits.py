"""``exchange_fits.py FOLDER [NAME]``: save a fit there as NAME, or open all that are there."""

import json
import math
import sys
from pathlib import Path

import gt_wsbm as wsbm


def summary(state: wsbm.NestedWeightedState) -> dict:
    return {"length": state.entropy(), "groups": wsbm.groups(state).to_csv()}


def save(path: Path) -> None:
    g = wsbm.planted([20, 20, 20], 0.5, "lognormal", mu=(2, 0), sigma=0.5, seed=1)
    g.vp["name"] = g.new_vp("string", vals=[f"né {index}" for index in range(60)])
    g.ep["kind"] = g.new_ep("string", vals=["ab"[int(x > 3)] for x in g.ep.weight.a])
    state = wsbm.fit(g, ["weight", "kind"], ["lognormal", "categorical"], seed=1)
    state.save(path)
    path.with_suffix(".json").write_text(json.dumps(summary(state)))


def check(path: Path) -> None:
    found, saved = summary(wsbm.load(path)), json.loads(path.with_suffix(".json").read_text())
    if found["groups"] != saved["groups"] or not math.isclose(found["length"], saved["length"]):
        sys.exit(f"{path} opens as another fit than was saved")
    print(f"opens the fit of {path.stem}")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    if len(sys.argv) > 2:
        save(folder / f"{sys.argv[2]}.wsbm")
    else:
        for each in sorted(folder.glob("*.wsbm")):
            check(each)
