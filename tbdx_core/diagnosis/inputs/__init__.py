"""From cells to a checked table of areas: WHO's countries, or a user's own."""
