"""Planting and replicating networks with node effects, offsets, simple edges and layers."""

from collections import Counter

import numpy as np
import pytest
import scipy.stats

import gt_wsbm as wsbm


def rows_of(g, *names):
    return g.get_edges([g.ep[name] for name in names])


def tally(g, by_node=False, by_layer=True):
    """The number of edges of each pair of groups, or of each node, in each layer."""
    groups = np.arange(g.num_vertices()) if by_node else g.vp.group.a
    rows = rows_of(g, "layer") if by_layer and "layer" in g.ep else g.get_edges()
    if by_node:
        return Counter((end, *rest) for u, v, *rest in rows.tolist() for end in (u, v))
    order = tuple if g.is_directed() else sorted
    return Counter((*order(groups[[u, v]].tolist()), *rest) for u, v, *rest in rows.tolist())


def ties(g):
    order = tuple if g.is_directed() else sorted
    rows = rows_of(g, "layer") if "layer" in g.ep else g.get_edges()
    return [(*order((u, v)), *rest) for u, v, *rest in rows.tolist()]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("model", "parameters"),
    [("exponential", {}), ("poisson", {}), ("geometric", {}), ("gamma", {"shape": 3})],
)
def test_planted_effects_and_regressors_scale_the_mean(model, parameters, directed):
    options = {"node_spread": 0.5, "coefficients": {"far": -0.7}, "directed": directed}
    g = wsbm.planted([60, 60], 1, model, mean=5, shuffle=True, seed=1, **parameters, **options)
    out, into = (g.vp.out_effect, g.vp.in_effect) if directed else (g.vp.effect, g.vp.effect)
    u, v, weight, far = rows_of(g, "weight", "far").T
    expected = 5 * np.exp(out.a[u.astype(int)] + into.a[v.astype(int)] - 0.7 * far)
    for part in (expected < np.median(expected), expected >= np.median(expected)):
        assert weight[part].sum() == pytest.approx(expected[part].sum(), rel=0.08)
    assert out.a.std() == pytest.approx(0.5, rel=0.25)


def test_planted_layers_differ_as_asked():
    layers = [{}, {"mu": (0, 3), "densities": 1}]
    g = wsbm.planted([20, 20], 0.5, "lognormal", mu=(3, 0), layers=layers, seed=2)
    u, v, weight, layer = rows_of(g, "weight", "layer").T
    inside = (u < 20) == (v < 20)
    means = [np.log(weight[inside & (layer == each)]).mean() for each in (0, 1)]
    assert means == pytest.approx([3, 0], abs=0.25)
    assert (layer == 1).sum() == 780


def test_a_functions_own_parameter_comes_before_the_option_of_its_name():
    g = wsbm.planted([5], 1, lambda rng, layers: layers, layers=7, seed=1)
    assert set(g.ep.weight.a) == {7}
    assert "layer" not in g.ep


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_spread": 1}, "give their model"),
        ({"model": "binomial", "N": 2, "p": 0.5, "node_spread": 1}, "takes no node_spread"),
        ({"model": "poisson", "mean": 1, "node_spread": -1}, "node_spread must be"),
        ({"model": "poisson", "mean": 1, "coefficients": {"weight": 1}}, "cannot be called"),
        ({"model": "poisson", "mean": 1, "layers": [{"maen": 2}]}, "did you mean 'mean'"),
        ({"layers": []}, "from 1 to"),
    ],
)
def test_bad_plantings_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        wsbm.planted([4, 4], 1, **options)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("loop", [False, True])
def test_a_simple_replicate_is_uniform_over_simple_graphs(directed, loop):
    g = wsbm.planted([4, 7], (0.7, 0.15), directed=directed, shuffle=True, seed=3)
    if loop:
        g.add_edge(0, 0)
    state = wsbm.WeightedState(g, g.vp.group, edge_model="simple")
    seen = Counter()
    for seed in range(150):
        drawn = state.sample_graph(seed=seed)
        assert tally(drawn) == tally(g)
        assert len(set(ties(drawn))) == g.num_edges()
        seen.update(ties(drawn))
    assert any(u == v for u, v in seen) == loop
    group = g.vp.group.a
    for pair in tally(g):
        order = tuple if directed else sorted
        counts = [n for ends, n in seen.items() if tuple(order(group[list(ends)])) == pair]
        assert scipy.stats.chisquare(counts).pvalue > 1e-3
    sizes = [len(set(ties(state.sample_graph(canonical=True, seed=s)))) for s in range(60)]
    assert len(set(sizes)) > 1
    assert np.mean(sizes) == pytest.approx(g.num_edges(), rel=0.08)


def test_a_complete_replicate_keeps_its_edges():
    g = wsbm.planted([5, 5], 1, "normal", mean=(3, 0), seed=4)
    state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], edge_model="complete")
    assert ties(state.sample_graph(canonical=True, seed=1)) == ties(g)


