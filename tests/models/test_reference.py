"""The plain reference against the golden values, before anything is compared with it."""

import pytest
import reference
from golden_cases import CASES


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_reference_reproduces_golden_values(case):
    graph = case["edges"], case["directed"], case["bs"]
    options = {"nested": case["nested"], "deg_corr": case["deg_corr"]}
    covariates = {key: case[key] for key in ("recs", "rec_types", "rec_params")}

    adjacency = reference.adjacency_length(case["nodes"], *graph, **options)
    total = reference.description_length(case["nodes"], *graph, **options, **covariates)

    assert adjacency == pytest.approx(case["adjacency_dl"], rel=1e-11)
    assert total == pytest.approx(case["entropy"], rel=1e-11)
