"""Columns of words: ids, kinds, shapes, switches, and what is out of use."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Array
from ..network.table import END_IDS, known
from ..spec.wording import counted
from .draft import Draft
from .matching import Match
from .values import mostly, texts
from .vocabulary import ABANDONED, CODES, FORCE_MAIN, LEFT_OUT_IF, NO, NOTHING, YES, plain


def _each(column: pd.Series, function: Callable[[str], object], dtype: type = object) -> Array:
    """A function of each cell's text, called once for each distinct one."""
    code, distinct = pd.factorize(texts(column))
    return np.asarray(np.array([function(text) for text in distinct], dtype)[code])


def read_words(draft: Draft, role: str) -> None:
    """Free text, a switch, or one of a field's choices."""
    field = draft.roles[role]
    choices = field.choices or (*YES, *NO)
    codes = CODES.get(f"{draft.table.name}.{role}") or CODES.get(role, {})

    def meaning(text: str, match: Match) -> str:
        # A pipe that others call rectangular is a box. Only in our own words is it an open channel.
        word, ours = plain(text), match.column == role or (match.column.lower() == role and text in choices)
        if ours and text.lower() in choices:
            return text.lower()
        word = codes.get(word, text.lower() if text.lower() in choices else word)
        if word in choices:
            return word
        return "" if word in NOTHING else "?"

    def fault(match: Match) -> str:
        if match.column == role:
            return ""
        words = _each(draft.column(match), lambda text: meaning(text, match))
        if not mostly(words[words != ""] == "?", 0.6):
            return ""
        return f"its values, such as {texts(draft.column(match))[words == '?'][0][:30]}, are no known codes"

    if field.kind == "text" and not field.choices:
        if match := draft.pick(role):
            draft.table.columns[role] = texts(draft.column(match))
    elif best := draft.pick(role, fault):
        words = _each(draft.column(best), lambda text: meaning(text, best))
        if role != "kind" or best.column.lower() == role:  # a town has more kinds of structure than we do
            draft.reject(role, words == "?", f"is not one of {', '.join(field.choices or ('yes', 'no'))}")
        draft.table.columns[role] = np.where(words == "?", "", words) if field.choices else np.isin(words, YES)
        if field.kind == "maybe":
            draft.table.columns[role] = np.select([np.isin(words, YES), np.isin(words, NO)], [1.0, 0.0], np.nan)


def read_left_out(draft: Draft) -> None:
    """Mark what is abandoned, and force mains."""
    read_words(draft, "left_out")
    table = draft.table
    for role, reason, pattern in (("status", "abandoned", ABANDONED), ("type", "force_main", FORCE_MAIN)):
        for match in draft.options(role) if role in draft.roles else ():
            words, switch = _each(draft.column(match), plain), LEFT_OUT_IF.get(plain(match.column), ())
            code, distinct = pd.factorize(words)
            hit = np.array([word in switch or bool(pattern.match(word)) for word in distinct], bool)[code]
            if (hit := hit & ~known(table.left_out)).any():
                draft.used.setdefault(role, match)
                table.left_out[hit] = reason
                values = ", ".join(pd.unique(texts(draft.column(match)[hit]))[:5])
                some = counted(hit.sum(), "[feature is|features are]")
                draft.note(
                    f"{some} left out, since {match.column} is {values}. "
                    f"To keep such features, give {draft.remedy(role, '')}"
                )
    table.aside = known(table.left_out)


def read_ids(pipes: Draft, structures: Sequence[Draft]) -> None:
    """The ids that tie pipes to structures. Of several columns, those count that name one another."""
    ends = {m.column: texts(pipes.column(m)) for role in END_IDS for m in pipes.options(role)}
    for draft in structures:
        _read_own_ids(draft, np.concatenate([np.empty(0, object), *ends.values()]))
    ids = np.concatenate([np.empty(0, object), *(draft.table.id[known(draft.table.id)] for draft in structures)])
    for role in END_IDS:
        if match := pipes.pick(role, partial(_no_end_ids, pipes, role, ids)):
            names = pipes.table.columns[role] = ends[match.column]
            if len(ids) and not pipes.is_stated(role, match):
                stray = np.flatnonzero(~pd.Index(names).isin(ids))
                names[stray[_each(pd.Series(names[stray]), _names_nothing, bool)]] = ""
    _read_own_ids(pipes, np.empty(0, object))
    _part_collisions(structures)


def _names_nothing(text: str) -> bool:
    return plain(text) in NOTHING or text in ("0", "-1")


def _no_end_ids(pipes: Draft, role: str, ids: Array, match: Match) -> str:
    column = pipes.column(match)
    if match.column.lower() == role:
        return ""
    if len(ids):
        return "" if pd.Index(texts(column)).isin(ids).any() else "it names none of the structures"
    return "it holds measurements" if column.dtype.kind == "f" and (column % 1 > 0).any() else ""


def _read_own_ids(draft: Draft, mentioned: Array) -> None:
    options = draft.options("id")
    if len(options) < 2:
        read_words(draft, "id")
        return
    ids = {match: pd.Index(texts(draft.column(match))) for match in options}
    mentions = {match: int((names.isin(mentioned) & (names != "")).sum()) for match, names in ids.items()}
    # A row number matches some ids by chance, so it must match far more than a column that is named as an id.
    named = max((count for match, count in mentions.items() if not match.weak), default=0)
    most = max(mentions.values()) if named == 0 else named

    def fault(match: Match) -> str:
        if mentions[match] < most / 2:
            return "the pipes name the structures by another column"
        return "" if match.column == "id" or ids[match].nunique() > len(draft.table) / 2 else "most of it is repeated"

    if best := draft.pick("id", fault):
        draft.table.id = ids[best].to_numpy(object, copy=True)


def _part_collisions(structures: Sequence[Draft]) -> None:
    """An id that an earlier layer has too gets its layer's number. Pipes still find it by `own_id`, and by place."""
    taken = np.empty(0, object)
    for number, draft in enumerate(structures, 1):
        table = draft.table
        table.own_id = table.id.copy()
        if len(taken) and (clash := pd.Index(table.id).isin(taken) & known(table.id)).any():
            table.id = np.where(clash, table.id + f"_{number}", table.id)
            some = counted(clash.sum(), "[id is|ids are] also in another layer, and [is|are] renamed")
            draft.note(f"{some}, as in {table.id[clash][0]}.", logging.WARNING)
        taken = np.concatenate([taken, table.own_id])
