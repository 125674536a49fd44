"""What a user can read off a state, a posterior or a distribution, as plain JSON values.

The release's own answers to these questions are in ``release/expected-format2.json``.
"""

import json

import numpy as np

import gt_wsbm as wsbm

SETTINGS = ("edge_model", "strength_corr", "layer_model", "layer_names", "layer_bins")


def plain(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def columns(table):
    table = table.reset_index().astype(object)
    return table.where(table.notna(), None).to_dict("list")


def of_predictions(fit, state):
    """Of a state or a posterior. The pairs are edges, which supply their regressors and offsets."""
    edges = list(state.g.edges())[:3]
    layer = {"layer": state.layer_names[0]} if state.layer_names else {}
    found = {
        f"weights {rec}": columns(fit.predict_weights(edges, rec=rec))
        for rec in range(len(state.rec_types))
    }
    if state.edge_model != "complete":
        pairs = [(0, other) for other in range(1, 16)]
        found["edges"] = fit.predict_edges(pairs, **layer).log_score.to_numpy()
    return plain(found)


def of_state(state):
    base = getattr(state, "levels", [state])[0]
    found = {
        "entropy": state.entropy(),
        "terms": dict(state.entropy_terms()),
        "groups": columns(wsbm.groups(state)),
        "models": [model.name for model in state.rec_types],
        "parameters": state.get_rec_params(),
        "deg_corr": base.deg_corr,
        **{name: getattr(state, name) for name in SETTINGS},
        "fit_info": state.fit_info,
        "confidence": state.confidence and state.confidence.summary,
    }
    for table in (wsbm.effects, wsbm.coefficients):
        try:
            found[table.__name__] = columns(table(state))
        except ValueError:
            found[table.__name__] = None
    return plain(found)


def of_posterior(posterior):
    return plain(
        {
            "entropy": posterior.entropy,
            "confidence": posterior.confidence,
            "table": posterior.table().to_numpy(),
            "diagnostics": columns(posterior.diagnostics),
            "sweeps": posterior.sweeps,
            "hierarchies": posterior.get_bs(),
            "consensus": posterior.consensus.entropy(),
            "predictions": of_predictions(posterior, posterior.consensus),
        }
    )


def of_distribution(distribution):
    points = np.asarray(distribution.values[:4])
    return plain({"cdf": distribution.cdf(points), "distance": distribution.distance})


def of_comparison(table):
    return plain(columns(table.assign(state=[of_state(state) for state in table.state])))
