"""Our figures beside the paper's."""

import pandas as pd
import pytest

from tbdx_core.diagnosis.analysis.estimates import estimates
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.diagnosis.store.precomputed import shipped


def ours(measure, area="ALL", change=False, **settings):
    return estimates(Settings.of(shipped().dataset(), **settings)).of(area, measure, change)


def test_every_published_row_is_reproduced(shared):
    published = pd.read_csv(shared / "reference" / "published_results.csv", keep_default_na=False)
    misses = []
    for row in published[published["role"] != "known-difference"].itertuples():
        found = ours(
            row.measure, row.area, prevalence=row.prevalence, spec=row.spec, scenario=row.scenario
        )
        for part in ("mean", "lo", "hi"):
            theirs = getattr(row, part)
            if MEASURES[row.measure].kind == "share":
                allowed = 0.006 if part == "mean" else 0.012
            else:
                allowed = (
                    max(0.03 * theirs, 45_000) if part == "mean" else max(0.07 * theirs, 70_000)
                )
            is_known = (row.scenario, row.measure) == (
                "full-rdt",
                "false_positive",
            ) and part != "mean"
            if abs(getattr(found, part) - theirs) > allowed and not is_known:
                misses.append((row, part, found))
    assert len(published) > 150
    assert not misses


def test_the_known_differences_are_as_documented():
    def millions(measure, **settings):
        return ours(measure, **settings).times(1e-6)

    assert millions("false_negative", spec="untested").centre == pytest.approx(2.39, abs=0.03)
    assert millions("false_positive", spec="untested").centre == pytest.approx(1.56, abs=0.03)
    both = {"spec": "untested", "assumptions": {"roc_a": 0.76}}
    assert millions("false_negative", **both).centre == pytest.approx(2.82, abs=0.03)
    assert millions("false_positive", **both).centre == pytest.approx(1.98, abs=0.03)
    assert millions("false_positive", scenario="full-rdt")[1:] == pytest.approx(
        (1.61, 2.30), abs=0.05
    )


@pytest.mark.parametrize(
    ("scenario", "measure", "published"),
    [
        ("reduced-clinical", "false_positive", (-0.77, -0.86, -0.68)),
        ("reduced-clinical", "false_negative", (0.23, 0.18, 0.29)),
        ("improved-clinical", "false_positive", (-1.02, -1.17, -0.88)),
        ("full-rdt", "true_positive", (0.30, 0.14, 0.48)),
        ("improved-rdt", "false_negative", (-0.45, -0.64, -0.28)),
    ],
)
def test_changes_match_the_papers_text(scenario, measure, published):
    change = ours(measure, change=True, scenario=scenario).times(1e-6)
    assert change.centre == pytest.approx(published[0], abs=0.045)
    assert change[1:] == pytest.approx(published[1:], abs=0.07)


def test_each_steps_part_matches_the_papers_text():
    assert ours("clinical_share_of_true_positives").centre == pytest.approx(0.22, abs=0.01)
    assert ours("clinical_share_of_false_positives").centre == pytest.approx(0.75, abs=0.01)
    assert ours("false_positives_per_false_negative").centre == pytest.approx(2.12, rel=0.03)


def test_with_true_odds_ratios_rapid_tests_slightly_raise_false_positives():
    """The Scenarios page says so. A log odds ratio is about 1.7 times its shift in probits."""
    weaker = {"hiv_shift": 0.52 / 1.7, "rdt_shift": -0.26 / 1.7}
    assert (
        0
        < ours("false_positive", change=True, scenario="full-rdt", assumptions=weaker).centre
        < 100_000
    )
