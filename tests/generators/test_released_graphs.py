"""A seed gives the same graph in every release. Add to these pins; never change one."""

import pytest

import chordalbench as cb
from chordalbench.generators import GENERATORS

PINS = {
    ("contraction-minimal", 60): "c6d5a27f6fc3c992",
    ("growing-subtree", 60): "d92e66c0ec2fbabb",
    ("connecting-nodes", 60): "e85b7f8800ee7fb8",
    ("pruned-tree", 60): "262f5597d2b7941e",
    ("andreou", 60): "7cf5003dbc199051",
    ("markenzon", 60): "f6a0a8938e71a981",
    ("k-tree", 60): "7030c797578983fa",
    ("interval", 60): "d38f1e7f82a9634f",
    ("split", 60): "6d4e869ed577b01a",
    ("tree", 60): "09bf6c7c41a508f8",
    ("planted-hole", 60): "69f4d0db5a3c9de3",
    ("uniform", 12): "f4b59ec93ecb0455",
    ("uniform:connected=true,max_clique=4", 12): "058d36cca1a90b95",
    ("tree:shape=recursive", 60): "2d7f730a51f57c46",
    ("contraction-minimal:shuffle=false", 60): "c688462f0b8fe1ee",
    ("contraction-minimal:connectivity=5,share=0.3", 60): "f2f407c013f384c8",
    ("growing-subtree:host=uniform", 60): "db7c42b7893fc709",
    ("planted-hole:length=9", 60): "650a05473c59e4fd",
    ("contraction-minimal:degree=8", 500): "c9d8b94cb26e3d9b",
    ("contraction-minimal:density=0.5", 500): "194dbabc1e6f45c3",
    ("growing-subtree:degree=8", 500): "bf0325f50f49f38a",
    ("growing-subtree:density=0.5", 500): "2ef03c6ef0c1dd6c",
    ("connecting-nodes:degree=8", 500): "23bbed8dbab70849",
    ("connecting-nodes:density=0.5", 500): "8c7c54e20b68c570",
    ("pruned-tree:degree=8", 500): "99821a6ef2ac3ef2",
    ("pruned-tree:density=0.5", 500): "23ac4e6f2b219fcc",
    ("andreou:degree=8", 500): "41af5a0b1f2b79ed",
    ("andreou:density=0.5", 500): "cc9fd270a8a30019",
    ("markenzon:degree=8", 500): "6975d107cf5133ac",
    ("markenzon:density=0.5", 500): "e9250f0597f3235c",
    ("k-tree:degree=8", 500): "6a5941477c25edf8",
    ("k-tree:density=0.5", 500): "335fe72a85c2976a",
    ("interval:degree=8", 500): "8c5b6d12dab1e953",
    ("interval:density=0.5", 500): "d86a27cecee3fe92",
    ("split:degree=8", 500): "cdce6e525374f2c4",
    ("split:density=0.5", 500): "83c0d34fcf978c49",
    ("planted-hole:degree=8", 500): "ef96b82e232513f4",
    ("planted-hole:density=0.5", 500): "c7ac265da212439c",
    ("contraction-minimal:density=0.01", 1000): "174d82279946e29b",
    ("contraction-minimal:density=0.1", 1000): "ce7ef2a082bb682e",
    ("contraction-minimal:density=0.8", 1000): "d6cf94309077f178",
    ("contraction-minimal:density=0.95", 1000): "003fb222bb66bf48",
    ("contraction-minimal:degree=16", 50000): "dae621ac96b2311f",
    ("thickening", 60): "74428abf46ab4cf8",
    ("thickening:degree=8", 500): "b7a47de902ee802b",
    ("thickening:density=0.5", 200): "d0629d0f70c3b7db",
    ("partial-k-tree", 60): "b89f2aa5355bb2d2",
    ("partial-k-tree:degree=8", 500): "4c4b558e4ca8c367",
    ("partial-k-tree:density=0.5", 500): "ef09dedf34b60c11",
    ("partial-k-tree:k=20,degree=8", 500): "97469baee9e3237c",
    ("pemmaraju", 60): "0fb1be6f110e3100",
    ("pemmaraju:alpha=0.9,choose=largest", 60): "024ea2efd8998a1c",
    ("pemmaraju:degree=8", 500): "feab27ecd2dd7ce1",
    ("pemmaraju:density=0.5", 500): "8441836c1bef04de",
    ("pemmaraju:choose=largest,density=0.5", 500): "c3aa84ebcc785670",
}


@pytest.mark.parametrize(("spec", "n"), PINS)
def test_seed_1_gives_the_graph_that_it_always_has(spec, n):
    assert cb.generate(spec, n, seed=1).fingerprint() == PINS[spec, n]


def test_every_built_in_generator_is_pinned():
    built_in = {each.name for each in GENERATORS if each.module.startswith("chordalbench.")}
    assert built_in == {spec.partition(":")[0] for spec, _ in PINS}
