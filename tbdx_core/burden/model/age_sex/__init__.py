"""Incidence and deaths by age and sex (section 7). The national totals stay as they are."""
