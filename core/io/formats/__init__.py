"""A module for each graph file format."""
