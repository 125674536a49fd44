"""Net migration between countries, fitted without and with the numbers of migrants."""

import numpy as np
from study import Study, group_counts, purity

import gt_wsbm as wsbm

study = Study("migrations", __doc__)
g = study.read("un_migrations_2015_net", directed=True)
fits = {
    "unweighted": wsbm.fit(g, [], seed=study.seed),
    "weighted": wsbm.fit(g, ["net_migrant_stock"], ["geometric"], seed=study.seed),
}

rng = np.random.default_rng(study.seed)
for name, state in fits.items():
    print(f"{name}: groups per level {group_counts(state)}")
    # Small groups are pure by chance, so compare with the same labels dealt at random.
    for label in ("major_area", "region"):
        chance = np.mean([purity(state, rng.permutation(list(g.vp[label]))) for _ in range(20)])
        print(f"  {label} purity {purity(state, label):.2f} (shuffled labels {chance:.2f})")
    group_of = wsbm.groups(state).set_index("node")["level_0"]
    companions = group_of.index[group_of == group_of["United States of America"]]
    print(f"  group of the United States ({len(companions)}): {', '.join(companions[:8])}")
    state.draw(output=study.path(name))

weighted = fits["weighted"]
for name, one_group in (("fit", False), ("one group", True)):
    distance = wsbm.weight_distribution(weighted, one_group=one_group).distance
    print(f"Kolmogorov-Smirnov distance of the weights, {name}: {distance:.3f}")
study.save(wsbm.plot.weight_fit(weighted, one_group=True), "weights")
