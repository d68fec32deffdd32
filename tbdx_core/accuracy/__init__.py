"""Test accuracy without a reference standard, by latent class analysis."""

# Background work, by the names that stored jobs hold. See jobs/tasks.py.
TASKS = {"latent-class": "tbdx_core.accuracy.analysis.task:run"}
