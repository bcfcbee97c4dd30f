"""Generate chordal graphs, run algorithms on them, check every answer and report the timings.

Start with a graph and a problem:

>>> import chordalbench as cb
>>> graph = cb.generate("k-tree", 100, k=3, seed=0)
>>> colors = cb.solve("coloring", graph)
>>> cb.verify("coloring", graph, colors).value
4

Then measure algorithms, yours among them, and look at the results::

    import networkx

    @cb.algorithm("coloring", name="mine", input="networkx", exact=False)
    def mine(graph):
        return networkx.greedy_color(graph)

    frame = cb.run(generators=["k-tree:k=2,8,32"], n=1000, algorithms=["coloring"])
    report = cb.report(frame)
    print(report)
    report.save("study.html")

Each of these names has its own ``help``:

- make graphs: `generate`, `generate_clique_tree`, `generate_representation`,
  `lower_bound_representation`, `all_chordal_graphs`
- hold one, alone or with weights and optima: `Graph`, `Instance`
- read and write them: `read_graph`, `read_graphs`, `read_vertex_data`, `write_graph`
- solve a problem and check an answer: `solve`, `verify`
- add your own code: `algorithm`, `program`, `generator`, `problem`, `record`
- measure and report: `run`, `load_results`, `load_instance`, `report`

In a shell, ``chordalbench list`` names every generator, problem and algorithm.
"""

import lazy_loader

__version__ = "0.4.0"
# The public names are in __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
