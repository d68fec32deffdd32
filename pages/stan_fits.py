"""Full Stan fits of one area, run in the background."""

from tbdx_core.analysis.fit_task import TASK
from tbdx_core.dashboard import blocks, job_list, shell
from tbdx_core.dashboard.sections import stan_fits
from tbdx_core.jobs.job import State

with shell.page(shows_estimates=False) as view:
    blocks.headline("Run a full Stan fit that you can cite")
    stan_fits.start_form(view)
    job_list.show(TASK)
    job = job_list.selected(TASK)
    if job and job.status().state == State.DONE:
        stan_fits.result(view, job)
