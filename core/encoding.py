"""Writing text to a stream whose encoding lacks some of its characters, as on Windows."""

import codecs
from unicodedata import normalize

ASCII_FALLBACK = "chordalbench"  # the name of an error handler for `str.encode` and streams

_SIGNS = dict(zip("×µ≈−–─†±▁▂▃▄▅▆▇█", "xu~---+~.:-=+*#@", strict=True))
_SIGNS |= {"…": "...", "≤": "<=", "≥": ">=", "→": "->"}


def encodable(text: str, encoding: str) -> str:
    r"""Replace the characters that an encoding lacks: by a like sign, or else by their code.

    >>> encodable("Şeker: ≤ 2 µs, 中", "ascii")
    'Seker: <= 2 us, \\u4e2d'
    """
    return text.encode(encoding, ASCII_FALLBACK).decode(encoding)


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    unaccented = normalize("NFD", letter)[0]
    like = _SIGNS.get(
        letter, unaccented if unaccented.isalpha() and unaccented.isascii() else letter
    )
    return like.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error(ASCII_FALLBACK, _in_ascii)
