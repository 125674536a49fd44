"""How many main groups there are. The first of these that applies decides:

1. The finest groups, if the network is a plain block model of them.
2. The islands, if gaps part the network into regions that have no valley inside.
3. The number beyond which a further group explains too little to be worth naming.
"""

from __future__ import annotations

import numpy as np

from gt_wsbm.coarsening.islands import islands_of
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.problem import Labels

# Groups that explain fewer nats for each nat of naming differ in nothing but size.
_LEAST_EVIDENCE = 0.2
# The finest distinctions are those lost by keeping this share of the groups. In a block model they
# explain at least so much of what its average distinction does.
_COARSER, _EVEN = 0.77, 0.55
# In shares of what the finest groups explain: the price of all their naming, and of one group.
_PRICE_OF_NAMING, _PRICE_OF_GROUP = 0.65, 0.007
# So many other numbers are named, if they are no further behind than the price of one group.
_MOST_ALTERNATIVES = 2


def coarsen(unions: Unions) -> Coarsening:
    ladder = unions.ladder(unions.counts())
    if len(ladder) == 1 or _is_block_model(unions, ladder):
        chosen = [max(ladder)]
    else:
        chosen = _worth_naming(unions, ladder)
        islands = islands_of(unions, ladder, chosen[0])
        if islands is not None and unions.allows(islands):
            chosen = [int(islands.max()) + 1]
            ladder = dict(sorted((ladder | {chosen[0]: islands}).items()))
    parents = np.array([unions.by_size(each) for each in ladder.values()])
    explained = np.clip([unions.gain(each) / unions.whole for each in parents], 0, 1)
    return Coarsening(unions.finest, parents, explained, np.array(chosen))


def _is_block_model(unions: Unions, ladder: dict[int, Labels]) -> bool:
    """Whether the finest groups are about equally distinct, and nothing varies within them."""
    finest, table = unions.identity, unions.table
    coarser = ladder[max(k for k in ladder if k <= max(_COARSER * len(finest), min(ladder)))]
    last_gain = unions.whole - unions.gain(coarser)
    if last_gain < _LEAST_EVIDENCE * (unions.naming(finest) - unions.naming(coarser)):
        return False
    # Here the ends of the flow are named and not the nodes, which is fair to small, sparse groups.
    flow = np.bincount(
        np.append(table.sources, table.targets), np.tile(table.amounts, 2), len(finest)
    )
    last_share = 1 - unions.naming(coarser, flow) / unions.naming(finest, flow)
    return last_gain >= _EVEN * last_share * unions.whole and unions.are_uniform


def _worth_naming(unions: Unions, ladder: dict[int, Labels]) -> list[int]:
    """The best number of groups, and then those that are nearly as good."""
    worth: dict[int, float] = {}
    all_naming = unions.naming(unions.identity)
    for count, parents in ladder.items():
        gain, naming = unions.gain(parents), unions.naming(parents)
        if gain >= _LEAST_EVIDENCE * naming or not worth:
            price = _PRICE_OF_NAMING * naming / all_naming + _PRICE_OF_GROUP * count
            worth[count] = gain / unions.whole - price
    # The fit has shown that there are groups, so one group is the answer only for lack of others.
    if len(worth) > 1:
        worth.pop(1, None)
    ranked = sorted(worth, key=lambda count: -worth[count])[: 1 + _MOST_ALTERNATIVES]
    return [count for count in ranked if worth[count] > worth[ranked[0]] - _PRICE_OF_GROUP]
