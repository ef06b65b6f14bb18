"""The one error that users see."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from .wording import first_few

_LISTED = 50


class InputError(ValueError):
    """Bad input. The message names the file or feature, the cause and the remedy."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them when none is near.

    >>> suggestion("min_covr", ["min_cover", "max_depth"])
    "Did you mean 'min_cover'?"
    """
    words = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:100], words, n=1)
    if nearest:
        return f"Did you mean '{words[nearest[0]]}'?"
    return f"Choose from: {first_few(list(words.values()), _LISTED)}."
