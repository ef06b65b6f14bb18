"""The slopes of the street about a cell, where the DEM shows them. Every limit here is our own."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..arrays import Array, ratio
from .routing import moves_of
from .window import Window

REACH = 8.0  # m up and down the street
COARSEST = 1.25  # m: larger cells do not part the pavement from its curb
FINEST = 0.45  # m: smaller cells are thinned
TO_CURB = 2.5  # m from the gutter's cell, at most
LOW_CURB = 0.05  # m: a smaller step is no curb
PAN = 0.6  # m: the gutter, which may be steeper than the pavement
# Strips of pavement, in metres from the curb. A crown or a blurred curb flattens one, so the last is used that is
# plane and not clearly flatter than another.
LANES = ((PAN + 1.2, 4.2), (PAN, 3.2), (PAN + 0.6, 4.2), (PAN, 4.2))
BLUR = 0.9  # cells: the deviation over which slopes are smoothed
DOUBT = 0.125  # the greatest standard error of a slope, as a share of it
BEND = 0.12  # the most that the cross slope may change over the lane, as a share of it
STEEPEST = 0.12  # of a pavement, across
RUN, RUN_CELLS = 15.0, 3  # of the way down, where no pavement is found
BATCH = 1000  # structures at a time


def lowest_near(window: Window, level: Array, cell: Array, metres: float) -> Array:
    """The lowest cell within this distance of each, and of equals the nearest."""
    steps = _square(window.cells_in(metres)).reshape(-1, 2)
    away = np.hypot(*(steps @ window.axes).T)
    steps = steps[np.argsort(away, kind="stable")[: np.count_nonzero(away <= metres)]]
    lowest, best = cell.copy(), level.ravel()[cell]
    for part in np.array_split(steps, -(-len(steps) // 64)):
        near = _cells(window, cell, part)
        heights = np.nan_to_num(level.ravel()[near], nan=np.inf)
        at = np.arange(len(cell)), heights.argmin(axis=1)
        lower = heights[at] < np.nan_to_num(best, nan=np.inf)
        lowest[lower], best[lower] = near[at][lower], heights[at][lower]
    return lowest


def noise_at(window: Window, ground: Array, cell: Array) -> Array:
    """The standard deviation of the noise, from the median twist of the cells around, which curbs hardly move."""
    level = ground.ravel()[_cells(window, cell, _square(np.array([5, 5])))]
    twist = np.abs(np.diff(np.diff(level, axis=1), axis=2)).reshape(len(cell), -1)
    middle = np.count_nonzero(~np.isnan(twist), axis=1) // 2
    return np.asarray(np.nan_to_num(np.sort(twist)[np.arange(len(cell)), middle]) / (2 * 0.6745))


def fall_along(window: Window, ground: Array, way: Array, cell: Array) -> Array:
    """The slope of a line fitted to the first of the way down from each cell, or NaN if it does not clearly fall."""
    run, moves, cells = max(RUN, RUN_CELLS * window.side), moves_of(way), [cell]
    for _ in range(int(window.cells_in(run).max())):
        cells.append(cells[-1] + moves[way.ravel()[cells[-1]]])
    path = np.stack(cells, axis=1)
    places = window.places(path.ravel()).reshape(*path.shape, 2)
    away, level = np.linalg.norm((places - places[:, :1]) @ window.axes, axis=2), ground.ravel()[path].astype(float)
    used = (away <= run) & ~np.isnan(level) & (np.diff(path, prepend=-1) != 0)
    (_, slope), (_, error) = _fit([away], level, used)
    return np.where((slope < 0) & (error < -2 * DOUBT * slope), -slope, np.nan)


def slopes(window: Window, ground: Array, cell: Array) -> tuple[Array, Array]:
    """The pavement's slopes along and across the curb beside each cell, or NaN."""
    if window.side > COARSEST:
        return np.full(len(cell), np.nan), np.full(len(cell), np.nan)
    stride = np.ceil(FINEST / np.hypot(*window.axes.T)).astype(int)
    steps = _square(window.cells_in(REACH) // stride + 1) * stride
    parts = []
    for first in range(0, len(cell), BATCH):
        level = ground.ravel()[_cells(window, cell[first : first + BATCH], steps)].astype(float)
        parts.append(_pavement(level, steps @ window.axes, window.axes * stride[:, None], window.side))
    along, across = np.concatenate(parts, axis=1)
    return along, across


def _pavement(level: Array, xy: Array, axes: Array, side: float) -> Array:
    """For patches of levels at `xy` from their middles, whose columns and rows are `axes` apart."""
    size, near = len(level), np.hypot(*xy.reshape(-1, 2).T) <= REACH
    # Plain differences would turn a curb towards the grid's axes.
    spacing = np.hypot(*axes.T)[::-1]
    blur = (0, *(BLUR * spacing.max() / spacing))
    by_cell = [ndimage.gaussian_filter(level, blur, order, mode="nearest") for order in ((0, 0, 1), (0, 1, 0))]
    rise = np.stack(by_cell, axis=-1).reshape(size, -1, 2)[:, near] @ np.linalg.inv(axes).T
    level, (x, y) = level.reshape(size, -1)[:, near], xy.reshape(-1, 2)[near].T
    known = ~np.isnan(rise[..., 0] + rise[..., 1])

    # A street's slope varies across it and not along it.
    rise[~known] = 0
    varies = (rise - ratio(rise.sum(axis=1), known.sum(axis=1)[:, None])[:, None]) * known[..., None]
    varies *= np.exp(-(x**2 + y**2) / REACH**2)[:, None]
    angle = np.angle(((varies[..., 0] + 1j * varies[..., 1]) ** 2).sum(axis=1))[:, None] / 2
    cos, sin = np.cos(angle), np.sin(angle)
    along, across = y * cos - x * sin, x * cos + y * sin

    # The curb is where the ground is steepest across, and the pavement is on its low side.
    steep = (rise[..., 0] * cos + rise[..., 1] * sin) * (np.abs(across) <= TO_CURB)
    weight = steep**4
    curb = ratio((weight * across).sum(axis=1), weight.sum(axis=1))[:, None]
    out = (curb - across) * np.sign((steep**3).sum(axis=1))[:, None]
    known = ~np.isnan(level)
    verge = _fit([along, out], level, known & (-out >= side * 0.75) & (-out <= side * 0.75 + 2.2))[0][0]

    result, flattest = np.full((2, size), np.nan), np.zeros(size)
    for margin, lane in LANES:
        inner = margin + side / 2
        used = known & (out >= inner) & (out <= lane)
        (foot, grade, cross), (_, grade_error, cross_error) = _fit([along, out], level, used)
        (*_, bend), (*_, bend_error) = _fit([along, out, out**2], level, used)
        straight = (np.abs(bend) * 2 * (lane - inner) < BEND * cross) | (np.abs(bend) < 2 * bend_error)
        paved = (verge - foot >= LOW_CURB) & (cross > 0) & (cross < STEEPEST)
        flattest = np.fmax(flattest, np.where(paved & straight, 0.97 * cross - 2 * cross_error, 0))
        straight &= cross >= flattest
        found = [
            paved & (grade_error < DOUBT * np.abs(grade)),
            paved & straight & (cross_error < DOUBT * cross) & (bend_error * (lane - inner) < 1.5 * cross),
        ]
        result = np.where(found, [np.abs(grade), cross], result)
    return result


def _fit(terms: list[Array], level: Array, used: Array) -> tuple[Array, Array]:
    """Least squares on each row: a constant and the factor of each term, and their standard errors, or NaN."""
    count = used.sum(axis=1)
    design = np.stack([used, *(term * used for term in terms)], axis=1, dtype=float)
    level = np.where(used, level, 0)[..., None]
    normal = design @ design.transpose(0, 2, 1)
    sound = (count > len(terms) + 1) & (np.linalg.cond(normal + 1e-12 * np.eye(len(terms) + 1)) < 1e8)
    normal[~sound] = np.eye(len(terms) + 1)
    inverse = np.linalg.inv(normal)
    factors = inverse @ (design @ level)
    misfit = level - design.transpose(0, 2, 1) @ factors
    scatter = (misfit**2).sum(axis=(1, 2)) / np.maximum(count - len(terms) - 1, 1)
    errors = np.sqrt(scatter * np.diagonal(inverse, axis1=1, axis2=2).T)
    return np.where(sound, factors[..., 0].T, np.nan), np.where(sound, errors, np.nan)


def _square(reach: Array) -> Array:
    """Rows of the steps, in columns and rows, to the cells within this many of each."""
    return np.stack(np.meshgrid(*(np.arange(-most, most + 1) for most in reach)), axis=-1)


def _cells(window: Window, cell: Array, steps: Array) -> Array:
    """The cells at these steps from each. Those beyond the grid are on its empty border."""
    (rows, columns), (column, row) = window.shape, window.places(cell).T
    column, row = np.add.outer(column, steps[..., 0]), np.add.outer(row, steps[..., 1])
    return np.asarray(np.clip(row, 0, rows - 1) * columns + np.clip(column, 0, columns - 1))
