"""A latent class analysis in words, for the page and the command line."""
