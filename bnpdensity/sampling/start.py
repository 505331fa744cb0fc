"""Where a chain starts."""

import numpy as np

from bnpdensity.inputs.observations import Observations

FEWEST_CLUSTERS, MOST_CLUSTERS = 6, 16
SEEDING_ROWS = 2000
ROWS_PER_PASS = 65_536


def dispersed_labels(data: Observations, random: np.random.Generator) -> np.ndarray:
    """Return the cells of a random number of centres, spread out as in k-means++.

    Too many clusters are a safer start than too few, and no two chains get the same. The rows
    must be in random order.
    """
    points = (data.values - data.centre) / data.spread
    candidates = points[:SEEDING_ROWS]
    distances = np.full(len(candidates), np.inf)
    centres, cumulative = [], np.arange(1.0, len(candidates) + 1)
    for chance in random.random(random.integers(FEWEST_CLUSTERS, MOST_CLUSTERS + 1)):
        centres.append(candidates[cumulative.searchsorted(chance * cumulative[-1])])
        offsets = candidates - centres[-1]
        distances = np.minimum(distances, np.vecdot(offsets, offsets))
        cumulative = distances.cumsum()
    matrix = np.array(centres)
    half_norms = (matrix**2).sum(axis=1) / 2
    passes = np.array_split(points, len(points) // ROWS_PER_PASS + 1)
    # einsum, not a matrix product, whose rounding may depend on the number of BLAS threads
    return np.concatenate(
        [(np.einsum("nd,kd->nk", rows, matrix) - half_norms).argmax(axis=1) for rows in passes]
    )
