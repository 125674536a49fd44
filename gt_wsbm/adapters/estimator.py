"""``wsbm.WeightedSBM``, for scikit-learn."""

from __future__ import annotations

from typing import Any

from gt_wsbm._checks import whole_number
from gt_wsbm._optional import missing
from gt_wsbm.adapters.grouping import checked_count, find_groups, from_affinity, seed_from

# Without scikit-learn the class must still exist, for `from gt_wsbm import *` and the manual.
try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.neighbors import kneighbors_graph
    from sklearn.utils.validation import check_random_state, validate_data

    _BASES: Any = (ClusterMixin, BaseEstimator)
except ImportError:
    _BASES = ()

_AFFINITIES = ("nearest_neighbors", "precomputed")


class WeightedSBM(*_BASES):  # type: ignore[misc]
    """A scikit-learn clusterer that finds the main groups, and by default their number.

    Parameters
    ----------
    n_clusters : int, optional
        The number of groups. By default the data choose it.
    affinity : {"nearest_neighbors", "precomputed"}
        ``X`` holds a row of features for each sample, or it is a square matrix of weights, dense or
        sparse. A symmetric matrix is undirected, and the diagonal is left out. A zero is no edge,
        except in a dense matrix with at most a tenth of zeros, which is a complete graph.
    n_neighbors : int
        How many of the nearest samples each is linked to, by Euclidean distance.
    random_state : int or RandomState, optional
        The same number gives the same groups.

    Attributes
    ----------
    labels_ : ndarray
        The group of each sample, numbered from the largest. The samples without edges make one
        group, or join the largest if ``n_clusters`` is given.
    n_clusters_ : int
        The number of groups.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(90, 5)) + np.repeat([0, 9, 18], 30)[:, None]
    >>> np.bincount(WeightedSBM(random_state=0).fit_predict(X)).tolist()
    [30, 30, 30]
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        affinity: str = "nearest_neighbors",
        n_neighbors: int = 15,
        random_state: Any = None,
    ) -> None:
        if not _BASES:
            raise missing("wsbm.WeightedSBM", "'scikit-learn>=1.6'")
        self.n_clusters = n_clusters
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> WeightedSBM:
        """Find the groups of ``X``, and warn if no gap is found between them. ``y`` is unused."""
        if self.affinity not in _AFFINITIES:
            raise ValueError(f"affinity must be one of {_AFFINITIES}, not {self.affinity!r}")
        X = validate_data(self, X, accept_sparse="csr", ensure_min_samples=2)
        if self.affinity == "nearest_neighbors":
            neighbours = whole_number("n_neighbors", self.n_neighbors, least=1)
            nearest = kneighbors_graph(X, min(neighbours, X.shape[0] - 1))
            X = nearest + nearest.T
        network = from_affinity(X, "a precomputed affinity")
        count = checked_count("n_clusters", self.n_clusters, network)
        source = check_random_state(None) if self.random_state is None else self.random_state
        self.labels_ = find_groups(network, count, seed_from("random_state", source)).labels
        self.n_clusters_ = int(self.labels_.max()) + 1
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = self.affinity == "precomputed"
        return tags
