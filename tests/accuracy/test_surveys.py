"""Simulate and recover. benchmarks/accuracy_coverage.py is the full study."""

import numpy as np
import pytest

from benchmarks.accuracy_coverage import TRUTH, analysis_of
from tbdx_core.accuracy.analysis.findings import INDEPENDENT
from tbdx_core.accuracy.model import survey
from tbdx_core.accuracy.model.measures import StudyMeasure
from tbdx_core.accuracy.model.missing import AS_NEGATIVE, COMPLETE_CASE, MAR, MNAR
from tbdx_core.accuracy.reports import agreement_verdict

PREVALENCE = StudyMeasure("", "prevalence")


def covers(answer):
    return [answer.estimates[key].lo <= x <= answer.estimates[key].hi for key, x in TRUTH.items()]


def mean(answers, key):
    return np.mean([answer.estimates[key].centre for answer in answers])


@pytest.fixture(scope="module")
def analyses():
    return [analysis_of(survey.Survey(), seed, screening=True) for seed in range(1, 6)]


def test_the_simulator_has_the_true_values_of_table_2():
    people = survey.Survey().simulate(1_000_000, seed=0)
    verified, has_tb = people.results[:, -1] != -1, people.has_tb == 1
    for results, sensitivity, specificity in zip(
        people.results.T, survey.SENSITIVITIES, survey.SPECIFICITIES, strict=True
    ):
        assert results[has_tb & (results >= 0)].mean() == pytest.approx(sensitivity, abs=0.01)
        assert 1 - results[~has_tb & (results >= 0)].mean() == pytest.approx(specificity, abs=0.002)
    groups = [verified, ~verified & (people.eligible == 1), people.eligible == 0]
    assert [group.mean() for group in groups[1:]] == pytest.approx([0.15, 0.369], abs=0.002)
    assert [has_tb[each].mean() for each in groups] == pytest.approx(
        [0.033, 0.027, 0.001], rel=0.12
    )
    assert ((people.cad_score >= survey.CAD_CUT_OFF) == people.results[:, 2]).all()


def test_intervals_cover_the_truth_at_about_their_stated_rate():
    design = survey.Survey(missing_at_random=True)
    answers = [analysis_of(design, seed, screening=False).latent_class(MAR) for seed in range(1, 6)]
    covered = np.array([covers(answer) for answer in answers if not answer.fault])
    assert len(covered) >= 4
    assert covered.mean() >= 0.87  # three standard errors below 95%


@pytest.mark.parametrize("method", [MAR, MNAR], ids=lambda method: method.name)
def test_summing_out_missing_results_covers_the_truth(analyses, method):
    answers = [analysis.latent_class(method) for analysis in analyses]
    assert np.mean([covers(answer) for answer in answers]) >= 0.86  # three standard errors
    assert mean(answers, PREVALENCE) == pytest.approx(0.02, abs=0.004)
    assert mean(answers, StudyMeasure("", "prevalence", "verified")) == pytest.approx(
        0.033, abs=0.007
    )
    assert all(agreement_verdict(answer)[1] for answer in answers)
    for answer in answers:
        assert sum(each.expected for each in answer.patterns) == pytest.approx(10_000, abs=5)


def test_complete_cases_overstate_prevalence_and_understate_specificity(analyses):
    composite = [analysis.composite(COMPLETE_CASE) for analysis in analyses]
    latent = [analysis.latent_class(COMPLETE_CASE) for analysis in analyses]
    # Leaving out those who screened negative can give the posterior a second peak.
    latent = [answer for answer in latent if "chains disagree" not in str(answer.fault)]
    assert len(latent) >= 3
    assert mean(composite, PREVALENCE) == pytest.approx(0.041, abs=0.005)
    assert 0.025 < mean(latent, PREVALENCE) < mean(composite, PREVALENCE)
    for test, published in (("symptoms", 0.791), ("xray", 0.636), ("cad", 0.542)):
        for answers in (composite, latent):
            assert mean(answers, StudyMeasure(test, "specificity")) == pytest.approx(
                published, abs=0.015
            )


def test_a_composite_with_the_untested_as_negative_understates_sensitivity(analyses):
    answers = [analysis.composite(AS_NEGATIVE) for analysis in analyses]
    assert mean(answers, PREVALENCE) == pytest.approx(0.02, abs=0.003)
    assert all(answer.accuracy("cad")[0].hi < 0.869 for answer in answers)


def test_assuming_independence_misleads_and_the_checks_say_so(analyses):
    right, wrong = analyses[0].latent_class(MAR), analyses[0].latent_class(MAR, INDEPENDENT)
    assert wrong.estimates[PREVALENCE].lo > 5 * TRUTH[PREVALENCE]
    assert wrong.accuracy("culture")[0].hi < 0.5
    assert wrong.deviance > right.deviance + 100
    assert wrong.rmse > 3 * right.rmse
    assert not agreement_verdict(wrong)[1]
