"""The tabs of the Burden page."""
