"""What :func:`sample` returns."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from gt_wsbm._checks import whole_number
from gt_wsbm._graph_tool import gt
from gt_wsbm.engine.chain import Draw
from gt_wsbm.engine.engine import Engine
from gt_wsbm.engine.partitions import closed, project
from gt_wsbm.engine.problem import Labels, Problem
from gt_wsbm.posterior.alignment import (
    Consensus,
    align,
    find_consensus,
    frequencies,
    in_unions,
    numbered,
    spaced,
    vote,
)
from gt_wsbm.posterior.confidence import Confidence, discounted, filter_warning, unseen_share
from gt_wsbm.posterior.diagnostics import diagnose, have_converged, verdict
from gt_wsbm.prediction.edges import edges_table
from gt_wsbm.prediction.weights import weights_table
from gt_wsbm.search.record import Record
from gt_wsbm.states import access
from gt_wsbm.states.view import FitView, Level, is_main


class Posterior:
    """Samples of the hierarchy, and their summaries. :func:`sample` makes one.

    Attributes
    ----------
    entropy : ndarray, shape (chains, samples)
        The description length of each sample.
    groups : ndarray, shape (chains, samples, levels)
        The number of groups on each level of each sample; 1 above a sample's top.
    consensus : NestedWeightedState or WeightedState
        The hierarchy that puts each node, and each group, where most samples do.
    r_hat, ess : float
        The rank-normalised R-hat and the bulk effective sample size of ``entropy``; NaN below
        four samples.
    sweeps : int
        How many sweeps lay between two samples in the end.
    """

    sweeps: int | None = None
    _unseen: Sequence[NDArray[np.float64]] = ()
    """If the chains disagree, for each level: what each node's votes are discounted by."""
    _problems: Sequence[Problem | None] = ()
    """Of each sample, where it has other effects than the state."""

    def __init__(
        self,
        state: Any,
        chains: Sequence[Sequence[Draw]],
        rivals: Sequence[Problem],
        diagnostics: pd.DataFrame,
        sweeps: int,
        record: Record,
    ) -> None:
        problem, nested = access.problem_of(state), access.is_nested(state)
        self._samples = [draw.partitions for chain in chains for draw in chain]
        self.entropy = np.array([[draw.entropy for draw in chain] for chain in chains])
        self._problems = [[None, *rivals][draw.variant] for chain in chains for draw in chain]
        self.diagnostics, self.sweeps = diagnostics, sweeps
        self.r_hat, self.ess, _ = diagnostics.loc["description_length"].tolist()

        depth = max(map(len, self._samples))
        groups = np.ones((len(self._samples), depth), np.int64)
        for counts, levels in zip(groups, self._samples, strict=True):
            counts[: len(levels)] = [int(labels.max()) + 1 for labels in levels]
        self.groups = groups.reshape(*self.entropy.shape, depth)

        self._levels, self._unseen, partitions = self._agree(access.memberships(state), problem)
        self.consensus = access.make_state(state.g, problem, partitions, nested, record)
        summary = self._summary(self.consensus)
        self.consensus.confidence = Confidence.of(self._levels, summary, self._main)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """``r_hat``, ``ess_bulk`` and ``ess_tail`` (columns) of the ``description_length``, the
        number of ``groups`` and the ``partition`` of the nodes (rows)."""
        return diagnose(self.entropy, [levels[0] for levels in self._samples])

    @property
    def converged(self) -> bool:
        """Whether every R-hat in :attr:`diagnostics` is at most 1.05."""
        return have_converged(self.diagnostics)

    @cached_property
    def confidence(self) -> NDArray[np.float64]:
        """For each node, the probability of its group in the consensus."""
        return self._levels[0].confidence

    def confidence_in(self, state: Any, level: Level = 0) -> NDArray[np.float64]:
        """For each node, the probability of its group in ``state``, such as the sampled fit.

        With ``level="main"``, it is that of being in any group that is part of its main group.
        """
        if is_main(level):
            return self._votes_on_main(state).confidence
        memberships = self._memberships(state)
        if whole_number("level", level) >= len(memberships):
            raise ValueError(
                f'the state has the levels 0 to {len(memberships) - 1} only, and "main"'
            )
        return self._votes_on(memberships[int(level)], int(level)).confidence

    def assess(self, state: Any) -> Confidence:
        """How sure each node's group is on every level of ``state``, and what else it might be.

        The result covers the main groups too. It holds no samples, and is what a saved fit keeps.
        """
        levels = [self._votes_on(b, level) for level, b in enumerate(self._memberships(state))]
        return Confidence.of(levels, self._summary(state), self._votes_on_main(state))

    def sparse_membership(self, level: Level = 0) -> csr_array:
        """``table(level)`` as a sparse array, whose memory follows its entries above 0."""
        if is_main(level):
            return self._main.probabilities.copy()
        if whole_number("level", level) >= len(self._levels):
            raise ValueError(
                f'the consensus has the levels 0 to {len(self._levels) - 1} only, and "main"'
            )
        return self._levels[int(level)].probabilities.copy()

    @property
    def membership(self) -> gt.VertexPropertyMap:
        """The rows of ``table()`` as a property map, such as ``vertex_pie_fractions`` takes."""
        g, table = self.consensus.g, self._levels[0].probabilities
        fractions = g.new_vp("vector<double>")
        ends = zip(self._vertices.tolist(), table.indptr, table.indptr[1:], strict=False)
        for vertex, start, stop in ends:
            row = np.bincount(table.indices[start:stop], table.data[start:stop], table.shape[1])
            fractions[vertex] = row
        return fractions

    def table(self, level: Level = 0) -> pd.DataFrame:
        """The probability of each group (columns) for each node (rows, by vertex index).

        The groups of the consensus on that level come first, under its labels. Further columns
        are groups that only some samples have. If the chains disagree, a last one stands for the
        groups that further chains would find. ``level="main"`` means the consensus's main groups.
        """
        table = pd.DataFrame(self.sparse_membership(level).toarray(), self._vertices)
        return table.rename_axis(index="vertex", columns="group")

    def group_counts(self) -> pd.DataFrame:
        """The probability of each number of groups (rows) on each level (columns)."""
        counts = pd.DataFrame(self.groups.reshape(len(self._samples), -1))
        shares = counts.apply(pd.Series.value_counts, normalize=True).fillna(0.0)
        return shares.sort_index().rename_axis(index="groups", columns="level")

    def get_bs(self) -> list[list[Labels]]:
        """Each sample's hierarchy, chain after chain, all with the same number of levels."""
        depth = self.groups.shape[2] + access.is_nested(self.consensus)
        wide = ([labels.astype(np.int64) for labels in levels] for levels in self._samples)
        padding = [np.zeros(1, np.int64)] * depth
        return [(closed(levels) + [top.copy() for top in padding])[:depth] for levels in wide]

    def predict_weights(
        self,
        pairs: Any = None,
        *,
        rec: int | str = 0,
        interval: float = 0.9,
        layer: Any = None,
        regressors: Any = None,
        offset: Any = None,
        trials: Any = None,
        samples: int = 16,
    ) -> pd.DataFrame:
        """As the state's ``predict_weights``, from the mixture of the samples' predictions.

        It uses ``samples`` of them, evenly spaced and alike from each chain.
        """
        given = {"layer": layer, "regressors": regressors, "offset": offset, "trials": trials}
        return weights_table(self.consensus, pairs, rec, interval, given, self._spaced(samples))

    def predict_edges(self, pairs: Any, *, layer: Any = None, samples: int = 40) -> pd.DataFrame:
        """As the state's ``predict_edges``, with the probabilities averaged over ``samples``."""
        problem = dataclasses.replace(access.problem_of(self.consensus), covariates=())
        nested = access.is_nested(self.consensus)
        engines = (Engine(problem, levels, nested) for _, levels in self._spaced(samples))
        return edges_table(self.consensus, engines, pairs, layer)

    def __repr__(self) -> str:
        (chains, samples), groups = self.entropy.shape, self.groups[:, :, 0]
        return (
            f"<Posterior: {chains} × {samples} samples with {groups.min()} to {groups.max()} "
            f"groups; R-hat {self.r_hat:.2f}, effective size {self.ess:,.0f}"
            f"{'' if self.converged else '; not converged'}>"
        )

    @property
    def _vertices(self) -> Labels:
        return access.problem_of(self.consensus).vertices

    @cached_property
    def _main(self) -> Consensus:
        return self._votes_on_main(self.consensus)

    def _spaced(self, samples: int) -> list[tuple[Problem | None, list[Labels]]]:
        """About so many hierarchies, each with its own problem if it has one."""
        chains, length = self.entropy.shape
        steps = spaced(range(length), math.ceil(whole_number("samples", samples, 1) / chains))
        problems = self._problems or [None] * len(self._samples)
        return [
            (problems[k], [labels.astype(np.int64) for labels in self._samples[k]])
            for k in (chain * length + step for chain in range(chains) for step in steps)
        ]

    def _memberships(self, state: Any) -> list[Labels]:
        if not np.array_equal(access.problem_of(state).vertices, self._vertices):
            raise ValueError("the state has other nodes than the network that was sampled")
        return access.memberships(state)

    def _on_nodes(self, level: int, problem: Problem) -> list[Labels]:
        """Each sample's group of each node on that level."""
        above_top = _above_top(problem)
        return [
            project(levels[: level + 1])[-1] if level < len(levels) else above_top
            for levels in self._samples
        ]

    def _votes_on(self, groups: Labels, level: int) -> Consensus:
        problem = access.problem_of(self.consensus)
        shares = vote(self._on_nodes(level, problem), groups, _anchors(problem, level))
        if self._unseen:
            shares = discounted(shares, self._unseen[min(level, len(self._unseen) - 1)])
        return Consensus(groups, shares)

    def _votes_on_main(self, state: Any) -> Consensus:
        problem, finest = access.problem_of(self.consensus), self._memberships(state)[0]
        parents, anchors = FitView(state).main().partitions[1], _anchors(problem, 0)
        samples = [in_unions(each, finest, parents, anchors) for each in self._on_nodes(0, problem)]
        found = Consensus(parents[finest], frequencies(samples, int(parents.max()) + 1))
        if not self._unseen:
            return found
        # Chains that disagree on the finest groups may well agree on their unions.
        samples, nodes = list(map(numbered, samples)), np.arange(problem.num_nodes)
        unseen = np.minimum(unseen_share(samples, len(self.entropy), found, nodes), self._unseen[0])
        return Consensus(found.groups, discounted(found.probabilities, unseen))

    def _summary(self, state: Any) -> dict[str, Any]:
        chains, samples = self.entropy.shape
        figures = {"r_hat": self.r_hat, "ess": self.ess}
        figures["worst_r_hat"] = float(self.diagnostics["r_hat"].max())
        warnings = filter_warning(state), verdict(self.diagnostics, chains, self.sweeps)
        return {
            "chains": chains,
            "samples": samples,
            **{name: x if math.isfinite(x) else None for name, x in figures.items()},
            "converged": self.converged,
            "warning": "; also, ".join(filter(None, warnings)) or None,
        }

    def _agree(
        self, fitted: list[Labels], problem: Problem
    ) -> tuple[list[Consensus], list[NDArray[np.float64]], list[Labels]]:
        """The consensus of each level that most samples have, its discount, and the hierarchy."""
        units, chains = np.arange(problem.num_nodes), len(self.entropy)
        agreed: list[Consensus] = []
        unseen: list[NDArray[np.float64]] = []
        partitions: list[Labels] = []
        for level in range(int(np.median([len(levels) for levels in self._samples]))):
            samples, anchors = self._on_nodes(level, problem), _anchors(problem, level)
            # Where it can, a group keeps the label that it had in the fit.
            labels = fitted[level] if level < len(fitted) else _above_top(problem)
            start = align(samples[self.entropy.argmin()], labels, anchors)
            found = find_consensus(samples, start, units, anchors)
            if agreed and found.groups.max() in (0, units.max()):
                continue
            if chains > 1 and not self.converged:
                unseen.append(unseen_share(samples, chains, found, units, anchors))
                found = Consensus(found.groups, discounted(found.probabilities, unseen[-1]))
            partitions.append(np.empty(units.max() + 1, np.int64))
            partitions[-1][units] = found.groups
            agreed.append(found)
            units = found.groups
        return agreed, unseen, partitions


def _above_top(problem: Problem) -> Labels:
    return np.zeros(problem.num_nodes, np.int64) if problem.clabel is None else problem.clabel


def _anchors(problem: Problem, level: int) -> Labels | None:
    """A node of each fixed group, since those groups have names."""
    if problem.fixed is None or level > 0:
        return None
    codes, firsts = np.unique(problem.fixed.codes, return_index=True)
    return firsts[codes >= 0]
