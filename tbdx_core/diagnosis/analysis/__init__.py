"""From settings to summary tables, for the dashboard, the command line and notebooks."""
