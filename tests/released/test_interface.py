"""A program that was written for a release keeps working."""

import json

import pytest
from released.interface import PINNED, flags, names

RELEASED = json.loads(PINNED.read_text())
COMMANDS = [name.split()[1] for name in RELEASED if " " in name]
NAMES = names()


@pytest.mark.parametrize("name", [name for name in RELEASED if " " not in name])
def test_a_public_name_accepts_every_call_that_it_accepted(name):
    before, now = RELEASED[name], NAMES[name]
    if before is None:
        return
    positional = [each for each in before if each[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    assert [each for each in before if each not in now] == []
    added = [each for each in now if each not in before]
    assert all(default is not None or kind.startswith("VAR_") for _, kind, default in added)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags_and_requires_no_new_one(command):
    before, now = RELEASED[f"chordalbench {command}"], flags()[command]
    assert {flag: now[flag][:2] for flag in before} == {flag: before[flag][:2] for flag in before}
    required = [{flag for flag in table if table[flag][2]} for table in (before, now)]
    assert required[1] <= required[0]
