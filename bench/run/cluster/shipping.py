"""Taking plugin files to machines that do not have them."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ....core.plugins.loading import is_plugin_file
from ...results.environment import versions
from ...worker.config import WorkerConfig


@dataclass(frozen=True)
class Shipment:
    """A worker's config, with the files that it refers to, by their absolute paths here."""

    config: WorkerConfig
    files: dict[Path, bytes]
    versions: dict[str, str]  # of the libraries here

    def unpack(self, folder: Path) -> WorkerConfig:
        """Lay the files out under a folder, and give the config that finds them there.

        On a shared file system they stay in place, next to the data and programs that they name.
        """
        with suppress(OSError):
            if all(path.read_bytes() == content for path, content in self.files.items()):
                return self.config

        def there(path: str | Path) -> Path:
            return folder.joinpath(*Path(path).parts[1:])

        for path, content in self.files.items():
            there(path).parent.mkdir(parents=True, exist_ok=True)
            there(path).write_bytes(content)
        plugins = [str(there(s)) if is_plugin_file(s) else s for s in self.config.plugins]
        search_path = [str(there(path)) for path in self.config.search_path]
        return replace(self.config, plugins=plugins, search_path=search_path)


def ship(config: WorkerConfig) -> Shipment:
    """Pack the plugin files and the user's own modules that have been imported."""
    plugins = [str(Path(s).resolve()) if is_plugin_file(s) else s for s in config.plugins]
    paths = {*map(Path, filter(is_plugin_file, plugins)), *_own_modules()}
    search_path = [str(Path(folder).resolve()) for folder in config.search_path]
    portable = replace(config, plugins=plugins, search_path=search_path)
    return Shipment(portable, {path: path.read_bytes() for path in paths}, versions())


def _own_modules() -> Iterator[Path]:
    """What is installed is left to the cluster's own environment."""
    library = Path(sysconfig.get_path("stdlib")).resolve()
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or name.partition(".")[0] in ("__main__", "chordalbench"):
            continue
        path = Path(file).resolve()
        installed = {"site-packages", "dist-packages"} & set(path.parts)
        if not installed and not path.is_relative_to(library) and os.access(path, os.R_OK):
            yield path
