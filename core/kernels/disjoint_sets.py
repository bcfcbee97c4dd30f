"""Disjoint sets, each a tree of links to its root."""

from .arrays import IntArray
from .decorator import kernel


@kernel
def find_root(link: IntArray, item: int) -> int:
    """Follow the links to an item whose link is -1, and point the whole way at it."""
    root = item
    while link[root] >= 0:
        root = link[root]
    while item != root:
        link[item], item = root, link[item]
    return root
