"""An upgrade leaves Numba's cache in place, and must still take effect."""

import shutil
import subprocess
import sys
from pathlib import Path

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
    assert len(list(kernels.glob("__pycache__/outer.*.nbi"))) == 1  # the stale one is deleted
