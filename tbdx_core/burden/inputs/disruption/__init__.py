"""The tables that the transmission model takes: notifications by month, and targets."""
