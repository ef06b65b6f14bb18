"""Form losses of the steel pipe handbook's chapter 5. Like its Tables 5.2 and 5.7, they raise the water level."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..friction import GRAVITY
from .junction import Junction, Loss, on_level


def curve_coefficient(degrees: Array) -> Array:
    """Kb = 0.25 √(Φ/90).

    >>> round(float(curve_coefficient(30.0)), 4)
    0.1443
    """
    return np.asarray(0.25 * np.sqrt(degrees / 90))


def bend_coefficient(deflection: Array) -> Array:
    """A turn in a manhole: the curve formula up to 30°, then straight lines through the text's three points."""
    sharp = np.interp(deflection, [30, 45, 60, 90], [float(curve_coefficient(np.asarray(30))), 0.3, 0.49, 1.04])
    return np.where(deflection <= 30, curve_coefficient(deflection), sharp)


def structure(j: Junction) -> Loss:
    """The main line's bend, plus one of: a junction, a transition, a plain manhole or the head of a run.

    The main line is the inflow that brings the most flow straight ahead.
    Junction: (Hj + D₁ − D₂)(A₁ + A₂)/2 = Q₂²/gA₂ − Q₁²/gA₁ − ΣQ₃² cos θ/gA₃. The step in size counts for at most
    two velocity heads, which is our own limit, so that the loss vanishes with the flow.
    """
    pipes = j.inflows
    ahead = np.cos(np.radians(pipes.deflection))
    main = j.foremost(pipes.flow * np.maximum(ahead, 0.01))
    feeders = j.sum(pipes.flow > 0)

    deflection, head_in = j.of(main, pipes.deflection), j.of(main, pipes.head)
    step = j.rise - j.of(main, pipes.rise, j.rise)

    along = np.where(np.arange(len(ahead)) == main[pipes.owner], 1.0, ahead)
    brought = j.sum(along * pipes.flow**2 / pipes.area) / GRAVITY
    area_in, counted_step = j.of(main, pipes.area, j.area), np.clip(step, -2 * j.head, 2 * j.head)
    momentum = 2 * (j.flow**2 / j.area / GRAVITY - brought) / (j.area + area_in) + counted_step
    joins = feeders > 1
    junction = joins * np.maximum(momentum, 0)

    resized = (feeders == 1) & (np.abs(step) > 1e-3)
    change = np.where(head_in > j.head, 0.2 * (head_in - j.head), 0.1 * (j.head - head_in))
    transition = resized * change
    plain = (feeders == 1) & ~resized & (deflection < 45)
    k_manhole, k_bend = np.where(feeders == 0, 1.0, 0.05 * plain), bend_coefficient(deflection)
    manhole, bend = k_manhole * j.head, k_bend * j.head
    loss = on_level(j, bend + junction + transition + manhole, Hb=bend, Hj=junction, Ht=transition, Hm=manhole)
    return loss.using(
        angle=j.of(main, pipes.deflection, np.nan),
        Kbend=k_bend,
        Km=k_manhole,
        v_in=np.where(resized, j.of(main, pipes.velocity), np.nan),
        a_in=np.where(joins, area_in, np.nan),
        y_thrust=np.where(joins, brought / j.area, np.nan),
        y_step=np.where(joins, counted_step, np.nan),
    )
