"""The registries of generators, problems and algorithms, and loading plugins."""
