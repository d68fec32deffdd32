"""A study of test accuracy, from the question to the findings and their use."""
