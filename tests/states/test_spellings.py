"""graph-tool 3's keywords work on every version."""

import pytest
from state_cases import random_case, two_groups

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt


def respelled(args):
    return {"rec" if name == "recs" else name: value for name, value in args.items()}


@pytest.mark.parametrize("base", [wsbm.WeightedState, gt.BlockState])
def test_the_states(base):
    case = random_case(0, ["normal", "poisson"])
    args = respelled(case.args)
    nested = wsbm.NestedWeightedState(case.g, case.bs, base_state=base, base_state_args=args)
    assert nested.entropy() == case.state("nested").entropy()
    assert wsbm.WeightedState(case.g, case.bs[0], **args).entropy() == case.state("flat").entropy()
    assert nested.entropy(rec=False) == nested.entropy(recs=False) != nested.entropy()
    assert nested.copy(rec=args["rec"][1:], rec_types=["poisson"]).rec_types[0].name == "poisson"


def test_fit():
    g, args = two_groups()
    assert wsbm.fit(g, **respelled(args), seed=1).entropy() == wsbm.fit(g, **args, seed=1).entropy()


def test_both_spellings_at_once_are_refused():
    g, args = two_groups()
    for make in (wsbm.WeightedState, wsbm.NestedWeightedState, wsbm.fit):
        with pytest.raises(TypeError, match="give one of them"):
            make(g, rec=args["recs"], **args)
    with pytest.raises(TypeError, match="both a keyword and in base_state_args"):
        wsbm.NestedWeightedState(g, base_state_args=args, **args)
    with pytest.raises(TypeError, match="no base_state but"):
        wsbm.NestedWeightedState(g, base_state=gt.OverlapBlockState)


def test_a_level_that_is_asked_for_the_next_speaks_for_the_hierarchy():
    case = random_case(1, ["normal"])
    nested, levels = case.state("nested"), [case.state("flat")]
    for b in case.bs[1:]:
        levels.append(levels[-1]._get_block_state(b=b, final=b is case.bs[-1]))
    for switches in ({}, {"recs": False}, {"beta_dl": 0.5}):
        assert levels[0].entropy(**switches) == pytest.approx(nested.entropy(**switches))
    shares = [level.entropy(propagate=False) for level in levels]
    assert shares == pytest.approx([nested.level_entropy(index) for index in range(3)])
