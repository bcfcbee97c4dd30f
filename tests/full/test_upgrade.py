"""An upgrade leaves Numba's cache in place, and must still take effect."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import chordalbench as cb

KERNEL = "from .decorator import kernel\n{}\n@kernel\ndef {}(): return {}\n"
CALL = """from chordalbench.core.kernels.outer import outer
print(outer(), len(outer.stats.cache_hits))"""


def test_our_cached_kernel_follows_a_change_to_a_kernel_in_another_file(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    kernels = tmp_path / "chordalbench" / "core" / "kernels"
    source = Path(sys.modules[cb.Graph.__module__].__file__).parent
    shutil.copytree(source, kernels.parent, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "chordalbench" / "__init__.py").touch()
    (kernels / "outer.py").write_text(KERNEL.format("from .inner import inner", "outer", "inner()"))
    for value, hits in (1, 0), (1, 1), (2, 0):
        (kernels / "inner.py").write_text(KERNEL.format("", "inner", value))
        command = [sys.executable, "-B", "-c", CALL]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == f"{value} {hits}\n"
    assert len(list(kernels.glob("__pycache__/outer.*.nbc"))) == 1  # the stale one is deleted


def first_two(tmp_path, code):
    """Run code that can call a kernel, in a new process. Give what it prints."""
    source = "from chordalbench.core.kernels.decorator import kernel\nfrom constant import ONE\n"
    (tmp_path / "own.py").write_text(source + "@kernel\ndef first_two(a): return a[0] + a[ONE]\n")
    imports = "import numba, numpy as np, resource; from own import first_two; "
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-B", "-c", imports + code]
    return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()


def test_the_cache_serves_no_other_code_after_an_upgrade_a_failed_write_or_a_new_constant(tmp_path):
    (tmp_path / "constant.py").write_text("ONE = 1")
    floats = "print(first_two(np.array([1.5, 2.5, 3.5])))"
    first_two(tmp_path, "numba.__version__ = '0.0.1'; first_two(np.array([1, 2]))")
    first_two(tmp_path, "resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)); " + floats)
    assert list((tmp_path / "cache").glob("*/*")) == []
    assert first_two(tmp_path, floats) == "4.0"
    (tmp_path / "constant.py").write_text("ONE = 2")
    assert first_two(tmp_path, floats) == "5.0"


RENAMED = {
    "loading": ("core/caching.py", ["_load_overload", "_impl"]),
    "files": ("core/caching.py", ["_cache_file"]),
    "methods of the files": ("core/caching.py", ["save"]),
    "cache": ("core/dispatcher.py", ["_cache"]),
}
BOTH_KERNELS = """import numba
from chordalbench.core.kernels.cache import key_other_caches
from own import first_two
import constant, numpy as np
key_other_caches(lambda _: str(constant.ONE))
from users import one
print("site-packages" in numba.__file__, first_two(np.array([1, 2, 3])), one())"""


@pytest.mark.parametrize(("file", "names"), RENAMED.values(), ids=RENAMED)
def test_no_stale_code_runs_when_numba_renames_a_private_part(tmp_path, file, names):
    shutil.copytree(numba.__path__[0], tmp_path / "numba", ignore=shutil.ignore_patterns("tests"))
    path = tmp_path / "numba" / file
    path.write_text(re.sub(rf"\b({'|'.join(names)})\b", r"\1_renamed", path.read_text()))
    users = "import numba\nfrom constant import ONE\n@numba.njit(cache=True)\ndef one(): return ONE"
    (tmp_path / "users.py").write_text(users)
    for one in 1, 2:
        (tmp_path / "constant.py").write_text(f"ONE = {one}")
        assert first_two(tmp_path, BOTH_KERNELS) == f"False {2 + one} {one}"
