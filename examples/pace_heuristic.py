"""A treewidth heuristic in the style of PACE: it reads a graph, and answers when it gets SIGTERM.

It eliminates a vertex of least degree, with random ties, again and again. Its argument is a seed.
"""

import random
import signal
import sys


def eliminate(n, edges):
    """Give a bag for each vertex, in the order of elimination."""
    neighbors = {vertex: set() for vertex in range(1, n + 1)}
    for u, v in edges:
        neighbors[u].add(v)
        neighbors[v].add(u)
    bags = {}
    while neighbors:
        vertex = min(neighbors, key=lambda v: (len(neighbors[v]), random.random()))
        bags[vertex] = later = neighbors.pop(vertex)
        for other in later:
            neighbors[other] |= later
            neighbors[other] -= {other, vertex}
    return bags


def width(bags):
    return max(map(len, bags.values()))


stopped = []
signal.signal(signal.SIGTERM, lambda *_: stopped.append(True))
random.seed(sys.argv[1])
header, *lines = (line.split() for line in sys.stdin if not line.startswith("c"))
n, edges = int(header[2]), [tuple(map(int, line)) for line in lines]
best = eliminate(n, edges)
while not stopped:
    best = min(best, eliminate(n, edges), key=width)

number = {vertex: place for place, vertex in enumerate(best, 1)}
print("s td", n, width(best) + 1, n)
for vertex, later in best.items():
    print("b", number[vertex], vertex, *later)
for vertex, later in list(best.items())[:-1]:
    print(number[vertex], min(map(number.get, later), default=n))
