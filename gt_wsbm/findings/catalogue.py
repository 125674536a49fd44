"""All the findings, in the order in which they are shown."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Literal

from gt_wsbm.findings import evidence, groups, main_groups, models
from gt_wsbm.findings.finding import Finding
from gt_wsbm.findings.inquiry import Inquiry

Stage = Literal["main", "fit", "checks", "report"]
"""The command prints those of "main" and "fit" at once, and then "checks", which may search."""

_TOPICS = (
    (main_groups.continuum, "main", "whether the groups may be slices of a continuum"),
    (groups.cautions, "report", "what the fit warned of"),
    (main_groups.sizes, "main", "what the main groups are"),
    (main_groups.sides, "main", "whether the main groups are the two sides"),
    (main_groups.gradients, "main", "whether gaps part the main groups"),
    (main_groups.alternatives, "main", "which other numbers of groups would do"),
    (groups.largest_flow, "report", "which flow is the largest"),
    (evidence.weights_matter, "report", "whether the weights matter"),
    (evidence.layers_differ, "checks", "whether the layers differ"),
    (evidence.annotations_relate, "checks", "whether the annotation helps"),
    (models.of_weights, "fit", "how the weights are modelled"),
    (models.of_edges, "fit", "how the edges are modelled"),
    (models.compared, "report", "which of the models is best"),
    (models.corrections, "report", "what was corrected for"),
    (groups.knowledge, "report", "what was known beforehand"),
    (models.strengths, "fit", "what strength explains"),
    (evidence.correction_helps, "checks", "whether strength correction would help"),
    (groups.certainty, "report", "how sure the groups are"),
    (groups.stopped_early, "fit", "whether the search ended"),
)


def findings(fit: Inquiry, stage: Stage | None = None) -> Iterator[Finding]:
    """Those of one stage, or else all. One that fails costs only itself."""
    for find, own_stage, question in _TOPICS:
        if stage in (None, own_stage):
            try:
                yield from find(fit)
            except Exception as error:
                warnings.warn(f"could not find out {question}: {error}", stacklevel=2)
                yield Finding(f"It could not be found out {question}:", str(error))
