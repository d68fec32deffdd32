"""The commands that estimate wrong diagnoses. Each imports what it needs only when it runs."""
