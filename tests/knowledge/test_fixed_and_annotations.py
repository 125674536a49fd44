import copy
import math
import pickle
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hierarchies import all_hierarchies, canonical, p_value, tiny_case

import gt_wsbm as wsbm
from gt_wsbm._graph_tool import gt
from gt_wsbm.states.access import engine_of, memberships, problem_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def four_groups(inside, seed=0, size=200, degree=10):
    """``inside`` is the share of the edges within the groups; 0.25 means that there are none."""
    densities = degree * inside / size, degree * (1 - inside) / (3 * size)
    g = wsbm.planted([size] * 4, densities, seed=seed)
    g.vp["name"] = g.new_vp("string", vals=[f"n{v}" for v in range(4 * size)])
    return g, np.array(list("abcd"))[g.vp.group.a]


def some(labels, share, seed=0):
    chosen = np.random.default_rng(seed).permutation(len(labels))[: int(share * len(labels))]
    return {f"n{v}": labels[v] for v in chosen}


def fit(g, **keywords):
    return wsbm.fit(g, [], seed=1, threads=1, **keywords)


def group_names(state):
    return wsbm.groups(state)["fixed"].astype(object).replace({np.nan: None}).to_numpy()


def overlap(state, truth):
    return gt.partition_overlap(memberships(state)[0], pd.factorize(truth)[0])


def urn_cost(groups, labels, concentration):
    """Draws the labels one by one from an urn for each group."""
    overall, seen, cost = Counter(x for x in labels if x is not None), Counter(), 0.0
    for group, label in zip(groups, labels, strict=True):
        if label is not None:
            prior = concentration * overall[label] / overall.total()
            cost -= math.log((seen[group, label] + prior) / (seen[group] + concentration))
            seen.update([group, (group, label)])
    return cost


def share_right(found, truth, given):
    """Of the nodes whose group was not given. Chance is 0.25."""
    return np.mean([found[v] == truth[v] for v in range(len(truth)) if f"n{v}" not in given])


def is_too_faint(g):
    """Whether one group is a shorter description than the planted ones."""
    planted, one = (wsbm.NestedWeightedState(g, bs) for bs in ([g.vp.group], None))
    return one.entropy() < planted.entropy()


def test_five_percent_fixed_find_and_name_groups_that_do_not_pay_alone():
    """So near the threshold, about one draw in fifty is missed."""
    shares = []
    for draw in range(3):
        g, truth = four_groups(0.57, draw)
        assert is_too_faint(g)
        given = some(truth, 0.05, draw)
        with warnings.catch_warnings(action="ignore"):
            shares.append(share_right(group_names(fit(g, fixed=given)), truth, given))
    assert np.median(shares) > 0.7


def test_groups_too_faint_to_shorten_the_description_are_filled_from_the_posterior():
    """In about one draw of ten they shorten it after all, and the fit has nothing to say."""
    filled = []
    for draw in range(5):
        g, truth = four_groups(0.53, draw)
        given = some(truth, 0.08, draw)
        with warnings.catch_warnings(action="ignore"):
            state = fit(g, fixed=given)
        if any("too faint to shorten" in line for line in state.fit_info["warnings"]):
            filled.append(share_right(group_names(state), truth, given))
    assert len(filled) >= 3
    assert np.mean(filled) > 0.6


@pytest.mark.parametrize("seed", range(3))
def test_fixed_nodes_make_no_groups_in_noise(seed):
    g, truth = four_groups(0.25, seed)
    with pytest.warns(UserWarning, match="nearly all free nodes"):
        state = fit(g, fixed=some(truth, 0.05))
    assert np.bincount(memberships(state)[0]).max() > 0.9 * len(truth)


@pytest.mark.parametrize("seed", range(2))
def test_free_nodes_form_groups_of_their_own_and_wrong_labels_still_hold(seed):
    g, truth = four_groups(0.85, seed, size=50)
    state = fit(g, fixed={f"n{v}": "A" for v in [*range(10), 199]} | {"n60": "B"})
    names = group_names(state)
    assert overlap(state, truth) > 0.95
    commonest = [Counter(names[truth == group]).most_common(1)[0][0] for group in "abcd"]
    assert commonest == ["A", "B", None, None]
    assert names[[0, 1, 60, 199]].tolist() == ["A", "A", "B", "A"]


