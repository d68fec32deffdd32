"""Fitting a latent class model in Stan."""

from dataclasses import dataclass, replace

import numpy as np

from tbdx_core.accuracy.model.likelihood import Likelihood
from tbdx_core.accuracy.model.modes import ORDERING, Mode, find_modes
from tbdx_core.accuracy.model.probit import LatentClassModel
from tbdx_core.base.arrays import Array
from tbdx_core.sampling.attempts import StanFit, first_converged
from tbdx_core.sampling.program import (
    Chains,
    Engine,
    OnSampled,
    Plan,
    Program,
    StanData,
    load_program,
)
from tbdx_core.sampling.progress import Report

# Engines start chains within 1 of the origin. This makes that 2 sds, so that they start apart.
_DISPERSION = 2.0


def program() -> Program:
    return load_program("latent_class")


def stan_data(model: LatentClassModel, likelihood: Likelihood, mode: Mode) -> StanData:
    (paths, terms), (mean, sd) = likelihood.factors.shape, model.prior
    lengths = np.diff(likelihood.factors.indptr)
    factors = np.full((paths, lengths.max()), terms)
    factors[np.arange(lengths.max()) < lengths[:, None]] = likelihood.factors.indices
    return {
        "n_coefficients": model.size,
        "n_terms": terms,
        "n_factors": factors.shape[1],
        "n_paths": paths,
        "n_patterns": len(likelihood.counts),
        "design": likelihood.design.tolist(),
        "factors": (factors.T + 1).tolist(),
        "first_path": (likelihood.summands.indptr + 1).tolist(),
        "people": likelihood.counts.astype(float).tolist(),
        "prior_mean": mean.tolist(),
        "prior_sd": sd.tolist(),
        "ordering": (ORDERING * model.contrast).tolist(),
    } | _starting_at(mode)


def _starting_at(mode: Mode) -> StanData:
    return {"origin": mode.coefficients.tolist(), "axes": (_DISPERSION * mode.spread).tolist()}


def fit_model(
    engine: Engine, model: LatentClassModel, seed: int, report: Report | None = None
) -> StanFit:
    """The first attempt that converges, or else the last. Check its diagnostics."""
    likelihood = Likelihood.of(model)
    best, *rivals = find_modes(model, likelihood, np.random.default_rng(seed))
    data = stan_data(model, likelihood, best)
    quick = Plan(seed, warmup=300, adapt_delta=0.9)
    careful = replace(quick, warmup=700, draws_per_chain=2500, adapt_delta=0.98)
    plans = [quick, careful]
    if rivals:
        engine = _FromTwoPeaks(engine, rivals[0], engine.label)
    else:  # with one peak, patience can still help
        plans.append(replace(careful, draws_per_chain=5000, adapt_delta=0.998))
    return first_converged(
        engine,
        program(),
        [(data, plan) for plan in plans],
        {name: f"coefficients[{place}]" for place, name in enumerate(model.names, 1)},
        report,
    )


def coefficients(fit: StanFit) -> Array:
    """(draw, coefficient), with the chains end to end."""
    return np.column_stack([chains.ravel() for chains in fit.draws.values()])


@dataclass
class _FromTwoPeaks:
    """Starts half of the chains on a rival peak. Unless they cross over, R-hat will show it."""

    engine: Engine
    rival: Mode
    label: str

    def prepare(self, program: Program) -> None:
        self.engine.prepare(program)

    def sample(
        self, program: Program, data: StanData, plan: Plan, on_sampled: OnSampled | None = None
    ) -> Chains:
        half = replace(plan, chains=plan.chains // 2)
        first = self.engine.sample(program, data, half, on_sampled).columns
        second = self.engine.sample(
            program, data | _starting_at(self.rival), replace(half, seed=plan.seed ^ 1), on_sampled
        ).columns
        return Chains({name: np.vstack([first[name], second[name]]) for name in first})