@pytest.mark.parametrize("edge_model", ["multigraph", "simple"])
@pytest.mark.parametrize("layer_model", ["independent", "shared-degrees", "shared-edges"])
def test_a_layered_replicate_keeps_what_its_model_fixes(layer_model, edge_model):
    layers = [{"mean": (9, 1)}, {"mean": (1, 9)}, {"densities": 0.1}]
    g = wsbm.planted([12, 12], 0.4, "poisson", mean=3, layers=layers, seed=5)
    model = {"ec": "layer", "layer_model": layer_model, "edge_model": edge_model}
    state = wsbm.WeightedState(g, g.vp.group, recs=["weight"], rec_types=["poisson"], **model)

    drawn = state.sample_graph(seed=1)

    assert tally(drawn) == tally(g)
    assert sorted(ties(drawn)) != sorted(ties(g))
    totals = [np.bincount(each.ep.layer.a, each.ep.weight.a) for each in (g, drawn)]
    np.testing.assert_array_equal(*totals)
    if edge_model == "simple":
        assert len(set(ties(drawn))) == g.num_edges()
    elif layer_model != "shared-edges":
        assert tally(drawn, True, by_layer=False) == tally(g, True, by_layer=False)
        assert (tally(drawn, True) == tally(g, True)) == (layer_model == "independent")
    fitted = wsbm.weight_distribution(state, layer=1)
    assert len(fitted.values) == (g.ep.layer.a == 1).sum()
    assert fitted.distance < 0.1


@pytest.mark.parametrize("model", ["lognormal", "gamma", "poisson"])
def test_replicates_and_distributions_follow_the_offset(model):
    parameters = {"lognormal": {"mu": 1}, "gamma": {"mean": 3, "shape": 9}, "poisson": {"mean": 3}}
    g = wsbm.planted([50, 50], 1, model, coefficients={"size": 1}, seed=6, **parameters[model])
    weights = {"recs": ["weight"], "rec_types": [model], "rec_params": [{"offset": "size"}]}
    state = wsbm.WeightedState(g, g.vp.group, **weights)

    drawn = state.sample_graph(seed=1)

    ours = scipy.stats.spearmanr(drawn.ep.weight.a, drawn.ep.offset.a).statistic
    assert ours == pytest.approx(scipy.stats.spearmanr(g.ep.weight.a, g.ep.size.a)[0], abs=0.03)
    assert wsbm.weight_distribution(state).distance < 0.02


@pytest.mark.parametrize("canonical", [False, True])
@pytest.mark.parametrize(("model", "parameter"), [("lognormal", "mu"), ("poisson", "mean")])
def test_a_corrected_replicate_has_the_planted_effects(model, parameter, canonical):
    shifts = {"node_spread": 0.5, "coefficients": {"far": -0.4}, parameter: (6, 3)}
    g = wsbm.planted([25, 25], 0.6, model, directed=True, layers=2, seed=7, **shifts)
    options = {"recs": ["weight"], "rec_types": [model], "ec": "layer", "regressors": ["far"]}
    state = wsbm.WeightedState(g, g.vp.group, strength_corr="shared", **options)

    drawn = state.sample_graph(canonical, seed=1)

    again = wsbm.WeightedState(drawn, drawn.vp.group, strength_corr="shared", **options)
    assert np.corrcoef(wsbm.effects(again)["in_effect"], g.vp.in_effect.a)[0, 1] > 0.85
    assert wsbm.coefficients(again)["estimate"].item() == pytest.approx(-0.4, abs=0.08)


def test_a_replicate_keeps_within_its_trials():
    g, rng = wsbm.planted([30], 0.5, seed=8), np.random.default_rng(8)
    trials = rng.integers(40, size=g.num_edges())
    g.ep["asked"], g.ep["yes"] = (g.new_ep("int", x) for x in (trials, rng.binomial(trials, 0.3)))
    state = wsbm.WeightedState(g, g.vp.group, recs=["yes"], rec_types=["binomial"], trials="asked")
    drawn = state.sample_graph(seed=1)
    assert np.all(drawn.ep.yes.a <= drawn.ep.trials.a)
    assert drawn.ep.yes.a.sum() == g.ep.yes.a.sum()
    assert np.corrcoef(drawn.ep.yes.a, drawn.ep.trials.a)[0, 1] > 0.7


def test_a_replicate_keeps_the_order_of_named_layers():
    g, order = wsbm.planted([8, 8], 0.5, layers=3, seed=9), ["dusk", "dawn", "noon"]
    g.ep["layer"] = g.new_ep("string", vals=[sorted(order)[layer] for layer in g.ep.layer])
    drawn = wsbm.WeightedState(g, g.vp.group, ec="layer", layer_names=order).sample_graph(seed=1)
    assert wsbm.WeightedState(drawn, ec="layer").layer_names == order
