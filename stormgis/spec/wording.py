"""Counts and lists in messages."""

from __future__ import annotations

import re
from collections.abc import Sequence

_CHOICE = re.compile(r"\[([^\[\]|]*)\|([^\[\]|]*)\]")


def agreed(template: str, count: int) -> str:
    """Each `[singular|plural]` as the count requires. Users' text goes in afterwards, since it may hold brackets.

    >>> agreed("{count} [pipe has|pipes have] no size", 1)
    '{count} pipe has no size'
    """
    return _CHOICE.sub(r"\1" if count == 1 else r"\2", template)


def counted(count: int, template: str) -> str:
    """A count, and the words that agree with it.

    >>> counted(1, "[pipe is|pipes are]"), counted(3, "[pipe is|pipes are]")
    ('1 pipe is', '3 pipes are')
    """
    return f"{count} {agreed(template, count)}"


def first_few(names: Sequence[str], most: int = 8) -> str:
    """A list that stays short, however many there are.

    >>> first_few(["a", "b", "c"], 2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
