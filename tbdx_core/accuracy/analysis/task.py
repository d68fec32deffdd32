"""A latent class analysis from start to finish, as a worker or the command line runs it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tbdx_core.accuracy.analysis.findings import (
    COMPOSITE,
    INDEPENDENT,
    LATENT_CLASS,
    AccuracyFindings,
    Answer,
    PatternCount,
    medians,
)
from tbdx_core.accuracy.analysis.request import Request
from tbdx_core.accuracy.fitting import coefficients, fit_model, program
from tbdx_core.accuracy.model.agreement import agreement
from tbdx_core.accuracy.model.composite import composite
from tbdx_core.accuracy.model.measures import (
    MeasureDraws,
    StudyMeasure,
    measures,
    pattern_mixture,
    pooled,
)
from tbdx_core.accuracy.model.missing import (
    COMPLETE_CASE,
    MAR,
    METHODS,
    MICE,
    MNAR,
    MissingDataMethod,
    treated,
)
from tbdx_core.accuracy.model.patterns import Patterns
from tbdx_core.accuracy.model.probit import LatentClassModel
from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import Text, joined, say
from tbdx_core.sampling.attempts import StanFit
from tbdx_core.sampling.engines import on_best_engine
from tbdx_core.sampling.program import Engine
from tbdx_core.sampling.progress import Report
from tbdx_core.sampling.stored_fit import StoredFit

TASK = "accuracy/latent-class"
_SMALLEST_EXPECTED = 0.5  # a pattern that was not seen is listed if this many were expected


def _quietly(stage: Text, done: float) -> None:
    """A report that goes nowhere."""


def run(payload: dict[str, Any], report: Report) -> bytes:
    return analyse(Request.from_payload(payload), report).to_bytes()


def analyse(request: Request, report: Report = _quietly) -> AccuracyFindings:
    found, note = on_best_engine(lambda engine: _findings(request, engine, report), request.engine)
    return replace(found, stored=replace(found.stored, note=note))


def _findings(request: Request, engine: Engine, report: Report) -> AccuracyFindings:
    report(say("Compiling the model (the first time only)"), 0)
    engine.prepare(program())
    score, curve, cut_off = request.score, {}, None
    if score is None:
        analysis = Analysis(request, request.patterns, engine, report)
    else:
        analyses = {
            each: Analysis(request, score.cut(request.patterns, each), engine, report, each)
            for each in score.cut_offs
        }
        curve = {each: at.latent_class(request.method) for each, at in analyses.items()}
        aim = StudyMeasure(score.test, score.target.measure)
        reached = {each: at.estimates[aim].centre for each, at in curve.items() if not at.fault}
        cut_off = score.target.best(reached) if reached else score.cut_offs[0]
        analysis = analyses[cut_off]
    answer = analysis.latent_class(request.method)
    others = list(analysis.others()) if request.compare and not answer.fault else []
    fits = [fit for _, fit in analysis.fits(request.method)]
    stored = StoredFit(request.to_payload(), fits[-1] if answer.fault else fits[0])
    return AccuracyFindings(stored, answer, others, curve, cut_off)


@dataclass
class Analysis:
    """Every method's answer for one set of results. None depends on which others were asked for."""

    request: Request
    patterns: Patterns
    engine: Engine
    report: Report = _quietly
    cut_off: float | None = None
    _fits: dict[tuple[MissingDataMethod, str], list[tuple[LatentClassModel, StanFit]]] = field(
        default_factory=dict
    )

    def others(self) -> Iterator[Answer]:
        request = self.request
        if request.assumptions.dependence:
            yield self.latent_class(request.method, INDEPENDENT)
        # Imputation takes many fits, so it is in the comparison only if it was chosen.
        methods = [each for each in METHODS.values() if each is not MICE or request.method is MICE]
        wanted = [(LATENT_CLASS, each) for each in methods if each is not request.method]
        if 0 < len(request.bacteriological) < len(self.patterns.tests):
            wanted += [(COMPOSITE, each) for each in methods if each.fills_gaps]
        if not request.has_gaps:  # then the methods are all the same
            wanted = [each for each in wanted if each == (COMPOSITE, COMPLETE_CASE)]
        for approach, method in wanted:
            try:
                yield self.composite(method) if approach == COMPOSITE else self.latent_class(method)
            except InputError as error:  # such as when no case is complete
                yield Answer(approach, method.name, fault=error.message)

    def composite(self, method: MissingDataMethod) -> Answer:
        rng, reference = self._rng(), self.request.bacteriological
        versions = [composite(each, reference, rng) for each in self._versions(method)]
        return Answer(COMPOSITE, method.name, medians(pooled(versions)))

    def latent_class(self, method: MissingDataMethod, approach: str = LATENT_CLASS) -> Answer:
        fits, rng = self.fits(method, approach), self._rng()
        if not (diagnostics := fits[-1][1].diagnostics).converged:
            return Answer(approach, method.name, fault=diagnostics.verdict)
        estimates = medians(pooled([self._measures(method, *each, rng) for each in fits]))
        # Imputed results are not observations, so the check is against the data as they were.
        model = fits[0][0]
        if method is MICE:
            model = replace(model, patterns=self._versions(MAR)[0])
        draws = np.concatenate([coefficients(fit) for _, fit in fits])
        check = agreement(model, draws, self.request.bacteriological, rng)
        columns = (check.results, check.observed, check.expected, check.lo, check.hi)
        counts = [PatternCount(*row) for row in zip(*(c.tolist() for c in columns), strict=True)]
        shown = [each for each in counts if each.observed or each.expected >= _SMALLEST_EXPECTED]
        return Answer(
            approach,
            method.name,
            estimates,
            unknowns=model.size,
            deviance=check.deviance,
            rmse=check.rmse,
            p_value=check.p_value,
            patterns=shown,
        )

    def fits(
        self, method: MissingDataMethod, approach: str = LATENT_CLASS
    ) -> list[tuple[LatentClassModel, StanFit]]:
        """One for each version of the data, as far as the first that fails."""
        key = (MAR if method is MNAR else method, approach)  # the two have one likelihood
        if key not in self._fits:
            self._fits[key] = list(self._sample(method, approach))
        return self._fits[key]

    def _sample(
        self, method: MissingDataMethod, approach: str
    ) -> Iterator[tuple[LatentClassModel, StanFit]]:
        assumptions, versions = self.request.assumptions, self._versions(method)
        about = [method.tag] * self.request.has_gaps
        if approach == INDEPENDENT:
            assumptions, about = replace(assumptions, dependence=()), [say("independent tests")]
        if self.cut_off is not None:
            about.append(say("cut-off {cut_off:g}", cut_off=self.cut_off))
        stage = say("Sampling ({about})", about=joined(about, ", ")) if about else say("Sampling")
        for number, patterns in enumerate(versions):

            def report(_: Text, done: float, before: int = number) -> None:
                self.report(stage, (before + done) / len(versions))

            model = LatentClassModel(patterns, assumptions)
            fit = fit_model(self.engine, model, self.request.seed ^ 2 * number, report)
            yield model, fit
            if not fit.diagnostics.converged:
                return

    def _measures(
        self,
        method: MissingDataMethod,
        model: LatentClassModel,
        fit: StanFit,
        rng: np.random.Generator,
    ) -> MeasureDraws:
        draws, has_gaps = coefficients(fit), self.request.has_gaps
        if method is MNAR and has_gaps:
            return pattern_mixture(model, draws, rng, self.request.bacteriological)
        return measures(model, draws, rng, by_group=method.keeps_groups and has_gaps)

    def _versions(self, method: MissingDataMethod) -> list[Patterns]:
        return treated(self.patterns, method, self.request.bacteriological, self._rng())

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.request.seed)
