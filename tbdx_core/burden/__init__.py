"""WHO's methods for the burden of TB, and what false positives do to them."""

# Background work, by the names that stored jobs hold. See jobs/tasks.py.
TASKS = {
    "disruption": "tbdx_core.burden.analysis.disruption_task:run",
    "resistance": "tbdx_core.burden.analysis.resistance_fit:run",
}
