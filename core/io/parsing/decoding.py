"""Text as people's programs save it, whatever its encoding and line ends."""

import codecs
import re
from math import inf
from pathlib import Path

from ...errors import InputError, printable

GUESSED_ENCODING = "Windows-1252"
_WITH_ZEROS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_BINARY = ["utf_8", "latin_1"]  # if one of these fits best, the zeros are no part of the text
# Decoding as UTF-8 leaves a surrogate for each stray byte. Windows-1252 lacks five of those bytes.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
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

    Bytes that are not valid in UTF-8 are read as Windows-1252, since a file that several people
    have added to may hold both. Also return the encoding that was found, unless it is UTF-8 or
    was given.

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
        try:
            data.decode()
        except UnicodeError:
            text = data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
            data, found = text.encode(), GUESSED_ENCODING
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        # Python's csv module ends its rows with CR CR LF on Windows, unless told otherwise.
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"{name}, line {line}: this is binary data, not text")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    return data, found


def _encoding_of(data: bytes) -> str | None:
    """Name the encoding that XML declares, or that of text with zero bytes.

    charset-normalizer prefers the encoding whose text is most like prose. Without zero bytes, it
    often takes a short list of names in UTF-8 for something else, so it is not asked then.
    """
    if b"\0" in data:
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_WITH_ZEROS + _BINARY, threshold=inf).best()
        return best.encoding.replace("_", "-") if best else None
    declared = _XML_ENCODING.match(data)
    return declared[1].decode() if declared else None
