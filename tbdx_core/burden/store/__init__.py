"""The burden figures that tbdx ships."""
