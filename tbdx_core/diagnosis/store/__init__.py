"""The precomputed draws on disk."""
