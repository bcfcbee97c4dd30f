"""What generators make: the statistics of their graphs, and how many small graphs they reach."""
