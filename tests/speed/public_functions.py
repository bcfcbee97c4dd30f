"""A plugin through which the gate times the public `generate`, `solve` and `verify`."""

import chordalbench as cb

SOLVED = [
    *("peo", "peo/lexbfs", "recognition", "coloring", "max-clique", "maximal-cliques"),
    *("clique-tree", "independent-set", "clique-cover", "minimal-separators", "connectivity"),
    *("weighted-independent-set", "dominating-set"),
]
VERIFIED = ["coloring", "maximal-cliques", "independent-set"]  # between them, most of the checks


@cb.generator("generate")
def generate(n, rng, model: str, mean_degree: int | None = None):
    return cb.generate(model, n, degree=mean_degree, seed=int(rng.bit_generator.random_raw()))


def add_solve(name):
    problem, _, algorithm = name.partition("/")

    @cb.algorithm(problem, f"solve-{algorithm or 'default'}", exact=problem != "dominating-set")
    def solve(graph, **data):
        return cb.solve(name, graph, check=False, **data)


def add_verify(problem):
    @cb.algorithm(problem, "verify", input=lambda graph: (graph, cb.solve(problem, graph)))
    def verify(solved):
        graph, answer = solved
        return answer if cb.verify(problem, graph, answer) else None


for name in SOLVED:
    add_solve(name)
for problem in VERIFIED:
    add_verify(problem)