@pytest.mark.parametrize("seed", range(2))
def test_true_annotations_find_faint_groups(seed):
    g, truth = four_groups(0.56, seed)
    assert is_too_faint(g)
    given = some(truth, 0.7, seed)
    groups = wsbm.groups(fit(g, annotations=given)).level_0
    commonest = pd.Series(truth).groupby(groups.to_numpy()).agg(lambda labels: labels.mode()[0])
    assert len(commonest) == 4
    assert share_right(commonest[groups].to_numpy(), truth, given) > 0.7


@pytest.mark.parametrize("seed", range(2))
def test_annotations_too_faint_to_shorten_the_description_still_predict_the_missing_ones(seed):
    g, truth = four_groups(0.5, seed)
    with pytest.warns(UserWarning, match="too faintly to shorten"):
        state = fit(g, annotations=some(truth, 0.25, seed))
    table = wsbm.predict_annotations(state)
    right = np.mean(table.annotation == truth[table.index])
    assert len(table) == 600
    assert right > 0.55
    assert table.probability.mean() == pytest.approx(right, abs=0.12)
    assert wsbm.annotation_evidence(state, threads=1) > 5


def test_noisy_annotations_are_predicted_no_surer_than_they_are():
    g, truth = four_groups(0.85, size=100)
    rng = np.random.default_rng(0)
    noisy = np.where(rng.random(400) < 0.4, rng.permutation(truth), truth)
    plain, labels = fit(g), some(noisy, 0.5)
    for state, label in ((fit(g, annotations=labels), None), (plain, labels)):
        table = wsbm.predict_annotations(state, label)
        assert np.mean(table.annotation == truth[table.index]) > 0.95
        assert table.probability.mean() == pytest.approx(0.7, abs=0.08)
        assert table.filter(like="p(").sum(axis=1).to_numpy() == pytest.approx(1)
        assert wsbm.annotation_evidence(state, label, threads=1) > 40


def test_the_evidence_of_a_label_is_the_urns():
    g, truth = four_groups(0.8, size=20)
    state, labels = wsbm.WeightedState(g, b="group"), [*truth[5:], *[None] * 5]
    related = [math.exp(-urn_cost(truth, labels, 2.0**k)) for k in range(-4, 12)]
    expected = math.log(np.mean(related)) + urn_cost(truth, labels, 1e12)
    assert wsbm.annotation_evidence(state, labels) == pytest.approx(expected)
    with pytest.raises(ValueError, match="no annotations"):
        wsbm.annotation_evidence(state)
    with pytest.raises(ValueError, match="every node has a label"):
        wsbm.predict_annotations(state, "group")


@pytest.mark.parametrize(("inside", "labels"), [(0.25, 2), (0.25, 30), (0.8, 4), (0.8, 30)])
def test_random_annotations_change_nothing(inside, labels):
    g, truth = four_groups(inside, size=60)
    noise = np.random.default_rng(0).integers(labels, size=len(truth))
    plain, state = fit(g), fit(g, annotations=noise)
    assert gt.partition_overlap(memberships(state)[0], memberships(plain)[0]) == 1
    assert state.entropy() - plain.entropy() == pytest.approx(
        urn_cost(noise * 0, noise, 1e9), abs=0.1
    )
    assert wsbm.annotation_evidence(state, threads=1) < 1


def test_auto_and_the_sides_of_a_network_work_with_both():
    densities = np.kron([[0, 1], [1, 0]], np.ones((2, 2))) * 0.5
    means = np.kron(np.ones((2, 2)), [[3, 0], [0, 3]])
    g = wsbm.planted([20] * 4, densities, "lognormal", mu=means, sigma=0.5, seed=1)
    truth = g.vp.group.a
    state = wsbm.fit(
        g, ["weight"], pclabel=truth // 2, fixed={0: "x", 20: "y"}, annotations=truth % 2, seed=1
    )
    assert overlap(state, truth) == 1
    assert group_names(state)[[5, 25, 45]].tolist() == ["x", "y", None]


