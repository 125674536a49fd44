import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def state_of(names, *levels):
    g = gt.Graph(directed=False)
    g.add_edge_list([(v, v + 1) for v in range(len(names) - 1)])
    g.vp["name"] = g.new_vp("string", vals=list(names))
    return wsbm.NestedWeightedState(g, [np.array(level) for level in levels])


@pytest.fixture(scope="module")
def state():
    return state_of("abcdefgh", [0, 0, 1, 1, 2, 2, 3, 3], [0, 0, 1, 1])


def test_fits_are_matched_by_name_on_the_nodes_that_they_share(state):
    other = state_of("zhgfedc", [0, 0, 0, 1, 1, 2, 2])
    table = wsbm.agreement(state, other)
    assert table[["nodes", "groups_a", "groups_b"]].to_numpy().tolist() == [[6, 3, 3], [6, 2, 1]]
    assert table.overlap.tolist() == pytest.approx([1, 4 / 6])
    same = np.array([0, 0, 1, 1, 2, 2])
    expected = [gt.reduced_mutual_information(same, same), 0]
    assert table.reduced_mutual_information.tolist() == pytest.approx(expected)


def test_an_annotation_may_come_first_and_lack_values(state):
    sides = pd.Series(["x", "x", "x", "y", None, "y", "y"], list("hgfedcb"))
    table = wsbm.agreement(sides, state)
    assert table[["nodes", "groups_a", "groups_b"]].to_numpy().tolist() == [[6, 2, 4], [6, 2, 2]]
    assert table.overlap.tolist() == pytest.approx([3 / 6, 5 / 6])


def test_mistakes_are_named(state):
    with pytest.raises(ValueError, match="share no node"):
        wsbm.agreement(state, state_of("xy", [0, 1]))
    with pytest.raises(ValueError, match="several nodes are called 'a'"):
        wsbm.agreement(state, state_of("aa", [0, 1]))
    with pytest.raises(ValueError, match="no value for any node"):
        wsbm.agreement(state, [None] * 8)
    with pytest.raises(TypeError, match="expected a WeightedState"):
        wsbm.agreement([0, 1], [0, 1])
