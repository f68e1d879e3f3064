"""Text for a standard output that is not UTF-8, such as a redirected one on Windows."""

import codecs
import io
import unicodedata
from typing import TextIO

_SPELL = "ndsbench.spell"
_SPELLINGS = {
    "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "−": "-", "–": "-", "—": "-", "…": "...",
    "∞": "inf", "√": "sqrt", "‖": "||", "′": "'", "″": "''", "‴": "'''", "’": "'", "→": "->", "²": "^2", "³": "^3",
}  # fmt: skip


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and name[-2] == "LETTER":
        return name[-1].capitalize() if "CAPITAL" in name else name[-1].lower()
    return _SPELLINGS.get(character) or character.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(_SPELL, _spell)


def spell_what_it_lacks(stream: TextIO) -> None:
    """From now on, a character that the stream's encoding lacks is spelt out, as δ is by "delta"."""
    if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
        stream.reconfigure(errors=_SPELL)


def utf8_if_redirected(stream: TextIO) -> None:
    """From now on, a pipe or a file gets UTF-8, like the files that ndsbench writes itself."""
    if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
        stream.reconfigure(encoding="utf-8")


def fit_for(stream: TextIO, text: str) -> str:
    """The text with the characters spelt out that the stream's encoding lacks. The stream is left as it is."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL).decode(encoding)
