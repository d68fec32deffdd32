"""What false positives do to coverage, incidence and deaths, and WHO's methods for all three."""

from tbdx_core.dashboard import exhibits, shell
from tbdx_core.dashboard.sections import burden, burden_calculators

# The calculators need no estimates, so they stay open in an area that has none.
with shell.page(shows_estimates=False) as view:
    exhibits.lazy_tabs(
        "burden",
        {
            "Without false positives": lambda: burden.show(view),
            "WHO's methods": burden_calculators.show,
        },
    )
