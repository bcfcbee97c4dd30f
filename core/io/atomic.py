"""Writing a file whole or not at all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError


def require_writable(path: Path, *, overwrite: bool) -> None:
    """Raise `InputError` if `path` is no place for a new file. Call it before long work."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or overwrite it with --force")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def atomic_write(path: Path, *, overwrite: bool) -> Iterator[BinaryIO]:
    """Open a draft that takes the name `path` only when the block has ended without an error."""
    require_writable(path, overwrite=overwrite)
    target = path.resolve()  # write through a symbolic link, not over it
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
        require_writable(path, overwrite=overwrite)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
