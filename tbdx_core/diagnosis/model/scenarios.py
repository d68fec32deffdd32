"""Scenarios: changes in practice, applied to a fit that stays as it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from tbdx_core.base.errors import unknown
from tbdx_core.base.messages import Text, say
from tbdx_core.base.quantity import Quantity

_LEVERS = (
    Quantity(
        "rdt_scale_up",
        say("Replace smear with rapid tests"),
        say(
            "Share of the remaining smear testing that rapid tests replace. More means fewer "
            "missed cases, and little change in false positives."
        ),
        0.0,
        1.0,
        0.05,
    ),
    Quantity(
        "new_rdt_sensitivity",
        say("New rapid test's sensitivity"),
        say(
            "A new test replaces today's rapid test, and finds this share of culture-positive TB. "
            "Higher means fewer missed cases."
        ),
        0.5,
        1.0,
    ),
    Quantity(
        "new_rdt_specificity",
        say("New rapid test's specificity"),
        say(
            "A new test replaces today's rapid test, and clears this share of people without TB. "
            "Higher means fewer false positives."
        ),
        0.8,
        1.0,
        0.005,
    ),
    Quantity(
        "clinical_cut",
        say("Stricter clinical diagnosis"),
        say(
            "Cut in clinicians' false-positive rate, by asking for more evidence before they "
            "treat. More means fewer false positives, but more missed cases."
        ),
        0.0,
        0.99,
    ),
    Quantity(
        "clinical_gain",
        say("Better clinical diagnosis"),
        say(
            "Rise in clinicians' skill (ROC a), for example through chest X-ray. More means fewer "
            "false positives, with no more missed cases. The paper's scenario uses 0.5."
        ),
        0.0,
        3.0,
        0.05,
        is_share=False,
    ),
)
LEVERS = {lever.name: lever for lever in _LEVERS}


@dataclass(frozen=True)
class Levers:
    """The defaults are today's practice. None keeps the accuracy of today's rapid test."""

    rdt_scale_up: float = 0.0
    new_rdt_sensitivity: float | None = None
    new_rdt_specificity: float | None = None
    clinical_cut: float = 0.0
    clinical_gain: float = 0.0

    def with_changes(self, changes: Mapping[str, float | str]) -> "Levers":
        for name in changes:
            if name not in LEVERS:
                raise unknown(say("Unknown lever {given!r}."), name, LEVERS)
        return replace(self, **{name: LEVERS[name].check(value) for name, value in changes.items()})

    def pulled(self) -> dict[str, float]:
        """The levers that differ from today."""
        return {name: value for name, value in vars(self).items() if value != getattr(TODAY, name)}


TODAY = Levers()


@dataclass(frozen=True)
class Preset:
    name: str
    label: Text
    levers: Levers


_PRESETS = (
    Preset("full-rdt", say("Rapid tests for all"), Levers(rdt_scale_up=1.0)),
    Preset("reduced-clinical", say("Stricter clinical diagnosis"), Levers(clinical_cut=0.5)),
    Preset("improved-clinical", say("Better clinical diagnosis"), Levers(clinical_gain=0.5)),
    Preset(
        "improved-rdt",
        say("Better test, stricter diagnosis"),
        Levers(rdt_scale_up=1.0, new_rdt_sensitivity=1.0, clinical_cut=0.5),
    ),
)
PRESETS = {preset.name: preset for preset in _PRESETS}


def preset_levers(name: str) -> Levers:
    if name not in PRESETS:
        raise unknown(say("Unknown scenario {given!r}."), name, PRESETS)
    return PRESETS[name].levers


def matching_preset(levers: Levers) -> Preset | None:
    return next((preset for preset in _PRESETS if preset.levers == levers), None)
