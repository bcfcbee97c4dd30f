"""Which plugins `check` means."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.generators import GENERATORS, Generator, Setting
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin
from ...generators.recipe import parse_spec, recipe
from ..suite.algorithms import register_plugins
from ..suite.definition import Suite
from .generator_rules import is_steerable
from .generators import spec_of


@dataclass(frozen=True)
class Subject:
    """A generator with the user's parameters, a problem or an algorithm."""

    plugin: Plugin
    params: Setting = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What names it on the command line."""
        return spec_of(self.plugin.name, self.params)


def select_subjects(names: Sequence[str], suite: Suite) -> list[Subject]:
    """Resolve names and globs. Without any, take what the suite's plugins add, or else all."""
    before = _registered()
    register_plugins(suite)
    if names:
        return list({_key(each): each for name in names for each in _named(name)}.values())
    if not (suite.plugins or suite.program or suite.file):
        return [Subject(plugin) for plugin in before]
    # A module that an entry point has imported already adds nothing now.
    added = [each for each in _registered() if each not in before or each.module in suite.plugins]
    if not added:
        sources = ", ".join([suite.file] if suite.file else suite.plugins)
        raise InputError(f"{sources} registers no generator, problem or algorithm to check")
    return [Subject(plugin) for plugin in added]


def require_checkable(subject: Subject, sizes: Sequence[int]) -> None:
    """Refuse a program that is not built, and a generator's arguments if they suit no size."""
    plugin = subject.plugin
    if isinstance(plugin, Algorithm) and plugin.missing:
        raise InputError(f"{plugin.name} is not available: {plugin.missing}")
    if isinstance(plugin, Generator):
        steered = [{"density": 0.2}] if is_steerable(plugin, subject.params) else []
        errors = []
        for added in [*steered, {}]:
            for n in sizes:
                try:
                    recipe(plugin.name, n, subject.params | added)
                    return
                except InputError as error:
                    errors.append(error)
        raise errors[-1]


def _registered() -> list[Plugin]:
    return [*GENERATORS, *PROBLEMS, *ALGORITHMS]


def _key(subject: Subject) -> tuple[type, str]:
    return type(subject.plugin), subject.name


def _named(text: str) -> list[Subject]:
    name, params = parse_spec(text)
    if params:
        params.pop("shuffle", None)
        return [Subject(GENERATORS[name], params)]
    known = _registered()
    matches = [
        each
        for each in known
        if name in (each.name, getattr(each, "problem", None)) or fnmatchcase(each.name, name)
    ] or [each for each in ALGORITHMS if each.name.partition("/")[2] == name]
    if not matches and name.endswith((".py", ".toml")):
        flag = "--plugin" if name.endswith(".py") else "--suite"
        raise InputError(f"{name} is no plugin's name; to check a file, write {flag} {name}")
    if not matches:
        raise unknown("plugin", name, [each.name for each in known])
    return [Subject(plugin) for plugin in matches]
