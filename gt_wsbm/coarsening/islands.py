"""Regions that gaps part from each other, and that hold nothing but a continuum.

Slicing such a region explains much, since neighbours are alike. But no slice is a group.
"""

from __future__ import annotations

from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.coarsening.valleys import Neighbours, Valley, regions
from gt_wsbm.engine.problem import Labels

# A boundary above the first density is no valley at all, and one above the second may be a chance
# thinning of a cloud. Islands are parted by less than the third.
_FLAT, _SHALLOW, _DEEP = 0.65, 0.45, 0.3
# Next to no link crosses a void.
_VOID = 0.025
# Islands must explain this share of what the groups that they replace do; less if voids part them.
_KEPT, _KEPT_BY_VOIDS = 0.6, 0.25
# Deeper valleys within the islands may account for this share of what those explain.
_INNER_SHARE = 0.15
# Few pieces would straddle small islands, and so would many neighbours of a node.
_PIECES, _NEIGHBOURS = 3, 7


def islands_of(unions: Unions, ladder: dict[int, Labels], count: int) -> Labels | None:
    """Cut more finely than into ``count`` groups, and join the pieces that no valley parts."""
    if (rival := unions.gain(ladder[count])) <= 0:
        return None
    if unions.problem.describes_edges:
        neighbours = Neighbours.by_links(unions)
    else:
        neighbours = Neighbours.by_profiles(unions, ladder, _NEIGHBOURS)
    for pieces in [each for each in ladder if each >= _PIECES * (count + 2)] or [max(ladder)]:
        parents, valleys = _joined(neighbours, ladder[pieces], _FLAT)
        # If all the pieces are islands, there may be more.
        if parents.max() + 1 < pieces or any(each.density >= _DEEP for each in valleys):
            break
    if valleys and all(each.density < _DEEP for each in valleys):
        if unions.gain(parents) >= _KEPT * rival:
            return parents
    else:
        finer, valleys = _joined(neighbours, parents, _SHALLOW, valleys)
        parents, valleys = _joined(neighbours, finer, _DEEP, valleys)
        if unions.gain(finer) > (1 + _INNER_SHARE) * unions.gain(parents):
            return None
    are_voids = all(each.crossing < _VOID for each in valleys)
    return parents if are_voids and unions.gain(parents) >= _KEPT_BY_VOIDS * rival else None


def _joined(
    neighbours: Neighbours, parents: Labels, density: float, valleys: list[Valley] | None = None
) -> tuple[Labels, list[Valley]]:
    """Until no boundary is denser. In a round, each group joins the one it is least parted from."""
    valleys = neighbours.valleys(parents) if valleys is None else valleys
    while dense := [each for each in valleys if each.density > density]:
        closest: dict[int, Valley] = {}
        for each in sorted(dense, key=lambda each: each.density):
            closest |= {each.first: each, each.second: each}
        parents = regions(list(closest.values()), int(parents.max()) + 1)[parents]
        valleys = neighbours.valleys(parents)
    return parents, valleys
