"""WHO's methods for the burden of TB. Sections and tables are those of Glaziou et al. (2023)."""
