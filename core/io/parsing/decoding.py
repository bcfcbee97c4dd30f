"""Text as people's programs save it, whatever its encoding and line ends."""

import codecs
import re
from contextlib import suppress
from math import inf
from pathlib import Path

from ...errors import InputError, printable

GUESSED_ENCODING = "Windows-1252"
_CODE_PAGES = ["cp1252", "latin_1"]  # the second has the five bytes that the first lacks
_WITH_ZEROS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,99}encoding *= *["'](?!(?i:utf))([\w.-]+)""")


def read_text(path: str | Path) -> str:
    """Return a file's text as `to_utf8` decodes it, or raise `InputError`."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {printable(path)}: {error.strerror}") from None
    return to_utf8(data, printable(path))[0].decode()


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> tuple[bytes, str | None]:
    r"""Recode the text of the file `name` as UTF-8, with a line feed for every line end.

    Also return the encoding that was found, unless it is UTF-8 or was given.

    >>> text, found = to_utf8(b"Zo\xeb\r\nAna\r", "names.txt")
    >>> text.decode(), found
    ('Zoë\nAna\n', 'Windows-1252')
    """
    found = None if encoding else _encoding_of(data)
    if encoding := encoding or found:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"{name}: unknown encoding {encoding!r}") from None
        except UnicodeError as error:
            raise InputError(
                f"{name}: byte {getattr(error, 'start', 0):,} is not {encoding} text; "
                "the file is damaged or in another encoding"
            ) from None
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        # Python's csv module ends its rows with CR CR LF on Windows, unless told otherwise.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"{name}, line {line}: this is binary data, not text")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return data, GUESSED_ENCODING if found in _CODE_PAGES else found and found.replace("_", "-")


def _encoding_of(data: bytes) -> str | None:
    """Name the encoding of text that is not UTF-8.

    Valid UTF-8 is taken as that, because charset-normalizer ranks encodings by how much their text
    looks like prose. For a short list of names it often prefers a wrong one.
    """
    if declared := _XML_ENCODING.match(data):
        return declared[1].decode()
    has_zeros = b"\0" in data
    with suppress(UnicodeError):
        if not has_zeros and (data.isascii() or data.decode()):
            return None
    from charset_normalizer import from_bytes

    candidates = _CODE_PAGES + _WITH_ZEROS * has_zeros
    match = from_bytes(data, cp_isolation=candidates, threshold=inf).best()
    return match.encoding if match else "latin_1"
