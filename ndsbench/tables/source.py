"""From a file to lines of text, whatever its format and encoding."""

import codecs
import io
import sys
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .jcamp import is_jcamp, read_spectra

MOST_BYTES = 500_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950", "cp850")
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "gzip-compressed",
    b"%PDF": "a PDF",
    b"\x89HDF": "HDF5",
}


class Page(NamedTuple):
    """A text file, an array or one sheet. A binary format's cells are joined by `delimiter`.

    `time_rounding` has the seconds by which a column's dates or times may be off, by the column's place from 0.
    `is_cut` says that the rows were cut into fixed-width columns, so that a short one is a row all the same.
    """

    text: str
    origin: str
    delimiter: str | None = None
    holds_floats: bool = False
    time_rounding: Mapping[int, float] = {}
    is_cut: bool = False


def read_pages(name: str, encoding: str | None, wanted: list[str]) -> list[Page]:
    """The file as text, with a page for each sheet of a workbook.

    `name` is a path, or - for standard input. The `wanted` column names help to tell code pages apart.
    """
    content = _read(name)
    if content.startswith(b"\x93NUMPY"):
        return [_array(content)]
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ValueError(f"the file is {kind}; save it as plain CSV, .xlsx or .npy")
    encoding = encoding or _encoding(content, wanted)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown; try utf-8, utf-16 or cp1252") from None
    except UnicodeError as error:
        raise ValueError(f"the file is not valid {encoding} ({error}); name its encoding with --encoding") from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise ValueError("the file holds binary data, not a table; give CSV, other text, .xlsx or .npy")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if is_jcamp(text):
        return [Page(table, f"JCAMP-DX spectrum {k}, decoded", "\t") for k, table in enumerate(read_spectra(text), 1)]
    return [Page(text, f"{encoding} text")]


def _read(name: str) -> bytes:
    try:
        if name != "-" and Path(name).stat().st_size > MOST_BYTES:
            raise _too_large()
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise FileNotFoundError(f"there is no file {name}") from None
    except OSError as error:
        raise type(error)(f"cannot read {name}: {(error.strerror or str(error)).lower()}") from None
    if len(content) > MOST_BYTES:
        raise _too_large()
    if not content.strip():
        raise ValueError("the file is empty")
    return content


def _too_large() -> ValueError:
    return ValueError(
        f"the data is over the size limit of {MOST_BYTES // 10**6} MB; split it, or call ndsbench.differentiate"
    )


def _encoding(content: bytes, wanted: list[str]) -> str:
    """The likeliest encoding. Numbers read the same in every code page, so only the `wanted` names can choose one."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:4096]
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return name
    readable = []
    for name in ("utf-8", *_CODE_PAGES):
        with suppress(UnicodeError):
            text = content.decode(name)
            if name == "utf-8" or all(
                word.isascii() or word.casefold() in text[:100_000].casefold() for word in wanted
            ):
                return name
            readable.append(name)
    return readable[0] if readable else "latin-1"


def _array(content: bytes) -> Page:
    try:
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # a damaged header raises errors of many kinds
        raise ValueError(f"the .npy file cannot be read: {error}") from None
    names = array.dtype.names
    kinds = {array.dtype[name].kind for name in names} if names else {array.dtype.kind}
    if not kinds <= set("iufM") or array.ndim not in ((1,) if names else (1, 2)) or not array.size:
        raise ValueError(
            f"the array must hold real numbers in one or two axes; got {array.dtype} of shape {array.shape}"
        )
    in_rows = array.ndim == 2 and len(array) <= 3 and array.shape[1] > 2 * len(array)
    columns = [array[name] for name in names] if names else array if in_rows else array.reshape(len(array), -1).T
    cells = [map(str, column if column.dtype.kind == "M" else column.tolist()) for column in columns]
    lines = ["\t".join(names)] if names else []
    origin = "a NumPy array" + (", a series in each row" if in_rows else "")
    return Page("\n".join([*lines, *map("\t".join, zip(*cells, strict=True))]), origin, "\t", holds_floats=True)


def _sheets(content: bytes) -> list[Page]:
    from .workbook import read_sheets  # openpyxl is slow to import

    try:
        unpacked = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked <= MOST_BYTES:
            return [
                Page(text, f"sheet {title!r}", "\t", holds_floats=True, time_rounding=rounding)
                for title, (text, rounding) in read_sheets(content).items()
            ]
    except Exception as error:  # a damaged workbook raises errors of many kinds
        raise ValueError(f"the file is a zip archive but no readable .xlsx workbook ({error})") from None
    raise _too_large()