@pytest.mark.parametrize("sweep", ["mcmc_sweep", "gibbs_sweep", "multiflip_mcmc_sweep"])
@pytest.mark.parametrize("levels", [1, 2])
def test_chains_keep_the_exact_posterior(sweep, levels):
    fixed, labels, beta = ["x", None, "y", None, "x"], ["u", "u", "v", None, "v"], 0.5
    case = tiny_case(5, False, "discrete-geometric", levels)
    allowed = [bs for bs in all_hierarchies(5, levels) if bs[0][0] == bs[0][4] != bs[0][2]]
    lengths = np.array([case.reference(bs, True) + urn_cost(bs[0], labels, 0.5) for bs in allowed])
    chances = np.exp(-beta * (lengths - lengths.min()))
    chances /= chances.sum()

    start = wsbm.NestedWeightedState(case.g, allowed[0], **case.args, annotations=labels)
    held = problem_of(start).annotations.at(0.5)
    state = start.copy(annotations=held, fixed=fixed)
    assert state.entropy() == pytest.approx(lengths[0])
    engine, ends, moved = engine_of(state), [], 0
    for index in np.random.default_rng(1).choice(len(allowed), 800, p=chances):
        engine.reset(engine.problem, [np.array(b) for b in allowed[index]])
        getattr(state, sweep)(beta=beta, niter=3)
        ends.append(canonical(engine.partitions()))
        moved += ends[-1] != allowed[index]
    assert moved > 100
    assert p_value(ends, dict(zip(allowed, chances, strict=True))) > 1e-4


def test_copies_pickles_and_saved_fits_keep_what_is_known(tmp_path):
    g, truth = four_groups(0.8, size=20)
    state = fit(g, fixed={"n0": ("a", 1), "n30": 7}, annotations=some(truth, 0.5))
    state.mcmc_sweep(beta=0.2, niter=5)  # A concentration fitted afresh would differ.
    state.save(tmp_path / "fit.wsbm")
    loaded = wsbm.load(tmp_path / "fit.wsbm")
    for other in (loaded, copy.deepcopy(state), pickle.loads(pickle.dumps(state))):
        assert other.entropy() == pytest.approx(state.entropy())
        assert group_names(other).tolist() == group_names(state).tolist()
    assert group_names(loaded)[[0, 30]].tolist() == [("a", 1), 7]


def test_graph_tools_minimiser_keeps_fixed_nodes():
    g, _ = four_groups(0.85, size=25)
    arguments = {"fixed": {"n0": "A", "n1": "B", "n99": "A"}}
    b = gt.minimize_blockmodel_dl(g, state=wsbm.WeightedState, state_args=arguments).b.a
    assert b[0] == b[99] != b[1]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fixed": {"N0": "A"}}, "fixed is matched to the nodes by name"),
        ({"fixed": {"n0": None}}, "no value for any node"),
        ({"fixed": [1, 2]}, "each of the 20 nodes"),
        ({"fixed": "party"}, "no vertex property 'party'"),
        ({"fixed": {"n0": 1, "n19": 1}, "clabel": "group"}, "keep apart"),
        ({"fixed": {"n0": 1, "n1": 2}, "B_max": 1}, "B_max must be at least 2"),
        ({"fixed": {"n0": 1, "n1": 2}, "bs": [[0] * 20]}, r"bs\[0\] must keep"),
        ({"annotations": np.linspace(0, 1, 20)}, "cut them into classes"),
        ({"annotations": "name"}, "a label of its own"),
        ({"annotations": {"n0": "A", "n1": "A"}}, "only the label 'A'"),
    ],
)
def test_mistakes_are_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        fit(four_groups(0.8, size=5, degree=3)[0], **keywords)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ([-1, 0, 1, 1], (0, 1)),
        ([-1, 0, 1, None], (-1, 0, 1)),
        ([-1, 1, 1, 1], (-1, 1)),
        ([-2, -1, 0, 0], (-2, -1, 0)),
    ],
)
def test_minus_one_is_missing_unless_it_is_plainly_a_label(labels, names):
    state = wsbm.WeightedState(four_groups(0.8, size=5, degree=3)[0], annotations=labels * 5)
    assert problem_of(state).annotations.names == names


def test_only_states_with_the_same_annotations_compare():
    g, truth = four_groups(0.8, size=20)
    assert wsbm.log_odds(fit(g), fit(g, fixed={"n0": 1, "n1": 2})) > 0
    with pytest.raises(ValueError, match="different annotations"):
        wsbm.log_odds(fit(g), fit(g, annotations=truth))
