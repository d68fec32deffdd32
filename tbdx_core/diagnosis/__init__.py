"""Wrong diagnoses: the paper's model, and what we add to it."""

# Background work, by the names that stored jobs hold. See jobs/tasks.py.
TASKS = {
    "area": "tbdx_core.diagnosis.analysis.fit_task:run",
    "roc": "tbdx_core.diagnosis.analysis.roc_fit:run",
}
