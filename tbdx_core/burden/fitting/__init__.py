"""Stan's data and sampling plans for the burden models."""
