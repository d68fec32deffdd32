"""The diagnosis model in Stan."""
