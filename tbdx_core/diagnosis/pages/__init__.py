"""The shared view and its sidebar, and the sections of the pages on wrong diagnoses."""
