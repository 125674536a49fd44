"""What findings are made from: a fit, and the evidence that takes further searches."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.coarsening.queries import Boundary
from gt_wsbm.coarsening.result import Coarsening
from gt_wsbm.engine.memo import remembered
from gt_wsbm.engine.problem import Labels
from gt_wsbm.knowledge.annotations import annotation_evidence
from gt_wsbm.layers.evidence import layer_evidence
from gt_wsbm.posterior.confidence import Confidence
from gt_wsbm.selection.correction import correction_gain
from gt_wsbm.selection.effects import strength_explained
from gt_wsbm.states.access import engine_of
from gt_wsbm.states.main import coarsening_of, main_boundaries, main_parents
from gt_wsbm.states.view import Level

MOST_SEARCHED = 100_000
"""Beyond this many edges, no question is answered by a search of its own."""
TIE, CLEAR = 3.0, 10.0
"""In nats: odds of 20 to 1, and of 20,000 to 1, which another search rarely overturns."""
SIZE_CLASSES = 0.5
"""Groups that explain more of the nodes' strengths than this are largely classes of size."""


class Inquiry(AnalysisView):
    """Each piece of evidence is None where it does not apply, or may not be searched for."""

    def __init__(self, state: Any, label: Any = None, comparison: Any = None) -> None:
        super().__init__(state)
        self.label, self.comparison = label, comparison
        self.steering: dict[str, Any] = {}
        """The seed and the threads of the searches."""
        self.may_search = self.problem.num_edges <= MOST_SEARCHED
        self.alternative_confidence: dict[int | None, Confidence] = {}
        self.is_hurried = False
        """Whether the user has asked to stop, and so cannot wait for the main groups."""

    def main(self, groups: int | None = None) -> Self:
        view = super().main(groups)
        if groups in self.alternative_confidence:
            view.confidence = self.alternative_confidence[groups].with_main(view.memberships[1])
        return view

    def assess(self, posterior: Any) -> None:
        """Take the confidence from these samples, also in the other numbers of main groups."""
        self.confidence = posterior.assess(self.state)
        for count in self.alternatives:
            other = self.state.copy()
            other.fit_info = self.state.fit_info | {"main_groups": count}
            self.alternative_confidence[count] = posterior.assess(other)

    @property
    def coarsening(self) -> Coarsening:
        return coarsening_of(self.state)

    @cached_property
    def main_sizes(self) -> Labels:
        return np.bincount(main_parents(self.state)[self.memberships[0]])

    @property
    def leading_level(self) -> Level:
        """The main groups, under the name of level 0 if they are no other."""
        return 0 if len(self.main_sizes) == self.group_counts[0] else "main"

    @property
    def is_main_given(self) -> bool:
        """Whether the user chose the number of main groups, even if the fit has not that many."""
        return self.record.settings.main_groups is not None

    @property
    def alternatives(self) -> list[int]:
        """The other numbers of main groups that the data favour, the best first."""
        return [int(count) for count in self.coarsening.chosen if count != len(self.main_sizes)]

    def explained(self, count: int) -> float | None:
        """The share that so many main groups keep, if that is one of the scales."""
        known = self.coarsening
        return dict(zip(known.counts, known.explained.tolist(), strict=True)).get(count)

    @property
    def boundaries(self) -> list[Boundary]:
        return main_boundaries(self.state)

    def shown_boundaries(self, count: int) -> list[Boundary]:
        """The least distinct first. Those of level 0 go by its numbers, as in figures."""
        found = sorted(main_boundaries(self.state, count), key=lambda each: -each.density)
        if count < self.group_counts[0]:
            return found
        own = np.argsort(main_parents(self.state, count)).tolist()
        return [
            Boundary(min(own[r], own[s]), max(own[r], own[s]), gap, d) for r, s, gap, d in found
        ]

    def answer(self, question: Callable[..., float]) -> float | None:
        """The first answer for the state as it now stands, so that all who quote it agree."""
        ask = partial(question, self.state, **self.steering)
        return remembered(engine_of(self.state), question, ask) if self.may_search else None

    @cached_property
    def strength_explained(self) -> dict[str, float]:
        return strength_explained(self.state)

    def strength_margin(self, name: str) -> float | None:
        choice = self.record.choice_for(name)
        return None if choice is None else choice.strength_margin

    def unweighed_shares(self) -> list[float]:
        """The strength explained of each weight whose correction nobody has decided on."""
        plain = {each.name for each in self.problem.covariates if not each.strength}
        shares = self.strength_explained if self.group_counts[0] > 1 else {}
        return [shares[name] for name in plain & set(shares) if self.strength_margin(name) is None]

    def correction_gain(self) -> float | None:
        if not (self.may_search and self.unweighed_shares()):
            return None
        return correction_gain(self.state, threads=self.steering.get("threads"))

    def layer_evidence(self) -> float | None:
        return self.answer(layer_evidence) if len(self.problem.layer_names) > 1 else None

    def annotation_evidence(self) -> float | None:
        return None if self.problem.annotations is None else self.answer(annotation_evidence)
