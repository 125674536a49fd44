"""The human connectome with two weights per edge, and the choice of a weight model."""

from study import Study, print_purities

import gt_wsbm as wsbm

study = Study("connectome", __doc__)
g = study.read("pit_connectome_463", directed=False)
weights = ["electrical_connectivity", "fractional_anisotropy"]
state = wsbm.fit(g, weights, ["lognormal", "logit-normal"], seed=study.seed)

print_purities(state, "hemisphere", "hemisphere")
print("Q per level:", wsbm.modularity(state).round(3).tolist())
q = wsbm.assortativity(state)
print(f"q_r from {q.min():.3f} to {q.max():.3f}, positive in {(q > 0).sum()} of {len(q)} groups")

table = wsbm.compare(g, weights[0], ["lognormal", "exponential"], seed=study.seed)
print(table.drop(columns="state").round(1))

anatomy = [f"{side} {region}" for side, region in zip(g.vp.hemisphere, g.vp.region, strict=True)]
state.draw(output=study.path("hierarchy"), label=anatomy)
study.save(wsbm.plot.assortativity(state, label="hemisphere"), "assortativity")
study.save(wsbm.plot.assortativity(state, label=anatomy, by_label=True), "anatomy")
study.save(wsbm.plot.weight_fit(state, rec=weights[0], one_group=True), "connectivity")
study.save(wsbm.plot.weight_fit(state, rec=weights[1], one_group=True), "anisotropy")
best, *rivals = table["state"]
study.save(wsbm.plot.weight_fit(best, others=rivals), "models")
