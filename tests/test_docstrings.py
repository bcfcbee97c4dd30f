"""The docstring of each public function and class teaches its use."""

import inspect
import re

import pytest

import chordalbench as cb

PUBLIC = {name: getattr(cb, name) for name in cb.__all__}
METHODS = {
    f"{name}.{attribute}": getattr(kind, attribute)
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for attribute in vars(kind)
    if not attribute.startswith("_") and inspect.isfunction(getattr(kind, attribute))
}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)} | METHODS


@pytest.mark.parametrize("name", PUBLIC | METHODS)
def test_it_has_an_example(name):
    assert re.search(r"Examples\n-+\n.*>>> ", inspect.getdoc((PUBLIC | METHODS)[name]), re.DOTALL)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_it_describes_its_parameters_and_its_result(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    section = text.partition("Parameters\n----------\n")[2]
    described = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", section, re.MULTILINE)))
    assert set(signature.parameters) - {"self"} <= set(described)
    if signature.return_annotation not in (None, "None"):
        assert re.search(r"(Returns|Yields)\n-+\n", text)
