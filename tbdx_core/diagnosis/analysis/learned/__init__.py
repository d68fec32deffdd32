"""From testing reports and audits to draws, and how the model fares against outside data."""
