"""From summary tables to words and downloads."""
