"""Compile the common kernels, so that the processes of the tests do not each compile the same.

The kernels of the generators and those of the algorithms are mostly different, so the two halves
run at once.
"""

from concurrent.futures import ProcessPoolExecutor

import chordalbench as cb
from chordalbench.catalog import ALGORITHMS, GENERATORS


def generate_with_each():
    for generator in GENERATORS:
        cb.generate(generator.name, 12, seed=0)


def solve_with_each():
    graph = cb.Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)])
    for algorithm in ALGORITHMS:
        if algorithm.input == "graph" and not algorithm.library:
            data = {"weights": [1, 2, 3, 4]} if algorithm.problem.startswith("weighted") else {}
            cb.verify(algorithm.problem, graph, cb.solve(algorithm.name, graph, **data), **data)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for half in [pool.submit(generate_with_each), pool.submit(solve_with_each)]:
            half.result()
