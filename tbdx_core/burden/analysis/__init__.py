"""Requests for burden figures, which the dashboard and the command line share."""
