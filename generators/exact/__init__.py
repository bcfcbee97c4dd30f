"""Counting and listing chordal graphs."""
