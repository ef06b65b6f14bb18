"""Arrays as one piece of text, exactly, for the table in which a result holds what it was computed from."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Mapping

import numpy as np
import shapely

from ..arrays import Array

LARGEST = 2_000_000_000  # bytes, unpacked. Our own limit


def pack(arrays: Mapping[str, Array]) -> str:
    """An array holds numbers, or else text or geometries, in one dimension.

    >>> unpack(pack({"id": np.array(["A"], object), "level": np.array([[0.1, np.nan]])}))
    {'id': array(['A'], dtype=object), 'level': array([[0.1, nan]])}
    """
    header: list[tuple[str, str, object]] = []
    numbers = []
    for name, values in arrays.items():
        if values.dtype != object:
            header.append((name, "numbers", values.shape))
            # The first bytes of all numbers, then the second, and so on: neighbors share most, and so compress well.
            numbers.append(values.astype("<f8").reshape(-1, 1).view(np.uint8).T.tobytes())
        elif len(values) and isinstance(values[0], str):
            header.append((name, "text", values.tolist()))
        else:
            header.append((name, "shapes", shapely.to_wkb(values, hex=True).tolist()))
    data = b"".join([json.dumps(header).encode(), b"\n", *numbers])
    return base64.b64encode(zlib.compress(data, 1)).decode()


def unpack(text: str) -> dict[str, Array]:
    """Every number comes back as a float. Raises `ValueError` for text that `pack` did not make."""
    try:
        stream = zlib.decompressobj()
        header, _, numbers = stream.decompress(base64.b64decode(text), LARGEST).partition(b"\n")
        if not stream.eof:
            raise ValueError("it is cut short")
        arrays, start = {}, 0
        for name, kind, content in json.loads(header):
            if kind == "numbers":
                size = 8 * int(np.prod(content))
                planes = np.frombuffer(numbers, np.uint8, size, start).reshape(8, -1)
                arrays[name] = planes.T.copy().view("<f8").reshape(content)
                start += size
            else:
                values = np.array(content, object)
                arrays[name] = values if kind == "text" else shapely.from_wkb(values)
        return arrays
    except (zlib.error, TypeError, OverflowError, shapely.errors.ShapelyError) as error:
        raise ValueError(str(error)) from None
