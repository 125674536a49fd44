import numpy as np
import pandas as pd
import pytest

import gt_wsbm as wsbm
from gt_wsbm.adapters import grouping
from gt_wsbm.coarsening.quick import QuickGroups

anndata = pytest.importorskip("anndata")


@pytest.fixture
def adata(affinity, truth):
    obs = pd.DataFrame({"truth": truth}, index=[f"cell {number}" for number in range(len(truth))])
    return anndata.AnnData(np.zeros((len(truth), 2)), obs, obsp={"connectivities": affinity})


def is_recovered(adata, key="wsbm"):
    return adata.obs[key].tolist() == adata.obs.truth.astype(str).tolist()


def test_the_result_is_stored_as_scanpys_is_and_survives_a_file(adata, tmp_path):
    assert wsbm.tl.cluster(adata) is None
    adata.write_h5ad(tmp_path / "cells.h5ad")
    for each in (adata, anndata.read_h5ad(tmp_path / "cells.h5ad")):
        assert is_recovered(each) and list(each.obs.wsbm.cat.categories) == ["0", "1", "2"]
        params = each.uns["wsbm"]["params"]
        assert params == {"hierarchy": False, "random_state": 0, "obsp": "connectivities"}
        assert not each.uns["wsbm"]["is_continuum"]


@pytest.mark.filterwarnings("ignore:no gap")
@pytest.mark.parametrize("hierarchy", [False, True])
def test_a_copy_with_a_fixed_number_in_natural_order(adata, hierarchy):
    result = wsbm.tl.cluster(adata, groups=12, hierarchy=hierarchy, key_added="x", copy=True)
    assert list(adata.obs) == ["truth"] and not adata.uns
    assert list(result.obs.x.cat.categories) == [str(group) for group in range(12)]
    assert result.obs.x.nunique() == result.uns["x"]["params"]["groups"] == 12


def test_the_hierarchy_adds_levels_that_a_later_result_removes(adata, tmp_path):
    wsbm.tl.cluster(adata, hierarchy=True)
    assert is_recovered(adata)
    assert list(adata.obs) == ["truth", "wsbm", *adata.uns["wsbm"]["levels"]]
    assert (adata.obs.groupby("wsbm_level_0", observed=True).wsbm.nunique() == 1).all()
    adata.write_h5ad(tmp_path / "cells.h5ad")
    adata = anndata.read_h5ad(tmp_path / "cells.h5ad")
    wsbm.tl.cluster(adata)
    assert list(adata.obs) == ["truth", "wsbm"]


def test_a_continuum_is_noted(adata, truth, monkeypatch):
    monkeypatch.setattr(grouping, "quick_groups", lambda *_, **__: QuickGroups(truth, [4], True))
    with pytest.warns(UserWarning, match="continuum"):
        wsbm.tl.cluster(adata)
    assert adata.uns["wsbm"]["is_continuum"] and list(adata.uns["wsbm"]["alternatives"]) == [4]


def test_the_graph_can_be_named(adata, affinity):
    adata.obsp = {"connectivities": affinity[::-1, ::-1], "other": affinity}
    adata.uns["near"] = {"connectivities_key": "other"}
    assert not is_recovered(wsbm.tl.cluster(adata, copy=True))
    assert is_recovered(wsbm.tl.cluster(adata, obsp="other", copy=True))
    assert is_recovered(wsbm.tl.cluster(adata, neighbors_key="near", copy=True))
    for options, message in [
        ({"obsp": "near"}, "no graph 'near'.*'other'"),
        ({"neighbors_key": "far"}, "uns has those of 'near'"),
        ({"obsp": "other", "neighbors_key": "near"}, "give one"),
    ]:
        with pytest.raises(ValueError, match=message):
            wsbm.tl.cluster(adata, **options)


def test_a_graph_is_taken_unasked_only_if_it_is_the_only_one(adata, affinity):
    adata.obsp = {"a_distances": affinity[::-1, ::-1], "a_connectivities": affinity}
    assert is_recovered(wsbm.tl.cluster(adata, copy=True))
    assert "'a_connectivities'" in wsbm.as_graph(adata).gp.reading
    adata.obsp["b_connectivities"] = affinity
    with pytest.raises(ValueError, match=r"obsp=, among .*'b_connectivities'"):
        wsbm.tl.cluster(adata)
    with pytest.raises(ValueError, match=r"'b_connectivities'; pass one, as adata\.obsp"):
        wsbm.fit(adata)


@pytest.mark.parametrize("function", [wsbm.tl.cluster, wsbm.fit])
def test_without_a_graph(adata, function):
    del adata.obsp["connectivities"]
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors makes one"):
        function(adata)


@pytest.mark.filterwarnings("ignore:Observation names are not unique")
def test_repeated_names(adata):
    adata.obs_names = [f"cell {number % 60}" for number in range(len(adata))]
    wsbm.tl.cluster(adata)
    assert is_recovered(adata)
    g = wsbm.as_graph(adata)
    assert g.vp.truth.a.tolist() == adata.obs.truth.tolist() and "repeat" in g.gp.reading


@pytest.mark.filterwarnings("ignore::anndata.ImplicitModificationWarning")
def test_a_view_gets_the_result_and_its_parent_does_not(adata):
    view = adata[adata.obs.truth < 2]
    assert wsbm.as_graph(view).num_vertices() == 90
    wsbm.tl.cluster(view)
    assert is_recovered(view) and "wsbm" in view.uns
    assert "wsbm" not in adata.obs and not adata.uns


def test_a_backed_anndata(adata, tmp_path):
    adata.write_h5ad(tmp_path / "cells.h5ad")
    backed = anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")
    assert wsbm.as_graph(backed[:50]).num_vertices() == 50
    wsbm.tl.cluster(backed)
    assert is_recovered(backed)
    for data, copy in ((backed, True), (backed[:50], False)):
        with pytest.raises(ValueError, match="to_memory"):
            wsbm.tl.cluster(data, copy=copy)
    backed.file.close()
