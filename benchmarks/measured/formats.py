"""Readers for the few fields that the records need, so that no package's own code has to be run."""

import csv
import io
import struct
from collections.abc import Iterator
from datetime import datetime
from xml.etree import ElementTree

import numpy as np

UBX_SYNC = b"\xb5\x62"
FITS_BLOCK = 2880


def numbers(content: bytes, **options: object) -> np.ndarray:
    """The columns of a table without names; `options` go to `numpy.loadtxt`."""
    return np.loadtxt(io.StringIO(content.decode("latin-1"), newline=None), unpack=True, **options)


def column(content: bytes, name: str, delimiter: str = ",") -> np.ndarray:
    """A column of a table whose first line has the names. An empty cell is NaN."""
    rows = csv.DictReader(content.decode("latin-1").strip().splitlines(), delimiter=delimiter)
    return np.array([float(row[name] or "nan") for row in rows])


def nanonis_column(content: bytes, name: str) -> np.ndarray:
    return column(content.split(b"[DATA]")[1], name, "\t")


def tcx_column(content: bytes, tag: str) -> np.ndarray:
    """An element of each track point, such as "Speed". "Time" is in seconds from the first point."""
    texts = [point.findtext(f".//{{*}}{tag}") for point in ElementTree.fromstring(content).iterfind(".//{*}Trackpoint")]
    if tag == "Time":
        times = [datetime.fromisoformat(text) for text in texts]
        return np.array([(time - times[0]).total_seconds() for time in times])
    return np.array([float(text or "nan") for text in texts])


def ubx_payloads(content: bytes, message: bytes) -> Iterator[bytes]:
    """The payloads of the u-blox frames with this class and id, and a right checksum."""
    start = -1
    while (start := content.find(UBX_SYNC + message, start + 1)) >= 0:
        end = start + 6 + int.from_bytes(content[start + 4 : start + 6], "little")
        sums = np.cumsum(np.frombuffer(content[start + 2 : end], np.uint8), dtype=np.int64)
        if bytes([sums[-1] % 256, sums.sum() % 256]) == content[end : end + 2]:
            yield content[start + 6 : end]


def ubx_rawx(content: bytes, system: int, satellite: int) -> np.ndarray:
    """Time (s), pseudorange (m), carrier phase (cycles) and Doppler shift (Hz) on L1, from RXM-RAWX frames."""
    rows = []
    for payload in ubx_payloads(content, b"\x02\x15"):
        (time,) = struct.unpack_from("<d", payload)
        for pseudorange, phase, doppler, *name in struct.iter_unpack("<ddfBBB9x", payload[16:]):
            if name == [system, satellite, 0]:
                rows.append((time, pseudorange, phase, doppler))
    return np.array(rows).T


def ubx_raw(content: bytes, satellite: int) -> np.ndarray:
    """Time (s), pseudorange (m), carrier phase (cycles) and Doppler shift (Hz) on L1, from the older RXM-RAW frames."""
    rows = []
    for payload in ubx_payloads(content, b"\x02\x10"):
        (milliseconds,) = struct.unpack_from("<i", payload)
        for phase, pseudorange, doppler, number in struct.iter_unpack("<ddfB3x", payload[8:]):
            if number == satellite:
                rows.append((milliseconds / 1000, pseudorange, phase, doppler))
    return np.array(rows).T


def fits_table(content: bytes, first_column: str, layout: np.dtype) -> np.ndarray:
    """The one row of the first binary table whose first column has this name."""
    card = content.index(f"TTYPE1  = '{first_column:8}'".encode())
    last_card = content.index(b"END".ljust(80), card)
    return np.frombuffer(content, layout, 1, (last_card // FITS_BLOCK + 1) * FITS_BLOCK)[0]
