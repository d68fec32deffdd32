"""The instant refit's fallback, against calculus and against brute force."""

import numpy as np
import pytest
from scipy.stats import binom, norm

from tbdx_core.diagnosis.model import line_sampling
from tbdx_core.diagnosis.model.cascade import FITTED, Model, Outcome, cascade
from tbdx_core.diagnosis.model.notifications import Notifications
from tbdx_core.diagnosis.model.priors import UNCERTAIN, Priors

# Vague priors and few confirmed diagnoses: the posterior's width differs much from line to line.
AREA, PREVALENCE = Notifications.of(30, 100, 0.1, 0.5), 0.25
PRIORS = Priors.of("main", {parameter.spread.name: 1 for parameter in UNCERTAIN})
POSTERIOR = line_sampling._Posterior(AREA, PREVALENCE, PRIORS)


def log_likelihood(scores):
    model = Model(PRIORS.at(scores[:-1]) | {"threshold": scores[-1]}, PRIORS, PREVALENCE)
    shares = cascade(model, AREA)[:, 0]
    confirmed = shares[: Outcome.CLINICAL_TRUE].sum(0) / shares[: Outcome.MISSED].sum(0)
    return binom.logpmf(AREA.confirmed.item(), AREA.diagnosed.item(), confirmed)


def log_posterior(scores):
    return norm.logpdf(scores).sum(0) + log_likelihood(scores)


def test_a_proposals_density_allows_for_how_its_line_is_stretched():
    mode = line_sampling._mode(POSTERIOR)
    axes = line_sampling._axes(POSTERIOR.gradient(mode))
    proposals = np.random.default_rng(0).standard_normal((len(FITTED), line_sampling._PROPOSALS))
    scores, log_density = line_sampling._place_on_lines(POSTERIOR, mode, axes, proposals)
    proposals[-1] += 1
    further, _ = line_sampling._place_on_lines(POSTERIOR, mode, axes, proposals)

    # Across the lines the map keeps lengths, so its determinant is the stretch along them.
    assert axes[:, :-1].T @ (scores - mode[:, None]) == pytest.approx(proposals[:-1])
    log_stretch = np.log(np.linalg.norm(further - scores, axis=0))
    assert np.ptp(log_stretch) > 1
    assert np.ptp(log_density - log_posterior(scores) - log_stretch) < 1e-6


def test_it_agrees_with_weighting_many_draws_from_the_priors():
    scores = np.random.default_rng(0).standard_normal((len(FITTED), 60_000))
    weights = np.exp(log_likelihood(scores))
    mean = np.average(scores, axis=1, weights=weights)
    sd = np.sqrt(np.diag(np.cov(scores, aweights=weights)))

    runs = [line_sampling.sample_along_lines(AREA, PREVALENCE, PRIORS, s, 2000) for s in range(3)]
    found = np.hstack([[PRIORS.score(name, draws[name]) for name in FITTED] for draws, _ in runs])
    assert min(effective for _, effective in runs) >= 2000
    # Four standard errors are 0.06 sd. Without the Jacobian, the threshold is out by 0.2.
    assert (found.mean(1) - mean) / sd == pytest.approx(0, abs=0.06)
    assert found.std(1) == pytest.approx(sd, rel=0.05)
