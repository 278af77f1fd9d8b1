"""Laminar flow in a rectangle by finite differences, as a truth that owes nothing to the fits."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def _second_difference(cells, size, far_side_fixed):
    diagonal = np.full(cells, -2.0)
    diagonal[[0, -1]] = -3, -3 if far_side_fixed else -1
    return sparse.diags([1.0, diagonal, 1.0], [-1, 0, 1], (cells, cells)) * (cells / size) ** 2


def solve(width_over_depth, heated_sides, z_stars=(), cells=60):
    """Darcy's f Re, the developed Nu, and the local Nu at each z*. The heated perimeter is isothermal."""
    width, depth = (1 + width_over_depth) / 2, (1 + 1 / width_over_depth) / 2  # in hydraulic diameters
    across = _second_difference(cells, width, True)
    flow, heat = (
        sparse.kronsum(across, _second_difference(cells, depth, lid)).tocsc() for lid in (True, heated_sides == 4)
    )
    velocity = splu(-flow).solve(np.ones(cells**2))
    poiseuille, velocity = 2 / velocity.mean(), velocity / velocity.mean()
    warming = ((heated_sides - 2) * width + 2 * depth) / (width * depth)  # of the bulk, by z*, at unit flux
    developed = 1 / np.mean(velocity * splu(-heat).solve(velocity * warming))
    local, temperature, z = [], np.zeros(cells**2), 0.0
    for z_star in z_stars:
        step = (z_star - z) / 100
        implicit = splu((sparse.diags(velocity / step) - heat).tocsc())
        by_wall = implicit.solve(-heat @ np.ones(cells**2))
        for _ in range(100):
            z += step
            carried = implicit.solve(velocity * temperature / step)
            wall = (warming * z - np.mean(velocity * carried)) / np.mean(velocity * by_wall)
            temperature = carried + wall * by_wall
        local.append(1 / (wall - warming * z))
    return poiseuille, developed, local
