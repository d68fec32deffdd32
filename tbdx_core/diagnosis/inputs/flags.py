"""Warnings that travel with an area's estimates. The values appear in downloads."""

from collections.abc import Iterable
from enum import StrEnum


class Flag(StrEnum):
    DATA_CONFLICT = "data conflict"
    FEW_DRAWS = "few effective draws"
    STAN_UNCONVERGED = "Stan fit unconverged"
    SMALL = "few diagnoses"
    NO_HIV_DATA = "no HIV data"
    NO_RDT_DATA = "no RDT data"
    BLANK_AS_ZERO = "blank read as zero"
    SHARE_CAPPED = "share capped at 100%"
    BORROWED = "borrowed shares"
    EDITED = "edited inputs"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]

    @property
    def title_text(self) -> str:
        return self[0].upper() + self[1:]

    @property
    def is_serious(self) -> bool:
        """Serious flags also mark the groups that the area belongs to."""
        return self in (Flag.DATA_CONFLICT, Flag.FEW_DRAWS, Flag.EDITED)

    @staticmethod
    def listed(flags: Iterable["Flag"]) -> str:
        return "; ".join(flags)

    @staticmethod
    def parse(text: str) -> tuple["Flag", ...]:
        return tuple(Flag(part) for part in text.split("; ") if part)


_EXPLANATIONS = {
    Flag.DATA_CONFLICT: (
        "So few diagnoses are confirmed that, under these assumptions, clinicians would have to "
        "diagnose nearly everyone who tests negative. More likely prevalence is lower, many people "
        "are never tested, or confirmed cases go unreported. Do not rely on this estimate."
    ),
    Flag.FEW_DRAWS: (
        "The instant refit could not explore this fit well enough, so the estimate and its "
        "interval are unreliable. Run a Stan fit, or choose less extreme assumptions."
    ),
    Flag.STAN_UNCONVERGED: (
        "The precomputed Stan fit failed its convergence checks, so an instant refit is shown."
    ),
    Flag.SMALL: "There are fewer than 100 diagnoses, so chance plays a large part.",
    Flag.NO_HIV_DATA: "No HIV count was reported. As in the paper, it is taken to be zero.",
    Flag.NO_RDT_DATA: (
        "No count of rapid tests was reported. As in the paper, everyone is taken to have had a "
        "smear."
    ),
    Flag.BLANK_AS_ZERO: "A count of diagnoses was blank beside others that were filled in.",
    Flag.SHARE_CAPPED: "More people were reported as HIV-positive or rapid-tested than notified.",
    Flag.BORROWED: "The share with HIV or tested with a rapid test is a country's, not the area's.",
    Flag.EDITED: "The inputs were edited for a Stan fit, and are not the reported ones.",
}
