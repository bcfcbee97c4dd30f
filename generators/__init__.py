"""Random chordal graphs. Each generator is one file here, which registers itself."""

from ..core.plugins.generators import GENERATORS, generator
from ..core.plugins.loading import load_package
from .enumeration import all_chordal_graphs
from .generation import (
    generate,
    generate_clique_tree,
    generate_representation,
    lower_bound_representation,
)

__all__ = [
    "GENERATORS",
    "all_chordal_graphs",
    "generate",
    "generate_clique_tree",
    "generate_representation",
    "generator",
    "lower_bound_representation",
]

load_package(__name__)
