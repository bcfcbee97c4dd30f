"""Compiled loops: the decorator and its cache, the array types, and building adjacency rows."""
