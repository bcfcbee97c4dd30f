"""Taking the user's code to machines that do not have it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ....core.plugins.loading import is_plugin_file
from ....core.plugins.sources import Sources
from ...results.environment import versions
from ...worker.config import WorkerConfig


@dataclass(frozen=True)
class Shipment:
    """A worker's config, with the files that it imports, by their absolute paths here."""

    config: WorkerConfig
    files: dict[Path, bytes]
    versions: dict[str, str]  # of the libraries here

    def unpack(self, folder: Path) -> WorkerConfig:
        """Lay the files out under a folder, and give the config that finds them there.

        On a shared file system they stay in place, next to the data and programs that they name.
        """
        config = self.config
        with suppress(OSError):  # a Python file may differ, since its text is in the config
            if all(
                path.read_bytes() == content or path.suffix == ".py"
                for path, content in self.files.items()
            ):
                return config

        def there(path: str | Path) -> Path:
            return folder.joinpath(*Path(path).parts[1:])

        for path, content in self.files.items():
            there(path).parent.mkdir(parents=True, exist_ok=True)
            there(path).write_bytes(content)
        there(config.folder).mkdir(parents=True, exist_ok=True)
        return replace(
            config,
            plugins=[str(there(each)) if is_plugin_file(each) else each for each in config.plugins],
            search_path=[str(there(path)) for path in config.search_path],
            folder=str(there(config.folder)),
            sources=Sources(
                texts={str(there(path)): text for path, text in _texts(config).items()}
            ),
        )


def ship(config: WorkerConfig) -> Shipment:
    """Pack the plugins and the user's own modules. Libraries are left to the cluster."""
    compiled = config.sources.compiled if config.sources else ()
    files = _texts(config) | {path: path.read_bytes() for path in compiled}
    plugins = [str(Path(s).resolve()) if is_plugin_file(s) else s for s in config.plugins]
    search_path = [str(Path(folder).resolve()) for folder in config.search_path]
    return Shipment(replace(config, plugins=plugins, search_path=search_path), files, versions())


def _texts(config: WorkerConfig) -> dict[Path, bytes]:
    return {Path(path): text for path, text in (config.sources or Sources()).texts.items()}
