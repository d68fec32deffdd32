"""Scripts for working on tbdx. The Makefile runs them."""
