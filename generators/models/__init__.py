"""The generators, a file each."""
