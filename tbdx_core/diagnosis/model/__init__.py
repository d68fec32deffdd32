"""The paper's model of TB diagnosis, on plain arrays."""
