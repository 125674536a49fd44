"""The installed package finds two groups that only the weights show."""

import gt_wsbm as wsbm

g = wsbm.planted([20, 20], 1.0, "poisson", mean=(9, 2), seed=1)
state = wsbm.fit(g, ["weight"], ["poisson"], seed=1)
found = state.levels[0].b.a
assert len(set(found)) == len(set(zip(found, g.vp.group.a, strict=True))) == 2, found
