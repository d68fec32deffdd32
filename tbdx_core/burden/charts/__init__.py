"""The burden figures as charts."""
