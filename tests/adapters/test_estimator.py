import pickle

import numpy as np
import pytest
from scipy import sparse

import gt_wsbm as wsbm

checks = pytest.importorskip("sklearn.utils.estimator_checks")


@pytest.mark.filterwarnings("ignore:no gap", "ignore::sklearn.exceptions.SkipTestWarning")
def test_scikit_learns_own_checks():
    results = checks.check_estimator(wsbm.WeightedSBM())
    assert "check_clustering" in {result["check_name"] for result in results}


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_features_give_their_clouds(truth, kind):
    X = np.random.default_rng(0).normal(size=(len(truth), 8)) + 10 * np.eye(8)[truth]
    model = wsbm.WeightedSBM(random_state=0)
    assert model.fit_predict(kind(X)).tolist() == truth.tolist()
    assert pickle.loads(pickle.dumps(model)).n_clusters_ == 3


@pytest.mark.parametrize("form", ["tocsr", "tolil", "toarray"])
def test_a_precomputed_affinity(affinity, truth, form):
    model = wsbm.WeightedSBM(affinity="precomputed", random_state=0)
    assert model.fit_predict(getattr(affinity, form)()).tolist() == truth.tolist()
    assert model.set_params(n_clusters=2).fit(affinity).n_clusters_ == 2


def test_a_dense_affinity_may_be_negative(truth):
    noise = np.triu(np.random.default_rng(0).normal(size=(len(truth),) * 2))
    X = np.round(noise + noise.T + np.where(np.equal.outer(truth, truth), 2, -2))
    labels = wsbm.WeightedSBM(affinity="precomputed", random_state=0).fit_predict(X)
    assert labels.tolist() == truth.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"affinity": "rbf"}, "affinity must be one of"),
        ({"affinity": "precomputed"}, "must be square"),
        ({"n_neighbors": 0}, "n_neighbors must be"),
        ({"n_clusters": 11}, "n_clusters is 11, but only 10"),
        ({"random_state": -1}, "random_state must be"),
    ],
)
def test_bad_parameters_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        wsbm.WeightedSBM(**options).fit(np.arange(20.0).reshape(10, 2))
