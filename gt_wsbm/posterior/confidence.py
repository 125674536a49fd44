"""How sure each node's groups are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from gt_wsbm.engine.problem import Labels
from gt_wsbm.models.support import Floats
from gt_wsbm.posterior.alignment import Consensus, align, find_consensus, row_argmax, spaced
from gt_wsbm.states import access

_LABELS, _PROBABILITIES = ("groups", "other"), ("probability", "other_probability")
# Of each chain, this many samples test the others' consensus; and so many chains are tested.
_TESTED_SAMPLES, _TESTED_CHAINS = 8, 8
_OF_MAIN = "main_"


@dataclass(frozen=True, eq=False, repr=False)
class Confidence:
    """The confidence in one hierarchy. Each array has a row per level and a column per node."""

    groups: Labels
    probability: Floats
    """Of the node's own group."""
    other: Labels
    """Its most probable other group; -1 if there is none, or if the hierarchy lacks it."""
    other_probability: Floats
    summary: dict[str, Any]
    """Of the chains: their number and length, their diagnostics, and any warning."""
    main: Confidence | None = None
    """The same, with one row, for the main groups. Older saved fits lack it."""

    @classmethod
    def of(
        cls, levels: Sequence[Consensus], summary: dict[str, Any], main: Consensus | None = None
    ) -> Confidence:
        groups, own, other, rival = map(np.array, zip(*map(_own_and_other, levels), strict=True))
        return cls(groups, own, other, rival, summary, main and cls.of([main], summary))

    def describes(self, state: Any) -> bool:
        """Whether this is the state's hierarchy, as it is now."""
        return np.array_equal(self.groups, access.memberships(state))

    def with_main(self, groups: Labels) -> Confidence | None:
        """For the hierarchy of level 0 and these main groups; None unless they were assessed."""
        if self.main is None or not np.array_equal(self.main.groups[0], groups):
            return None
        rows: dict[str, Any] = {
            name: np.stack([getattr(self, name)[0], getattr(self.main, name)[0]])
            for name in _LABELS + _PROBABILITIES
        }
        return replace(self, **rows)

    def table(self) -> pd.DataFrame:
        """A row per node: its confidence on each level, its other group on level 0, and last its
        confidence in its main group."""
        names = ["confidence", *(f"confidence_{k}" for k in range(1, len(self.groups)))]
        table = pd.DataFrame(self.probability.T, columns=names)
        table = table.assign(other_group=self.other[0], other_probability=self.other_probability[0])
        return table.assign(confidence_main=self.main.probability[0]) if self.main else table

    def arrays(self) -> dict[str, np.ndarray]:
        own = {name: getattr(self, name) for name in _LABELS + _PROBABILITIES}
        of_main = self.main.arrays() if self.main else {}
        return own | {_OF_MAIN + name: array for name, array in of_main.items()}

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray], summary: Mapping[str, Any]) -> Confidence:
        """From what :meth:`arrays` gave."""
        found: dict[str, Any] = {}
        for name in _LABELS + _PROBABILITIES:
            array, is_labels = np.asarray(arrays.get(name)), name in _LABELS
            shape = np.shape(arrays.get("groups", ()))
            fits = array.ndim == 2 and array.size and array.shape == shape
            if fits and array.dtype.kind in ("iu" if is_labels else "f"):
                low, high = (-(name == "other"), np.max(arrays["groups"])) if is_labels else (0, 1)
                if np.all((array >= low) & (array <= high)):
                    found[name] = array.astype(np.int64 if is_labels else np.float64)
                    continue
            raise ValueError(f"the stored confidence has no valid {name!r}")
        if not isinstance(summary, Mapping):
            raise ValueError("the stored confidence has no valid summary")
        of_main = {
            name.removeprefix(_OF_MAIN): array
            for name, array in arrays.items()
            if name.startswith(_OF_MAIN)
        }
        if of_main:
            found["main"] = cls.restore(of_main, summary)
            if found["main"].groups.shape != found["groups"][:1].shape:
                raise ValueError("the stored confidence has no valid main groups")
        return cls(**found, summary=dict(summary))

    def __repr__(self) -> str:
        means = ", ".join(f"{mean:.2f}" for mean in self.probability.mean(axis=1))
        return f"<Confidence of {self.groups.shape[1]:,} nodes; the mean on each level: {means}>"


def filter_warning(state: Any) -> str | None:
    if not access.record_of(state).settings.observations:
        return None
    return (
        "the fit kept only the groups that its observations support, but the chains do not "
        "know of them, and will bring back groups that are sampling noise. Their confidence "
        "does not describe this fit; compare fits of resampled time series instead"
    )


def _own_and_other(level: Consensus) -> tuple[Labels, Floats, Labels, Floats]:
    groups, probabilities = level
    nodes, rest = np.arange(len(groups)), probabilities.copy()
    rest.data[rest.indices == groups.repeat(np.diff(rest.indptr))] = 0
    other = row_argmax(rest).astype(np.int64)
    own, rival = level.confidence, np.asarray(rest[nodes, other])
    return groups, own, np.where((rival > 0) & (other <= groups.max()), other, -1), rival


def unseen_share(
    samples: Sequence[Labels],
    chains: int,
    found: Consensus,
    units: Labels,
    anchors: Labels | None = None,
) -> Floats:
    """For each node, the share by which chains that disagree overrate their own consensus.

    Such chains are a few draws of the many modes, and the consensus is fitted to just those. So
    each chain is also compared with the consensus of the others, and what the nodes of a group
    lose by that is the group's share.
    """
    groups, length = found.groups, len(samples) // chains
    voters = [
        spaced(samples[k * length : (k + 1) * length], _TESTED_SAMPLES) for k in range(chains)
    ]
    inside, outside = np.zeros((2, len(groups)))
    for left_out in spaced(range(chains), _TESTED_CHAINS):
        others = [each for k, chain in enumerate(voters) if k != left_out for each in chain]
        theirs = find_consensus(others, groups, units, anchors).groups
        for sample in voters[left_out]:
            inside += align(sample, groups, anchors) == groups
            outside += align(sample, theirs, anchors) == theirs
    kept = np.bincount(groups, outside) / np.maximum(np.bincount(groups, inside), 1)
    # A node's own group stays its most probable one.
    own = found.confidence
    return np.clip(1 - kept[groups], 0, 0.99 * own / (1 + own))


def discounted(probabilities: csr_array, unseen: Floats) -> csr_array:
    """With each row's ``unseen`` share moved to a last column."""
    if not unseen.any():
        return probabilities
    kept = probabilities.copy()
    kept.data *= (1 - unseen).repeat(np.diff(kept.indptr))
    return csr_array(hstack([kept, csr_array(unseen[:, None])], format="csr"))
