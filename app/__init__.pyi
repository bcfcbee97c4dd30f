# The public interface. Whatever is not named here may change.
from .algorithms import Recognition as Recognition
from .algorithms import Verdict as Verdict
from .algorithms import algorithm as algorithm
from .algorithms import problem as problem
from .algorithms import program as program
from .algorithms import solve as solve
from .algorithms import verify as verify
from .bench.results.file import load_results as load_results
from .core.clique_tree import CliqueTree as CliqueTree
from .core.errors import InputError as InputError
from .core.errors import NotChordalError as NotChordalError
from .core.graph import Graph as Graph
from .core.instance import Instance as Instance
from .core.io import Limits as Limits
from .core.io import read_graph as read_graph
from .core.io import read_graphs as read_graphs
from .core.io import read_vertex_data as read_vertex_data
from .core.io import write_graph as write_graph
from .core.recording import record as record
from .core.representation import SubtreeRepresentation as SubtreeRepresentation
from .generators import all_chordal_graphs as all_chordal_graphs
from .generators import generate as generate
from .generators import generate_clique_tree as generate_clique_tree
from .generators import generate_representation as generate_representation
from .generators import generator as generator
from .generators import lower_bound_representation as lower_bound_representation
from .reporting import report as report
from .running import load_instance as load_instance
from .running import run as run

__version__: str
