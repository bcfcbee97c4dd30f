"""A kernel is loaded only from a whole file that was compiled with the same settings."""

import numba
import pytest

from chordalbench.core.kernels import digests
from chordalbench.core.kernels.decorator import kernel


def double(number):
    return 2 * number


def is_loaded():
    """Call the kernel as a new process would, and tell whether its code came from a file."""
    digests._settings_seen.clear()
    compiled = kernel(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    numba.config.reload_config()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(digests, "_settings_seen", set())
    assert not is_loaded()
    [file] = tmp_path.rglob("*.nbc")
    return file


def test_a_file_with_one_wrong_bit_is_compiled_again(stored):
    whole = stored.read_bytes()
    for place in 0, len(whole) // 4, len(whole) // 2:
        stored.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        assert not is_loaded()
    assert is_loaded()


@pytest.mark.parametrize(
    ("setting", "matters"),
    [("BOUNDSCHECK", True), ("SLP_VECTORIZE", True), ("A_LATER_ONE", True), ("DEBUG_CACHE", False)],
)
def test_code_is_kept_for_each_setting_that_may_change_it(stored, monkeypatch, setting, matters):
    with monkeypatch.context() as changed:
        changed.setattr(numba.config, setting, 1, raising=False)
        assert is_loaded() != matters
        assert is_loaded()
    assert is_loaded()
