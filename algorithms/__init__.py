"""Problems, their checkers and their algorithms."""

from ..core.chordal.recognition import Recognition
from ..core.plugins.algorithms import algorithm
from ..core.plugins.loading import load_package
from ..core.plugins.problems import Verdict, problem
from . import problems
from .external.programs import program
from .solving import solve, verify

__all__ = ["Recognition", "Verdict", "algorithm", "problem", "program", "solve", "verify"]

load_package(problems.__name__)  # first, since a problem's first algorithm is its default
load_package(__name__)
