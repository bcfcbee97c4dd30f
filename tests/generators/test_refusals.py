"""Bad requests get one line that names the cause, before anything large is allocated."""

import re
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

import chordalbench as cb
from chordalbench.core import resources
from chordalbench.core.plugins.spec import format_params, parse_spec


@pytest.mark.parametrize(
    ("spec", "n", "message"),
    [
        ("andreu", 10, "did you mean 'andreou'"),
        ("andreou:rech=1", 10, "unknown parameter 'rech'; did you mean 'reach'"),
        ("andreou:reach", 10, "not of the form NAME:key=value"),
        ("andreou:reach=1,reach=1", 10, "reach is given twice"),
        ("andreou:reach=far", 10, "reach must be a number, not 'far'"),
        ("andreou:reach=1e999", 10, "reach must be finite, not inf"),
        ("andreou:density=2", 10, "density must be from 0 to 1"),
        ("andreou:degree=10", 10, "degree must be from 0 to 9"),
        ("andreou:degree=3,density=0.5", 10, "a density or a degree, not both"),
        ("andreou:shuffle=2", 10, "shuffle must be true or false"),
        ("andreou", 0, "n must be from 1 to"),
        ("andreou", 2.5, "n must be a whole number"),
        ("andreou", True, "n must be a whole number"),
        ("k-tree:k=1.5", 10, "k must be a whole number"),
        ("tree:shape=tall", 10, "shape must be recursive or uniform"),
        ("contraction-minimal:connectivity=10", 10, "connectivity must be from 0 to 9"),
        ("planted-hole:length=3", 10, "length must be at least 4"),
        ("planted-hole:length=11", 10, "the hole must fit"),
        ("uniform", 41, "counting more takes too long"),
        ("uniform:connected=true,max_clique=1", 3, "max_clique must be at least 2"),
        ("andreou:density=0.5", 2, "the nearest have density 0 and density 1"),
        ("andreou:degree=1", 1000, "reach=0, gives degree 2"),
        ("andreou:reach=0.5,density=0.1", 200, "reach=0.5 gives density 0.9"),
        ("k-tree:degree=5", 1000, "k=2, gives degree 3.99"),
        ("markenzon:degree=2.5", 1000, "edges=0, gives degree"),
        ("tree:density=0.5", 100, "it gives density 0.02"),
        ("contraction-minimal:connectivity=500,density=0.1", 1000, "gives density 0.75"),
        ("growing-subtree:density=0.5,tolerance=0", 1000, "too rarely within the tolerance"),
    ],
)
def test_a_bad_request_names_its_cause(spec, n, message):
    with pytest.raises(cb.InputError, match=re.escape(message)) as caught:
        cb.generate(spec, n, seed=1)
    assert "\n" not in str(caught.value)


def test_a_parameter_cannot_be_both_in_the_name_and_an_argument():
    with pytest.raises(cb.InputError, match="reach is given twice"):
        cb.generate("andreou:reach=0.1", 10, reach=0.2)


def test_a_graph_with_a_hole_has_no_clique_tree():
    with pytest.raises(cb.InputError, match="not chordal"):
        cb.generate_clique_tree("planted-hole", 10)


@pytest.mark.parametrize(
    ("make", "spec", "n"),
    [
        (cb.generate, "tree", 10**9),
        (cb.generate, "pruned-tree:density=0.5", 10**5),
        (cb.generate, "pruned-tree:cut=0.001,barrier=0.99", 10**5),
        (cb.generate, "contraction-minimal", 200_000),
        (cb.generate, "growing-subtree:max_size=2000", 200_000),
        (cb.generate, "connecting-nodes:mean_nodes=100", 200_000),
        (cb.generate, "andreou:reach=0.001", 200_000),
        (cb.generate, "markenzon:edges=1e10", 200_000),
        (cb.generate, "planted-hole", 200_000),
        (cb.generate_clique_tree, "andreou:density=0.5", 10**5),
        (cb.generate_clique_tree, "interval:length=1", 200_000),
        (cb.generate_clique_tree, "k-tree:k=50000", 200_000),
        (cb.generate_clique_tree, "split", 200_000),
    ],
)
def test_what_cannot_fit_is_refused_before_it_is_allocated(make, spec, n, monkeypatch):
    monkeypatch.setattr(resources, "available_memory", lambda: 2**32)
    cb.generate(spec.partition(":")[0], 100)  # tracing the compiler would take long
    tracemalloc.start()
    try:
        with pytest.raises(cb.InputError, match=r"of memory, but only 4\.00 GiB is available"):
            make(spec, n, seed=1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2**27


values = st.none() | st.booleans() | st.integers() | st.floats(-1e9, 1e9) | st.text()


@given(st.dictionaries(st.sampled_from(["a", "max_size", "k2"]), values | st.lists(values)))
def test_parameters_are_read_back_as_they_were_written(params):
    assert parse_spec(f"name:{format_params(params)}") == ("name", params)
