"""The problems, each with its checker and our own algorithms."""
