"""The depths of a grid file, and the tidying that every file's depths get."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components

from modesplit.errors import InputError
from modesplit.io.data_notes import note
from modesplit.io.grids.curvilinear import INSIDE, CurvilinearGrid
from modesplit.io.grids.reading import KEY
from modesplit.io.grids.soundness import place_in
from modesplit.settings import Boundary, Domain, Settings
from modesplit.settings.files import described


def depth_of(settings: Settings, grid: CurvilinearGrid) -> np.ndarray:
    """The depths of all the model's cells, 0 on land, from a grid that has depths."""
    assert grid.depth is not None
    domain, wet, source = settings.domain, grid.wet[INSIDE], described(settings.grid.file)
    depth = np.where(wet, grid.depth[INSIDE], 0.0)
    if (dry := wet & (depth <= 0)).any() and not domain.minimum_depth:
        raise InputError(
            f"{source} ({KEY}): its mask has water at {place_in(grid, dry)}, where its depth is "
            "missing or not positive; cells cannot dry, so set domain.minimum_depth or mask them"
        )
    remarks: list[str] = []
    depth = tidied(domain, np.where(dry, domain.minimum_depth, depth), remarks)
    remarks += [f"dry cells under the mask's water, now flooded: {dry.sum()}"] * bool(dry.any())
    if remarks:
        note(f"{source} ({KEY}): {'; '.join(remarks)}.")
    return depth


def tidied(domain: Domain, depth: np.ndarray, remarks: list[str]) -> np.ndarray:
    """The whole plane of depths under `fill_lakes` and `minimum_depth`. It adds to `remarks`."""
    boundaries = Boundary(domain.y_boundary), Boundary(domain.x_boundary)
    bodies = _bodies_of_water(depth > 0, boundaries)
    sizes = np.bincount(bodies[depth > 0])
    if np.count_nonzero(sizes) > 1:
        cells = f"cut off from the largest body of water: {sizes.sum() - sizes.max()}"
        if domain.fill_lakes:
            depth = np.where(bodies == sizes.argmax(), depth, 0.0)
            remarks.append(f"cells {cells}, now land")
        else:
            remarks.append(f"cells {cells}, which domain.fill_lakes would make land")
    if shallow := np.count_nonzero((depth > 0) & (depth < domain.minimum_depth)):
        remarks.append(f"cells deepened to {domain.minimum_depth:g} m: {shallow}")
    return np.where(depth > 0, np.maximum(depth, domain.minimum_depth), 0.0)


def _bodies_of_water(wet: np.ndarray, boundaries: tuple[Boundary, Boundary]) -> np.ndarray:
    """A number for each cell, shared by those that water can flow between."""
    labels, count = ndimage.label(wet)
    seams = [
        labels.take((0, -1), axis).swapaxes(0, axis)
        for axis in (0, 1)
        if boundaries[axis] is Boundary.PERIODIC
    ]
    pairs = np.concatenate([np.zeros((2, 0), int), *seams], axis=1)
    pairs = pairs[:, pairs.all(axis=0)]
    links = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count + 1,) * 2)
    return np.asarray(connected_components(links, directed=False)[1][labels])
