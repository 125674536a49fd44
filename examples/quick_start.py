"""Fit a bundled network, look at the result, and write a report: python quick_start.py [FOLDER]"""

import sys
from pathlib import Path

import graph_tool.collection

import gt_wsbm as wsbm

out = Path(sys.argv[1] if len(sys.argv) > 1 else "result")
out.mkdir(parents=True, exist_ok=True)

# Characters of Les Misérables, and the number of scenes that each two of them share.
g = graph_tool.collection.data["lesmis"].copy()
g.ep["scenes"] = g.ep["value"]
del g.ep["value"]

state = wsbm.fit(g, recs=["scenes"], seed=1)
state.print_summary()
print(wsbm.groups(state).head(10))
print(wsbm.pairs(state).round(2).head(10))

state.draw(output=out / "hierarchy.pdf")
wsbm.plot.matrix(state).figure.savefig(out / "matrix.pdf")
wsbm.plot.weight_fit(state, one_group=True).figure.savefig(out / "weights.pdf")
print("Open", wsbm.report(state, out / "report.html", title="Les Misérables"))
