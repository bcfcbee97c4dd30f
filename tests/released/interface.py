"""Describes what users rely on. Run it at a release to write `fixtures/interface.json` again."""

import inspect
import json
from pathlib import Path

import typer

import chordalbench as cb
from chordalbench.cli import app

PINNED = Path(__file__).parent / "fixtures" / "interface.json"


def signature(function):
    """List the parameters as [name, kind, default]."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def names():
    """Give each public name and member with its signature, or None if it cannot be called."""
    found = {}
    for name in cb.__all__:
        value = getattr(cb, name)
        found[name] = None if value is cb.InputError else signature(value)
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in {*dir(value), *getattr(value, "__annotations__", ())}:
                if not member.startswith("_"):
                    part = getattr(value, member, None)
                    is_method = inspect.isfunction(part) or inspect.ismethod(part)
                    found[f"{name}.{member}"] = signature(part) if is_method else None
    return dict(sorted(found.items()))


def flags():
    """Give each flag as [takes a value, is repeatable, is required], by command."""
    return {
        name: {
            flag: [not getattr(each, "is_flag", False), each.multiple, each.required]
            for each in command.params
            for flag in (each.opts if each.param_type_name == "option" else ["ARGUMENTS"])
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


if __name__ == "__main__":
    entries = names() | {f"chordalbench {name}": each for name, each in flags().items()}
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
