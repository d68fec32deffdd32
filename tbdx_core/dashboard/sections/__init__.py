"""The parts of pages. Each reads the view, calls the core and lays out the result."""
