"""Correlations between the votes of Brazil's deputies in 2009, and a shuffled control."""

import numpy as np
from study import Study, group_counts, print_purities

import gt_wsbm as wsbm

OPPOSITION = {"PSDB", "DEM", "PPS"}

study = Study("votes", __doc__)
g = study.read("brazil_chamber_2009", directed=False)
state = wsbm.fit(g, ["correlation"], ["arctanh-normal"], seed=study.seed)

camp = ["opposition" if party in OPPOSITION else "government" for party in g.vp["party"]]
print_purities(state, camp, "government/opposition")
print(wsbm.composition(state, camp, level=-1))

# The same values on other pairs of deputies: their distribution stays, and the groups go.
control = g.copy()
np.random.default_rng(study.seed).shuffle(control.ep["correlation"].a)
shuffled = wsbm.fit(control, ["correlation"], ["arctanh-normal"], seed=study.seed)
print(f"shuffled: groups per level {group_counts(shuffled)}")
for name, fit in (("fit", state), ("shuffled", shuffled)):
    distance = wsbm.weight_distribution(fit).distance
    print(f"Kolmogorov-Smirnov distance of the weights, {name}: {distance:.3f}")

state.draw(output=study.path("hierarchy"), label="party")
study.save(wsbm.plot.matrix(state, label="party"), "matrix")
study.save(wsbm.plot.weight_fit(state, others={"fit after shuffling": shuffled}), "weights")
