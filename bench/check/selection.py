"""Which plugins `check` means."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...algorithms.selection import select_algorithms
from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.generators import GENERATORS, Generator, Setting
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin
from ...core.plugins.spec import format_spec, matches, parse_sweep
from ...generators.recipe import recipe
from ..suite.code import load_plugins
from ..suite.definition import Suite
from .generator_rules import is_steerable


@dataclass(frozen=True)
class Candidate:
    """A generator with the user's parameters, a problem or an algorithm."""

    plugin: Plugin
    params: Setting = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name on the command line."""
        return format_spec(self.plugin.name, self.params)


def select_candidates(names: Sequence[str], suite: Suite) -> list[Candidate]:
    """Resolve names and globs. Without any, take what the suite's plugins add, or else all."""
    before = _registered()
    load_plugins(suite)
    if names:
        return list({_key(each): each for name in names for each in _named(name)}.values())
    if not (suite.plugins or suite.program or suite.file):
        return [Candidate(plugin) for plugin in before]
    # A module that an entry point has imported already adds nothing now.
    added = [each for each in _registered() if each not in before or each.module in suite.plugins]
    if not added:
        sources = ", ".join([suite.file] if suite.file else suite.plugins)
        raise InputError(f"{sources} registers no generator, problem or algorithm to check")
    return [Candidate(plugin) for plugin in added]


def require_checkable(candidate: Candidate, sizes: Sequence[int]) -> None:
    """Refuse a program that is not built, and a generator's arguments if they suit no size."""
    plugin = candidate.plugin
    if isinstance(plugin, Algorithm) and plugin.missing:
        raise InputError(f"{plugin.name} is not available: {plugin.missing}")
    if isinstance(plugin, Algorithm):
        plugin.require_arguments()
    if isinstance(plugin, Generator):
        steered = [{"density": 0.2}] if is_steerable(plugin, candidate.params) else []
        errors = []
        for added in [*steered, {}]:
            for n in sizes:
                try:
                    recipe(plugin.name, n, candidate.params | added)
                    return
                except InputError as error:
                    errors.append(error)
        raise errors[-1]


def _registered() -> list[Plugin]:
    return [*GENERATORS, *PROBLEMS, *ALGORITHMS]


def _key(candidate: Candidate) -> tuple[type, str]:
    return type(candidate.plugin), candidate.name


def _named(text: str) -> list[Candidate]:
    settings = parse_sweep(text)
    name, has_params = settings[0]
    if has_params and "/" in name:
        return [Candidate(each) for each in select_algorithms([text])]
    if has_params:
        kept = ({k: v for k, v in params.items() if k != "shuffle"} for _, params in settings)
        return [Candidate(GENERATORS[name], params) for params in kept]
    known = _registered()
    found = [
        each
        for each in known
        if matches(name, [each.name]) or name == getattr(each, "problem", None)
    ] or [each for each in ALGORITHMS if each.name.partition("/")[2] == name]
    if not found and name.endswith((".py", ".toml")):
        flag = "--plugin" if name.endswith(".py") else "--suite"
        raise InputError(f"{name} is no plugin's name; to check a file, write {flag} {name}")
    if not found:
        raise unknown("plugin", name, [each.name for each in known])
    return [Candidate(plugin) for plugin in found]
