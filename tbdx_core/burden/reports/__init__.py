"""The burden figures in words."""
