"""What false positives do to coverage, incidence and deaths, and WHO's methods for all three."""

from tbdx_core.base.messages import say
from tbdx_core.burden.pages import age_sex, calculators, coverage, disruption, resistance
from tbdx_core.diagnosis.pages import shell
from tbdx_core.widgets import exhibits

# The calculators need no estimates, so they stay open in an area that has none.
with shell.page(shows_estimates=False) as view:
    exhibits.lazy_tabs(
        "burden",
        {
            say("Without false positives"): lambda: coverage.show(view),
            say("Age and sex"): lambda: age_sex.show(view),
            say("Resistance"): lambda: resistance.show(view),
            say("COVID-19 disruption"): lambda: disruption.show(view),
            say("WHO's methods"): calculators.show,
        },
    )
