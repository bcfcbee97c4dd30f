"""Meeting a density or a mean degree."""
