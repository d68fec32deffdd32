"""Whether a fit can be trusted, computed from the draws so that every engine is judged alike."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tbdx_core.base.arrays import Array

LARGEST_RHAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400


@dataclass(frozen=True)
class Diagnostics:
    """The worst value over a fit's parameters."""

    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int

    @property
    def faults(self) -> list[str]:
        checks = {
            f"its chains disagree (R-hat {self.rhat:.3f})": self.rhat > LARGEST_RHAT,
            f"it has only {self.ess_bulk:.0f} effective draws": self.ess_bulk
            < FEWEST_EFFECTIVE_DRAWS,
            f"{self.divergences} of its steps diverged": self.divergences > 0,
        }
        return [fault for fault, found in checks.items() if found]

    @property
    def converged(self) -> bool:
        return not self.faults

    @property
    def verdict(self) -> str:
        if self.converged:
            return "The fit converged: its chains agree, with enough draws and no divergences."
        return f"The fit did not converge, so it gives no result: {'; '.join(self.faults)}."

    @property
    def figures(self) -> str:
        return (
            f"largest R-hat {self.rhat:.3f}; smallest effective sample size {self.ess_bulk:,.0f} "
            f"(bulk) and {self.ess_tail:,.0f} (tail); {self.divergences} divergences"
        )


def diagnose(parameters: Iterable[Array], divergences: int) -> Diagnostics:
    """Rank-normalised split R-hat and effective sample sizes; each parameter is (chain, draw)."""
    from arviz_stats.base.array import array_stats  # slow to import, and most runs never fit

    draws = np.array(list(parameters))
    with np.errstate(all="ignore"):
        rhat = array_stats.rhat(draws)
        bulk = array_stats.ess(draws, method="bulk")
        tail = array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    # Chains that never moved give NaN, which must count as failure and must fit in JSON.
    return Diagnostics(
        rhat=float(np.nan_to_num(rhat, nan=99.0).clip(max=99.0).max()),
        ess_bulk=float(np.floor(np.nan_to_num(bulk).min())),
        ess_tail=float(np.floor(np.nan_to_num(tail).min())),
        divergences=divergences,
    )
