"""WHO's estimates, and the tables that users bring to the burden methods."""
