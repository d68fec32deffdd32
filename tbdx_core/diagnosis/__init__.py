"""Wrong diagnoses: the paper's model, and what we add to it."""
