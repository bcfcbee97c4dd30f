"""The command `run`: from a suite to a results file."""
