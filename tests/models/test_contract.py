"""``check_model`` passes every model that we ship, and fails broken ones."""

import dataclasses
import math

import pytest
from model_cases import MODELS, OWN_EXPONENTIAL, OWN_POISSON

import gt_wsbm as wsbm
from gt_wsbm.testing import check_model


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_model_keeps_the_contract(model):
    assert check_model(model) is None


def test_the_contract_takes_typical_values():
    assert check_model("lognormal", [1, 1, 2, 3, 5, 8, 13]) is None


@pytest.mark.parametrize(
    "broken",
    [
        dataclasses.replace(OWN_POISSON, log_base=None),
        dataclasses.replace(OWN_EXPONENTIAL, support=(1, math.inf)),
    ],
    ids=["no log_base", "wrong support"],
)
def test_a_family_that_is_not_normalised_fails(broken):
    with pytest.raises(AssertionError, match="add up to"):
        check_model(broken)


def test_draws_that_miss_the_distribution_fail():
    with pytest.raises(AssertionError, match="drawn values miss"):
        check_model(DrawsTooMuch())


class DrawsTooMuch(wsbm.Exponential):
    def draw(self, *arguments):
        return 1.3 * super().draw(*arguments)
