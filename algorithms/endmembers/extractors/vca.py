"""Vertex component analysis (Nascimento and Bioucas-Dias 2005, as given by Zare 2008)."""

from collections.abc import Iterator

import numpy as np

from algorithms.endmembers.extractors.nfindr import normal_to, simplex_coordinates
from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at
from algorithms.tiles import Tiles

DIRECTIONS_TRIED = 4


def vca(tiles: Tiles, count: int, *, seed: int = 0) -> Iterator[Picks]:
    """Adds the pixel that lies farthest along a random direction, orthogonal to the endmembers so far.

    It uses the affine projection, since the projective one magnifies the noise of dark materials. A direction may
    happen to face a whole edge, so a few are tried, and the pixel farthest from the endmembers' span is kept.
    """
    points, positions = simplex_coordinates(tiles, count)
    random, chosen = np.random.default_rng(seed), list[int]()
    picks: Picks = ()
    while len(picks) < count:
        free = normal_to(points[:, chosen] if chosen else np.eye(count)[:, -1:])
        directions = free @ random.standard_normal((free.shape[1], DIRECTIONS_TRIED), np.float32)
        found = np.abs(directions.T @ points).argmax(axis=1)
        chosen.append(int(found[np.linalg.norm(free.T @ points[:, found], axis=0).argmax()]))
        picks += (pick_at(tiles, positions[chosen[-1:]]),)
        yield picks
