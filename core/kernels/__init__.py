"""Compiled loops: the decorator, the array types, and building adjacency rows."""
