"""How many main groups there are."""

from __future__ import annotations

import numpy as np

from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.search.found import Found


def coarsen(found: Found, seed: int) -> Coarsening:
    unions = Unions(found.problem, found.partitions[0], seed)
    ladder = unions.ladder(unions.counts())
    whole, naming = max(unions.whole, 1e-9), max(unions.naming(unions.identity), 1e-9)
    worth = {
        k: unions.gain(p) / whole - 0.5 * unions.naming(p) / naming - 0.01 * k
        for k, p in ladder.items()
    }
    ranked = sorted(worth, key=lambda k: -worth[k])
    parents = np.array([unions.by_size(each) for each in ladder.values()])
    explained = np.clip([unions.gain(each) / whole for each in parents], 0, 1)
    return Coarsening(unions.finest, parents, explained, np.array(ranked[:2]))
