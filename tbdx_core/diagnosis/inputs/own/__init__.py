"""A user's own table of districts or facilities, in the many shapes that it comes in."""
