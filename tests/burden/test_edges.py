"""Figures and thresholds of WHO's smaller methods that the worked examples leave free."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from tbdx_core.base.errors import InputError
from tbdx_core.burden.model.capture_recapture import CaseLists, fit_models
from tbdx_core.burden.model.distributions import Beta, Gamma
from tbdx_core.burden.model.incidence import above_incidence, hiv_positive_incidence
from tbdx_core.burden.model.mortality import from_case_fatality
from tbdx_core.burden.model.propagation import around
from tbdx_core.burden.model.risk_factors import attributable_fraction
from tbdx_core.burden.model.survey import by_ratio, from_survey

PATTERNS = list(product((0, 1), repeat=3))[1:]


def test_a_list_models_aic_deviance_and_degrees_of_freedom_are_a_poisson_regressions():
    counts = np.array([20, 30, 10, 40, 15, 45, 12])
    lists = CaseLists(tuple("abc"), dict(zip(PATTERNS, counts, strict=True)))
    (model,) = fit_models(lists, "none")
    chances = counts @ np.array(PATTERNS) / model.total.centre
    expected = model.total.centre * np.where(PATTERNS, chances, 1 - chances).prod(axis=1)
    fitted, perfect = (stats.poisson.logpmf(counts, each).sum() for each in (expected, counts))
    assert (model.aic, model.deviance) == pytest.approx((8 - 2 * fitted, 2 * (perfect - fitted)))
    assert model.degrees_of_freedom == 3


@pytest.mark.parametrize(
    ("freedom", "deviance", "is_poor"), [(0, 9, False), (1, 3.8, False), (1, 3.9, True)]
)
def test_a_fit_is_poor_at_the_five_percent_level(freedom, deviance, is_poor):
    (model,) = fit_models(CaseLists(tuple("abc"), dict.fromkeys(PATTERNS, 10)), "none")
    assert replace(model, degrees_of_freedom=freedom, deviance=deviance).fits_poorly == is_poor


def test_five_lists_are_allowed():
    lists = CaseLists(tuple("abcde"), dict.fromkeys(list(product((0, 1), repeat=5))[1:], 10))
    assert fit_models(lists, "none")[0].unlisted.centre == pytest.approx(10)


def test_bounds_give_a_standard_deviation_of_their_width_over_3_92():
    assert Gamma.between(10, 8, 11.92).sd == pytest.approx(1)
    assert Beta.between(0.5, 0.3, 0.692).sd == pytest.approx(0.1)


def test_the_ratio_of_two_counts_has_the_spread_of_both():
    ratio = by_ratio(Gamma(500), 200, 50)["duration"].inputs[0]
    assert (ratio.best, ratio.spread_below) == pytest.approx((4, math.sqrt(1 / 200 + 1 / 50)))


def test_coverage_is_by_default_the_surveys_share_treated():
    usual, given = (from_survey(Gamma(500), 150, 50, each).measures for each in (None, 0.25))
    assert usual["incidence_by_duration"].best == given["incidence_by_duration"].best


def test_routine_testing_of_exactly_half_counts():
    found = hiv_positive_incidence(Gamma(1000), routine=Beta(0.3), testing_coverage=0.5)
    assert (found.measures["hiv_share"].best, found.warnings) == (pytest.approx(0.3), ())


def test_notifications_equal_to_incidence_get_no_warning():
    assert (len(above_incidence(100, 100)), len(above_incidence(101, 100))) == (0, 1)


def test_all_deaths_are_those_without_hiv_and_with_it_even_if_everyone_is_on_art():
    deaths = from_case_fatality(Gamma(1000), 600, Beta(0.5), 0, 1).measures["deaths"].best
    assert deaths == pytest.approx(200 * (0.43 + 0.49) + 300 * (0.03 + 0.04))


def test_a_risk_factor_never_protects():
    assert attributable_fraction(np.array(0.3), np.array(0.5)) == 0


def test_an_interval_is_stretched_to_hold_its_centre():
    draws = np.linspace(0, 1, 1001)
    assert (around(2, draws).hi, around(-1, draws).lo) == (2, -1)


def test_a_pair_that_cannot_be_estimated_rules_out_only_the_models_that_have_it():
    counts = dict.fromkeys(PATTERNS, 10) | {(1, 1, 0): 0, (1, 1, 1): 0}
    lists = CaseLists(tuple("abc"), counts)
    assert {model.pairs for model in fit_models(lists)} == {(), ((0, 2),), ((1, 2),)}
    with pytest.raises(InputError, match="Try fewer interactions"):
        fit_models(lists, "pairs")
