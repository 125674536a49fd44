"""The number of main groups, and the kind of their boundaries, against planted truths."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.coarsening.flows import Table
from gt_wsbm.coarsening.unions import Unions
from gt_wsbm.engine.partitions import adjusted_rand
from gt_wsbm.states.access import partitions, problem_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def main_of(state, **options):
    return wsbm.main_groups(state, **options).to_numpy()


def neighbour_graph(points, count=12):
    links = np.zeros((len(points),) * 2)
    nearest = KDTree(points).query(points, count + 1)[1][:, 1:]
    links[np.arange(len(points))[:, None], nearest] = 1
    return np.maximum(links, links.T)


FORMS = {"neighbours": (neighbour_graph, 450), "distances": (lambda x: squareform(pdist(x)), 90)}


def fit_points(form, draw):
    network, size = FORMS[form]
    return wsbm.fit(network(draw(size)), seed=1, effort="quick")


def camps(count, seed, nodes=240):
    """Within a camp, ties fall off along a line."""
    rng, camp = np.random.default_rng(seed), np.arange(nodes) % count
    apart, same = squareform(pdist(rng.random((nodes, 1)))), np.equal.outer(camp, camp)
    ties = np.triu(rng.random(apart.shape) < np.where(same, 0.7 * np.exp(-4 * apart), 0.01), 1)
    return (ties | ties.T).astype(float), camp


@pytest.mark.parametrize("directed", [False, True])
def test_the_information_of_flows_is_the_mutual_information_of_their_ends(directed):
    rng = np.random.default_rng(0)
    kinds, (sources, targets) = rng.integers(2, size=60), rng.integers(9, size=(2, 60))
    amounts, groups = rng.random(60), np.arange(9) % 4
    expected = 0.0
    for kind in range(2):
        joint = np.zeros((4, 4))
        np.add.at(joint, (groups[sources], groups[targets]), amounts * (kinds == kind))
        joint = joint if directed else (joint + joint.T) / 2
        by_chance = np.outer(joint.sum(axis=1), joint.sum(axis=0)) / joint.sum()
        expected += np.sum(joint[joint > 0] * np.log(joint[joint > 0] / by_chance[joint > 0]))
    table = Table(kinds, sources, targets, amounts, directed)
    assert table.information(groups) == pytest.approx(expected)


def test_the_unions_are_the_best_that_enumeration_finds():
    densities = np.random.default_rng(1).random((7, 7)) ** 2
    g = wsbm.planted([10] * 7, (densities + densities.T) / 2, seed=1)
    state = wsbm.WeightedState(g, b=g.vp.group)
    unions = Unions(problem_of(state), partitions(state)[0], 0)
    for count, found in unions.ladder([1, 2, 3]).items():
        every = itertools.product(range(count), repeat=7)
        assert unions.gain(found) == pytest.approx(
            max(unions.gain(np.array(each)) for each in every)
        )


PLANTED = {
    "many": ([12] * 40, (0.9, 0.004), "poisson", {"mean": (6, 2)}),
    "unequal": ([15, 20, 30, 60, 120], (0.7, 0.03), "lognormal", {"mu": (1, 0)}),
    "disassortative": ([30, 40, 50], (0.02, 0.5), "lognormal", {"mu": 0}),
    "in the weights": ([12, 15, 20, 25, 30, 40], 1.0, "normal", {"mean": (2.5, 0)}),
    "light inside": ([40] * 3, 0.5, "lognormal", {"mu": (0, 2.5)}),
}


@pytest.mark.parametrize("design", PLANTED)
def test_planted_groups_are_the_main_groups_and_no_slices(design):
    *arguments, parameters = PLANTED[design]
    g = wsbm.planted(*arguments, **parameters, seed=1)
    state = wsbm.fit(g, ["weight"], seed=1, effort="quick")
    assert adjusted_rand(main_of(state), g.vp.group.a) == 1
    assert set(wsbm.boundaries(state)["kind"]) == {"gap"}


@pytest.mark.parametrize("density", [0.1, 1.0])
def test_noise_is_one_main_group(density):
    g = wsbm.planted([100], density, "lognormal", mu=0, seed=1)
    assert not main_of(wsbm.fit(g, ["weight"], seed=1)).any()


def test_classes_of_size_are_one_main_group():
    rng, pairs = np.random.default_rng(0), np.column_stack(np.triu_indices(80, 1))
    weights = rng.lognormal(rng.normal(size=80)[pairs].sum(axis=1), 0.5)
    table = pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1], "weight": weights})
    state = wsbm.fit(table, ["weight"], ["lognormal"], edge_model="complete", seed=1)
    assert wsbm.groups(state)["level_0"].nunique() > 3
    assert not main_of(state).any()


@pytest.mark.parametrize("form", FORMS)
def test_separate_clouds_are_the_main_groups(form):
    rng, centres = np.random.default_rng(1), np.array([[0, 0], [10, 0], [0, 10]])
    state = fit_points(form, lambda n: centres[np.arange(n) % 3] + rng.normal(size=(n, 2)))
    main = main_of(state)
    assert wsbm.groups(state)["level_0"].nunique() > 9
    assert adjusted_rand(main, np.arange(len(main)) % 3) == 1
    assert set(wsbm.boundaries(state)["kind"]) == {"gap"}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dimensions", [2, 5])
def test_slices_of_one_cloud_have_no_gap(form, dimensions):
    state = fit_points(form, lambda n: np.random.default_rng(1).normal(size=(n, dimensions)))
    assert "gap" not in set(wsbm.boundaries(state, groups=4)["kind"])
    assert "gap" not in set(wsbm.boundaries(state)["kind"])


@pytest.mark.parametrize("count", [2, 3])
def test_camps_are_not_cut_along_their_inner_gradient(count):
    matrix, camp = camps(count, seed=count)
    state = wsbm.fit(matrix, seed=1)
    assert wsbm.groups(state)["level_0"].nunique() >= 2 * count
    assert adjusted_rand(main_of(state), camp) == 1


def test_any_number_is_met_exactly_by_unions_of_the_finest_groups():
    state = fit_points("neighbours", lambda n: np.random.default_rng(2).random((n, 2)))
    finest, entropy = wsbm.groups(state)["level_0"].to_numpy(), state.entropy()
    for count in (1, 7, 33, finest.max() + 1):
        main = main_of(state, groups=count)
        assert len(set(main)) == count
        assert len(set(zip(finest, main, strict=True))) == finest.max() + 1
        assert np.all(np.diff(np.bincount(main)) <= 0)
    assert state.entropy() == entropy
    with pytest.raises(ValueError, match="B_min=400"):
        main_of(state, groups=400)


def test_sides_and_fixed_groups_are_never_joined():
    matrix, _ = camps(2, seed=1)
    side = np.arange(len(matrix)) // 2 % 2
    sided = wsbm.fit(matrix, pclabel=side, seed=1, effort="quick")
    for count in (None, 2, 3):
        assert pd.crosstab(main_of(sided, groups=count), side).gt(0).sum(axis=1).max() == 1
    fixed = wsbm.fit(matrix, fixed={"0": "a", "2": "b", "4": "c"}, seed=1, effort="quick")
    for count in (None, 3, 4):
        assert len(set(main_of(fixed, groups=count)[[0, 2, 4]])) == 3
    with pytest.raises(ValueError, match="at least 3 main groups"):
        main_of(fixed, groups=2)


def test_layers_whose_patterns_cancel_keep_their_groups():
    changes = [{"mean": (9, 2)}, {"mean": (2, 9)}]
    g = wsbm.planted([20, 20], 0.6, "poisson", layers=changes, seed=1)
    state = wsbm.fit(g, ["weight"], ["poisson"], ec="layer", seed=1)
    assert adjusted_rand(main_of(state), g.vp.group.a) == 1


def test_forced_cuts_of_noise_are_no_gaps():
    state = wsbm.fit(wsbm.planted([200], 0.06, seed=1), [], B_min=4, main_groups=4, seed=1)
    assert set(wsbm.boundaries(state)["kind"]) == {"gradient"}


def test_slices_of_separate_clouds_have_gaps_between_the_clouds_alone():
    rng, centres = np.random.default_rng(1), np.array([[0, 0], [12, 0], [0, 12]])
    state = fit_points("neighbours", lambda n: centres[np.arange(n) % 3] + rng.normal(size=(n, 2)))
    main, table = main_of(state, groups=9), wsbm.boundaries(state, groups=9)
    cloud = np.zeros(9, int)
    cloud[main] = np.arange(len(main)) % 3
    assert set(table["kind"]) == {"gap", "gradient"}
    assert np.array_equal(table["kind"] == "gap", cloud[table["first"]] != cloud[table["second"]])


def test_two_chains_of_slices_have_one_gap():
    state = fit_points(
        "neighbours", lambda n: np.linspace([0], [1], n) + (np.arange(n)[:, None] >= n // 2)
    )
    assert list(wsbm.boundaries(state, groups=8)["kind"]).count("gap") == 1


def test_the_patches_of_a_lattice_shade_into_each_other():
    state = wsbm.fit(gt.lattice([20, 20]), seed=1)
    assert "gradient" in set(wsbm.boundaries(state)["kind"])


def test_groups_without_any_edges_have_boundaries_and_a_report(tmp_path):
    state = wsbm.WeightedState(gt.Graph(6), b=np.arange(6) % 3)
    assert set(wsbm.boundaries(state, groups=3)["density"]) == {0}
    assert wsbm.report(state, tmp_path / "report.html").exists()
