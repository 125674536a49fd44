"""Trade between countries: as it is, corrected for their size, and for distance too."""

import graph_tool.all as gt
import numpy as np
import pandas as pd
from study import Study, group_counts

import gt_wsbm as wsbm

study = Study("trade", __doc__)
everything = study.read("world_trade_gravity", directed=True, zeros="keep")
g = gt.GraphView(everything, efilt=everything.ep.flow.a > 0)
gravity = ["log(distance)", "contiguous", "common_language", "common_currency", "trade_agreement"]
options = {
    "plain": {},
    "size": {"strength_corr": True},
    "distance": {"strength_corr": True, "regressors": gravity},
}
fits = {
    name: wsbm.fit(g, ["flow"], ["lognormal"], weights_only=True, seed=study.seed, **each)
    for name, each in options.items()
}

size = pd.Series(np.log([float(gdp) for gdp in g.vp.gdp]))
sources, targets, distances = g.get_edges([g.ep.distance]).T
for name, state in fits.items():
    groups = wsbm.groups(state)
    level = groups["level_0"].to_numpy()
    explained = size.groupby(level).transform("mean").var() / size.var()
    inside = level[sources.astype(int)] == level[targets.astype(int)]
    print(
        f"{name}: groups per level {group_counts(state)}, "
        f"{wsbm.log_odds(state, fits['plain']):,.0f} nats shorter, "
        f"{explained:.0%} of the variance of log GDP, "
        f"{np.median(distances[inside]):,.0f} km within groups"
    )
    for members in groups.groupby("level_0")["node"].agg(sorted):
        print("  " + " ".join(members))

print(wsbm.coefficients(fits["distance"]).round(2))
fits["size"].draw(output=study.path("blocs"), names=True)
