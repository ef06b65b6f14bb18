"""The packages that only some outputs and formats need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import InputError


@contextmanager
def needing(package: str, what: str, otherwise: str = "") -> Iterator[None]:
    """Around the import of a `package`, by its name in pip. `otherwise` is a sentence on how to do without it."""
    try:
        yield
    except (ImportError, OSError) as error:  # a compiled package may be there, and fail to load
        raise InputError(
            f"{what} needs the package {package}, which does not load ({error}). In QGIS, run 'Install missing "
            f"packages'; elsewhere, `pip install {package}`. {otherwise}".rstrip()
        ) from None
