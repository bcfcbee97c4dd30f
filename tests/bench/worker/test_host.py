"""Later releases measure this one through `host`, so its names and arguments must stay."""

import inspect

from chordalbench.bench.worker import host

PROTOCOL_1 = {
    "algorithms": ["patterns"],
    "attempt": ["name", "graph", "seed"],
    "broken_entry_points": [],
    "draw_counted": ["recipe", "seed"],
    "files": ["name"],
    "generators": [],
    "is_chordal": ["graph"],
    "load": ["plugins", "programs", "packed"],
    "optima": ["recipe"],
    "recipe": ["name", "n", "params"],
    "relabelled": ["graph", "labels"],
    "trusted_graph": ["indptr", "indices"],
    "tune": ["recipe"],
    "unavailable": [],
    "versions": [],
}


def test_the_first_protocol_is_served():
    assert 1 in host.PROTOCOLS
    assert issubclass(host.InputError, Exception)
    for name, arguments in PROTOCOL_1.items():
        inspect.signature(getattr(host, name)).bind(*arguments)
