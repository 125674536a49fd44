"""The synapses of eight worms, from birth to adulthood, as layers under one hierarchy."""

from study import Study, print_purities

import gt_wsbm as wsbm

study = Study("stages", __doc__)
g = study.read("celegans_witvliet_stages", directed=True, layer="layer")
state = wsbm.fit(g, ["synapses"], effort="thorough", seed=study.seed)
print_purities(state, "type", "cell type")
print(f"log odds that the stages differ: {wsbm.layer_evidence(state):,.0f}")

periods = wsbm.merge_layers(state, ordered=True)
print(f"periods: {periods.layer_bins}")
print(f"log odds for the periods, against a bin for each: {wsbm.log_odds(periods, state):,.0f}")

first, *_, last = state.layer_names
table = wsbm.layer_differences(state, first, last)
print(table[table["clear"]].groupby("quantity")["difference"].agg(["size", "min", "max"]))
print(table.head(5).round(2).to_string())

study.save(wsbm.plot.matrix(periods, label="type"), "matrix")
