"""The pipes of a stored result as rows, each with the structures at its ends."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import spsolve

from ...arrays import Array, codes
from ...hydraulics.conduit import Conduit
from ...hydraulics.friction import LAWS
from ...spec.fields import LAYERS, SHAPES, Field
from .model import Facts

_ENDS = (("from_id", "to_id"), *((f"{name}_up", f"{name}_dn") for name in ("invert", "hgl", "egl")))


def layer(facts: Facts, name: str) -> pd.DataFrame:
    """Our fields alone, and all of them: one that was not written is empty."""
    stored, fields = facts.layers.get(LAYERS[name].stored, pd.DataFrame()), LAYERS[name].fields
    columns = {field.name: _column(stored, field) for field in fields}
    return pd.DataFrame(columns, stored.index)


def _column(stored: pd.DataFrame, field: Field) -> Array | pd.Series:
    if field.kind == "text":
        words = stored[field.name].to_numpy(object, na_value="") if field.name in stored else ""
        return pd.Series(words, stored.index, object)
    if field.name not in stored:
        return np.full(len(stored), np.nan)
    return np.asarray(pd.to_numeric(stored[field.name], errors="coerce").to_numpy(float, na_value=np.nan))


def structures(facts: Facts) -> pd.DataFrame:
    return layer(facts, "manholes").drop_duplicates("id").set_index("id", drop=False).rename_axis(None)


def remarks_of(flags: pd.Series, unchecked: pd.Series | None = None) -> pd.Series:
    """Codes such as `min_cover,max_fill`, in words, and then the criteria that were not checked."""
    if unchecked is not None:
        flags = flags.where(unchecked == "", (flags + "; not checked: " + unchecked).str.removeprefix("; "))
    return flags.str.replace(",", ", ").str.replace("_", " ")


def parsed(cells: pd.Series, names: Sequence[str] | None = None) -> pd.DataFrame:
    """A JSON field, as columns."""

    def entries(cell: str) -> dict[str, object]:
        try:
            return dict(json.loads(cell or "{}"))
        except (ValueError, TypeError):
            return {}

    return pd.DataFrame([entries(cell) for cell in cells], cells.index, names)


def numbers(cells: pd.Series, names: Sequence[str]) -> pd.DataFrame:
    """The numbers of a JSON field, as columns."""
    return parsed(cells, names).apply(pd.to_numeric, errors="coerce").astype(float)


def links(facts: Facts, flow: str = "q_design") -> pd.DataFrame:
    """The pipes in use, from the heads down, each turned to run with its flow `q`.

    Fields of the structure above begin with `up_`, and of that below with `dn_`. `share` is of the flow that leaves.
    """
    pipes, nodes = layer(facts, "pipes"), structures(facts)
    pipes = pipes[pipes.from_id.isin(nodes.id) & pipes.to_id.isin(nodes.id) & (pipes.left_out == "")].copy()
    pipes["q"] = pipes[flow].fillna(pipes.q_design)
    pipes["turned"] = back = pipes.q < 0
    for up, dn in _ENDS:
        pipes.loc[back, [up, dn]] = pipes.loc[back, [dn, up]].to_numpy()
    pipes["q"], pipes["fall"] = pipes.q.abs(), pipes.invert_up - pipes.invert_dn
    pipes["slope"] = pipes.fall / pipes.length
    pipes["percent"] = 100 * pipes.slope
    leaving = pipes.groupby("from_id").q
    pipes["share"] = (pipes.q / leaving.transform("sum")).fillna(1 / leaving.transform("size"))
    pipes["v_full"] = pipes.q_full * facts.constants()["to_volume"] / wetted(facts, pipes)[0]
    remarks = remarks_of(pipes["flags"], pipes.unchecked)
    pipes["remarks"] = remarks.where(~back, ("runs backwards, " + remarks).str.rstrip(", "))
    pipes["section"] = np.where(pipes.barrels > 1, pipes.barrels.map("{:.0f} × ".format), "") + pipes["shape"]
    pipes["other_section"] = pipes.section.where(pipes.section != "circular", "")
    ends = [
        nodes.loc[pipes[end]].add_prefix(prefix).set_axis(pipes.index)
        for end, prefix in (("from_id", "up_"), ("to_id", "dn_"))
    ]
    return pd.concat([pipes, *ends], axis=1).iloc[_from_the_heads(pipes)].copy()


def _feeding(pipes: pd.DataFrame) -> tuple[Array, Array]:
    """Each pair of a pipe and one that enters the structure above it."""
    ends = pipes[["from_id", "to_id"]].assign(at=np.arange(len(pipes)))
    pairs = ends.merge(ends, left_on="from_id", right_on="to_id")
    return pairs.at_x.to_numpy(), pairs.at_y.to_numpy()


def _from_the_heads(pipes: pd.DataFrame) -> Array:
    """An order that keeps each branch together, and above the pipe that it joins."""
    count, (below, above) = len(pipes), _feeding(pipes)
    last = np.setdiff1d(np.arange(count), above)
    edges = np.r_[below, np.full(len(last), count)], np.r_[above, last]
    graph = sparse.csr_matrix((np.ones(len(edges[0])), edges), (count + 1, count + 1))
    order = depth_first_order(graph, count, return_predecessors=False)[:0:-1]
    return np.asarray(np.r_[order, np.setdiff1d(np.arange(count), order)])


def from_above(pipes: pd.DataFrame, values: pd.Series) -> pd.Series:
    """Each pipe's share of what the pipes into its structure bring. A pump passes on only its rate."""
    values = values.where(pipes.up_kind != "pump")
    return (pipes.from_id.map(values.groupby(pipes.to_id).sum()) * pipes.share).where(pipes.up_kind != "outfall")


def accumulated(pipes: pd.DataFrame, own: pd.Series) -> Array:
    """What each pipe adds, with its share of all above it as far as a pump."""
    count, (below, above) = len(pipes), _feeding(pipes)
    share = (pipes.share * (pipes.up_kind != "outfall")).to_numpy()[below] * (1 - 1e-13)  # a cycle stays solvable
    share = share * (pipes.up_kind != "pump").to_numpy()[above]
    passing = sparse.csc_matrix((share, (below, above)), (count, count))
    return np.asarray(spsolve(sparse.identity(count, format="csc") - passing, own.fillna(0).to_numpy()))


def wetted(facts: Facts, pipes: pd.DataFrame, depth: pd.Series | None = None) -> tuple[Array, Array]:
    """The area and hydraulic radius at this depth, or when full."""
    scale = facts.constants()["to_length"]
    sides = ((pipes.side_slope + pipes.far_slope) / 2).fillna(pipes.side_slope)
    sizes = (pipes.diameter * scale, pipes.width * scale, sides, pipes.barrels, pipes.n)
    rise, width, side, barrels, n = (size.where(size > 0, 1.0).to_numpy(float) for size in sizes)
    shape = np.maximum(codes(pipes["shape"].to_numpy(object), SHAPES), 0)
    conduit = Conduit(shape, rise, width, side, barrels, n, LAWS["manning"], False)
    wet = conduit.full if depth is None else conduit.wet(depth.fillna(0).to_numpy())
    known = pipes.diameter.notna() & (True if depth is None else depth > 1e-6)
    return np.where(known, wet.area, np.nan), np.where(known, wet.radius, np.nan)
