"""How high each pipe must stay for the pipes below it to meet a fixed level, or the greatest depth."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..analysis.grade import batches
from ..arrays import Array
from .brief import Brief
from .passing import staying_over
from .roof import Roof

NONE = -1e9  # a level that binds nothing
_WEIGHT = 1e3  # a shortfall of cover outweighs any gain in level
LARGER = 2  # catalogue steps that a pipe may grow to stay within the greatest depth: our own limit


@dataclass(frozen=True)
class Needs:
    """For each size (rows) of each pipe (columns): the lowest inverts that will do, and the cover that the
    pipes from its end downstream then lack, added up, and `lack` the same with its own. They are inf for
    a size that cannot be used. They bind only the pipes that they `apply` to."""

    start: Array
    end: Array
    short: Array
    lack: Array
    apply: Array

    def only(self, pipes: Array) -> Needs:
        """The same needs, for these pipes alone."""
        return replace(self, apply=pipes)

    def but(self, other: Needs, pipes: Array) -> Needs:
        """These needs, with the other's at some pipes."""
        return Needs(*(np.where(pipes, getattr(other, f.name), getattr(self, f.name)) for f in fields(self)))


def needs(
    brief: Brief,
    flow: Array,
    barrels: Array,
    step: Array,
    least_row: Array,
    diameter: Array | None = None,
    roof: Roof | None = None,
    over: Array | None = None,
) -> Needs:
    """Work upstream, laying each size as flat as it may lie.

    `step` is the least fall of the crown into the next pipe, and `least_row` the size that other branches force
    on a pipe. With the `diameter` of an earlier design, also
    keep within the greatest depth and match the crowns of fixed pipes, wherever that costs no cover, and stay
    above the crossings marked `over`. `roof` takes the place of the brief's.
    """
    network, settings, rows = brief.network, brief.settings, brief.catalogue.rows
    pipes = network.pipes
    start, end, short, lacks = np.zeros((4, len(rows), len(pipes)))
    # What each structure asks of a pipe of each size that enters: its crown, its invert, and the shortfall.
    crown, invert = np.full((2, len(network.nodes), len(rows)), NONE)
    lacking, exact = np.zeros_like(crown), np.zeros(len(network.nodes), bool)
    if diameter is not None:
        bed = Roof.under(brief.ground, settings.max_depth - 1e-9 - brief.ground.level, pipes.length)

    for wave in (batch for whole in reversed(network.order) for batch in batches(whole)):
        options, dn, length = brief.options(wave, flow[wave], barrels[wave]), pipes.dn[wave], pipes.length[wave]
        rise, slope = options.conduit.rise, options.flattest
        buried = brief.buried[wave]  # any other link may drain to, or take the flow of, any size at any crown
        at = dn, brief.catalogue.row_of(wave, rise * buried)
        matched = np.where(buried, crown[at] - rise + step[wave], NONE)
        low = np.maximum(matched, invert[at] + brief.drop[wave] * ~exact[dn])
        free = np.isnan(brief.end[wave])
        end[:, wave], below = np.where(free, low, brief.end[wave]), np.where(free, lacking[at], 0.0)
        top = end[:, wave] + slope * length
        unusable = (options.carrying > options.steepest) | (rows < least_row[wave])
        if diameter is not None:
            top = np.maximum(top, -bed.take(wave).start(-slope))
            unusable |= rows > brief.catalogue.row_of(wave, diameter[wave]) + LARGER
        unusable[-1] &= ~unusable.all(0)
        above = (roof or brief.roof).take(wave)
        proud = np.maximum(top + rise - above.start(slope), 0)
        if over is not None:
            clear, exposed = staying_over(brief, over, wave, above, rise, slope)
            top, proud = np.maximum(top, clear), np.maximum(proud, exposed)
        start[:, wave], short[:, wave] = top, np.where(unusable, np.inf, below)
        lacks[:, wave] = lack = short[:, wave] + proud

        # A pipe of each size may drain to any that is no smaller, and takes the least demanding.
        score = np.where(np.isinf(lack), 1e12, np.where(top > NONE / 2, top + rise, rise - 1e4) + _WEIGHT * lack)
        best = np.minimum.accumulate(score[::-1])[::-1]
        chosen = np.minimum.accumulate(np.where(score == best, rows, len(rows))[::-1])[::-1]
        chosen = np.where(buried, chosen, chosen[0])
        asks = [np.take_along_axis(values, chosen, 0) for values in (np.where(buried, top + rise, NONE), top, lack)]
        fixed = ~np.isnan(brief.start[wave])
        if diameter is None:
            exact[pipes.up[wave[fixed]]] = True
            instead: list[Array | float] = [NONE, brief.start[wave], 0.0]
        else:  # where the depth cannot be kept, nothing upstream is enlarged for it
            fixed_crown = np.where(fixed & buried, brief.start[wave] + diameter[wave], NONE)
            instead = [fixed_crown, np.where(fixed, brief.start[wave], NONE), 0.0]
            fixed = fixed | (lack.min(0) > 1e-6)
        binds = ~brief.unbound[wave]
        for table, asked, other in zip((crown, invert, lacking), asks, instead):
            np.maximum.at(table, pipes.up[wave[binds]], np.where(fixed, other, asked).T[binds])
    return Needs(start, end, short, lacks, np.ones(len(pipes), bool))
