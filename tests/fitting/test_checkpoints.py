import pickle

import pytest

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.search import checkpoints

ARGUMENTS = {"recs": ["value"], "rec_types": ["geometric"], "seed": 1, "restarts": 4, "threads": 1}


@pytest.fixture
def g(monkeypatch):
    monkeypatch.setattr(checkpoints, "FIRST_PAUSE", 0.0)
    monkeypatch.setattr(checkpoints, "_MOST_SHARE", float("inf"))
    return gt.collection.data["celegansneural"]


def test_checkpoints_improve_and_do_not_change_the_result(g, tmp_path):
    seen = []
    state = wsbm.fit(g, **ARGUMENTS, effort="quick", checkpoint=seen.append)
    lengths = [each.entropy() for each in seen]
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[-1] == pytest.approx(state.entropy())
    assert all(each.fit_info["stopped_early"] for each in seen)

    again = wsbm.fit(g, **ARGUMENTS, effort="quick", checkpoint=tmp_path / "so-far.wsbm")
    assert wsbm.load(tmp_path / "so-far.wsbm").entropy() == pytest.approx(again.entropy())
    assert again.entropy() == wsbm.fit(g, **ARGUMENTS, effort="quick").entropy()


def test_a_checkpoint_that_fails_does_not_cost_the_fit(g, tmp_path):
    def disk_full(state):
        raise OSError("no space left")

    with pytest.raises(FileNotFoundError, match="absent"):
        wsbm.fit(g, **ARGUMENTS, checkpoint=tmp_path / "absent" / "fit.wsbm")
    with pytest.warns(UserWarning, match="without a checkpoint: no space"):
        assert wsbm.fit(g, effort="quick", checkpoint=disk_full).entropy() > 0


def test_a_copy_in_another_process_writes_nothing(g):
    written = []
    here = checkpoints.Checkpoints(written.append)
    pickle.loads(pickle.dumps(here)).offer(1.0, lambda: pytest.fail("fetched"), is_last=True)
    here.offer(1.0, lambda: "best", is_last=True)
    assert written == ["best"]
