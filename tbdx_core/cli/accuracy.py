"""tbdx accuracy"""


def accuracy() -> None:
    """Estimate test accuracy."""
