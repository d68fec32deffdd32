"""Full Stan fits of one area, run in the background."""

from tbdx_core.base.messages import say
from tbdx_core.diagnosis.analysis.fit_task import TASK
from tbdx_core.diagnosis.pages import shell, stan_fits
from tbdx_core.jobs.job import State
from tbdx_core.widgets import blocks, job_list

with shell.page(shows_estimates=False) as view:
    blocks.headline(say("Run a full Stan fit that you can cite"))
    stan_fits.start_form(view)
    job_list.show(TASK)
    job = job_list.selected(TASK)
    if job and job.status().state == State.DONE:
        stan_fits.result(view, job)
