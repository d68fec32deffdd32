"""What an estimate rests on."""

from dataclasses import replace

from tbdx_core.analysis.sensitivity import prcc_table, tornado_table
from tbdx_core.dashboard import blocks, controls, exhibits, shell
from tbdx_core.dashboard.sections import outcomes, roc_fit, sensitivity
from tbdx_core.reports.messages import what_matters_most
from tbdx_core.reports.sentences import where_and_when

with shell.page() as view:
    today = view.settings.today
    correlations = prcc_table(today, view.area, [view.outcome])
    swings = tornado_table(today, view.area, view.outcome)
    where = f"{where_and_when(today.data, view.area)}, from reconstructed priors."
    blocks.headline(what_matters_most(correlations, swings), where)
    outcomes.warnings(shell.results(today, view.area), view.area)
    controls.measure_choice("Result", view.outcome, lambda view, name: replace(view, outcome=name))
    exhibits.lazy_tabs(
        "sensitivity",
        {
            "One value at a time": lambda: sensitivity.tornado(swings),
            "Correlations": lambda: sensitivity.correlations(correlations),
            "Other specifications": lambda: sensitivity.specifications(view),
            "Studies of clinicians": lambda: sensitivity.curves(view),
            "Fit a curve": lambda: roc_fit.show(view),
        },
    )
