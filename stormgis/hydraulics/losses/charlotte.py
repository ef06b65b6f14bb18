"""Structure losses of the Charlotte-Mecklenburg Storm Water Design Manual, chapter 4."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, ratio
from ...spec.settings import BENCHES
from .junction import Junction, Loss, on_level

# K at the beginning of a run. Section 4.6.3 names this loss, but our copy lacks its equation: the whole
# velocity head is our own choice, and is the steel pipe chapter's too.
TERMINAL = 1.0
TENTH = 0.1 - 1e-9  # "ten percent or more", whatever the rounding


def bend_coefficient(deflection: Array) -> Array:
    """Table 4-2.

    >>> bend_coefficient(np.array([45.0, 120.0]))
    array([0.47, 0.7 ])
    """
    return np.asarray(np.interp(deflection, np.arange(7) * 15, [0, 0.19, 0.35, 0.47, 0.56, 0.64, 0.70]))


def form(j: Junction) -> Loss:
    """Contraction, expansion and bend losses, as on Figure 4-7 (section 4.7.4.1, steps 9 to 18).

    An inflow is adjusted to the outflow's duration before it is compared with a tenth of that (steps 10 and 17).
    Of two inflows with the same QiVi, the faster has the greater expansion loss.
    """
    pipes = j.inflows
    counts = (pipes.flow > 0) & (pipes.flow * pipes.adjustment >= TENTH * j.flow[pipes.owner])
    strongest = j.foremost(counts * pipes.flow * pipes.velocity, pipes.velocity)
    k = bend_coefficient(pipes.deflection)
    sharpest = j.foremost(counts * k * pipes.head, counts * 1.0)
    contraction = 0.25 * j.head
    expansion = 0.35 * j.of(strongest, counts * pipes.head)
    bend = j.of(sharpest, counts * k * pipes.head)
    surface = np.where(j.surface >= TENTH * j.flow, 1.3, 1.0)
    shaping = np.where(j.bench >= BENCHES.index("full"), 0.5, 1.0)
    terms = {"Ho": contraction, "Hi": expansion, "Hbend": bend, "surface": surface, "shaping": shaping}
    terms = {name: np.where(j.piped > 0, values, np.nan) for name, values in terms.items()}
    terminal = np.where(j.piped > 0, np.nan, TERMINAL * j.head)
    loss = np.where(j.piped > 0, (contraction + expansion + bend) * surface * shaping, terminal)

    def of(chosen: Array, values: Array) -> Array:
        return j.of(chosen, np.where(counts, values, np.nan), np.nan)

    return on_level(j, loss, **terms, Htm=terminal).using(
        q_in=of(strongest, pipes.flow),
        v_in=of(strongest, pipes.velocity),
        angle=of(sharpest, pipes.deflection),
        Kbend=of(sharpest, k),
        v_bend=of(sharpest, pipes.velocity),
        q_surface=np.where((j.piped > 0) & (j.surface > 0), j.surface, np.nan),
    )


def junction(j: Junction) -> Loss:
    """The equation of section 4.6 that fits: terminal, opposing flows (4.13), a bend (4.14) or several (4.15).

    Flows oppose when a pipe from each side, within 15° of square, brings at least 40% of the outflow. The manual
    says "almost equal"; these limits are our own.
    """
    pipes, owner = j.inflows, j.inflows.owner
    k = bend_coefficient(pipes.deflection)
    head_on = (np.abs(pipes.deflection - 90) <= 15) & (pipes.flow >= 0.4 * j.flow[owner])
    opposing = (j.sum(head_on & (pipes.turn > 0)) > 0) & (j.sum(head_on & (pipes.turn < 0)) > 0)
    single = (j.sum(pipes.flow > 0) == 1) & (j.surface == 0)
    kept = j.sum((1 - k) * pipes.flow * np.minimum(pipes.head, j.head[owner]))
    brought = ratio(kept, np.maximum(j.flow, j.piped))
    several = np.maximum(j.head - brought, 0)
    case = np.select([j.piped == 0, opposing, single], [0, 1, 2], 3)
    losses = {"Htm": TERMINAL * j.head, "Hj1": j.head, "Hb": j.of_main(k) * j.head, "Hj2": several}
    terms = {name: np.where(case == i, loss, np.nan) for i, (name, loss) in enumerate(losses.items())}
    return on_level(j, np.choose(case, list(losses.values())), **terms).using(
        K=np.where(case == 2, j.of_main(k), np.nan),
        angle=np.where(case == 2, j.of_main(pipes.deflection), np.nan),
        y_kept=np.where(case == 3, brought, np.nan),
    )
