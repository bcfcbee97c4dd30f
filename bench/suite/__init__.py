"""What to measure: the suite, its algorithms and its instances."""
