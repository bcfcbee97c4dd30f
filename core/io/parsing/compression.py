"""Getting at the bytes of a file that may be compressed, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import stat
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from ...errors import InputError, printable
from ...memory import require_memory
from ..options import ReadOptions
from .source import Source

_UNPACKERS: dict[bytes, Callable[[BinaryIO], io.BufferedIOBase]] = {
    rb"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_ANY_EXPANSION_UP_TO = 2**26
_CHUNK = 2**20


def load(path: Path, options: ReadOptions) -> Source:
    """Read a file whole, and unpack it if it starts as gzip, bzip2 or xz does."""
    source = Source(path, b"", options)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"cannot read {printable(path)}: it is {kind}")
        require_unpacked(source, status.st_size, status.st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {printable(path)}: {error.strerror}") from None
    for signature, unpacker in _UNPACKERS.items():
        if re.match(signature, data):
            packed = io.BytesIO(data)
            return Source(path, _unpack(source, packed, unpacker(packed)), options)
    return Source(path, data, options)


def _unpack(source: Source, packed: BinaryIO, stream: io.BufferedIOBase) -> bytes:
    unpacked = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            require_unpacked(source, packed.tell(), unpacked.tell() + len(chunk))
            unpacked.write(chunk)
    except EOFError:
        raise source.error(None, "the compressed data is cut short") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        raise source.error(None, f"the compressed data is damaged ({error})") from None
    return unpacked.getvalue()


def require_unpacked(source: Source, packed: int, unpacked: int) -> None:
    """Refuse `packed` bytes that unpack to `unpacked`, if that is past either limit."""
    source.require("max_unpacked_bytes", unpacked, f"a content of {unpacked:,} bytes or more")
    if unpacked > _ANY_EXPANSION_UP_TO:
        factor = unpacked // max(packed, 1)
        source.require("max_expansion", factor, f"unpacking to {factor:,} times the size")
    require_memory(2 * unpacked, f"reading {printable(source.path)}")


def packer(stream: BinaryIO, suffix: str) -> AbstractContextManager[Any]:
    """Wrap a stream in the compression that an extension stands for, if any."""
    match suffix.lower():
        case ".gz":  # with no name or time inside, the same graph gives the same bytes
            return gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0)
        case ".bz2":
            return bz2.BZ2File(stream, "wb")
        case ".xz":
            return lzma.LZMAFile(stream, "wb", preset=2)
    return nullcontext(stream)
