"""What findings are made from: a fit, and the evidence that takes further searches."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

from gt_wsbm.analysis.view import AnalysisView
from gt_wsbm.engine.memo import remembered
from gt_wsbm.knowledge.annotations import annotation_evidence
from gt_wsbm.layers.evidence import layer_evidence
from gt_wsbm.selection.correction import correction_gain
from gt_wsbm.selection.effects import strength_explained
from gt_wsbm.states.access import engine_of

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
        self.state, self.label, self.comparison = state, label, comparison
        self.steering: dict[str, Any] = {}
        """The seed and the threads of the searches."""
        self.may_search = self.problem.num_edges <= MOST_SEARCHED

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
