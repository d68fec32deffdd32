"""A number that a user may set. Sliders, options and links all follow from its definition."""

from dataclasses import dataclass

from tbdx_core.base.errors import InputError


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    help: str
    low: float
    high: float
    step: float = 0.01
    is_share: bool = True  # 0–1 in options, links and files; a percentage on screen

    def check(self, given: float | str) -> float:
        """The value as a number, or an error that names it and the range allowed."""
        try:
            value = float(given)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} must be a number, not {given!r}.") from None
        if not self.low <= value <= self.high:
            hint = (
                " Write shares as 0–1, not as percentages." if self.is_share and value > 1 else ""
            )
            raise InputError(
                f"{self.name} must be between {self.low:g} and {self.high:g}, not {given}.{hint}"
            )
        # Arithmetic such as 3 * 0.05 must name the same setting as the 0.15 that a user types.
        return round(value, 10)

    def show(self, value: float) -> str:
        return f"{100 * value:.4g}%" if self.is_share else f"{value:.4g}".replace("-", "−")
