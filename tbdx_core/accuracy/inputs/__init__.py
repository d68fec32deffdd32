"""A study of diagnostic tests: one row for each person, or for each pattern with a count."""
