"""The averaged model as look-up tables (section 2.3), and the standard model in the same form."""

from typing import NamedTuple

import numpy as np

from frontends.faubel.phase import clean_solutions, noisy_offset

LIMIT, STEPS_PER_UNIT = 16, 32
#: The middles of the tables' cells. None is 0, where f and f' are singular.
GRID = (np.arange(-LIMIT * STEPS_PER_UNIT, LIMIT * STEPS_PER_UNIT) + 0.5) / STEPS_PER_UNIT
#: This many evenly spaced quantiles stand in for the samples of each band's phase factor.
_QUANTILES = 128
#: So that one band cannot rule a particle out.
MIN_VALID = 1e-3


class Tables(NamedTuple):
    """Equations 11-14 on :data:`GRID`, each (bands, len(GRID)).

    Attributes:
        clean: f - y at z = n - y.
        jacobian: |f'| at z = n - y.
        valid: c, the chance that f exists, at z = n - y.
        noisy: g - x at z = n - x.
        spread: The variance of y about g at z = n - x, which the paper does not use.
    """

    clean: np.ndarray
    jacobian: np.ndarray
    valid: np.ndarray
    noisy: np.ndarray
    spread: np.ndarray


def standard_tables(bands: int, floor: float) -> Tables:
    """Equation 3. Speech has at least ``floor`` times the observed power, whatever the noise."""
    share = np.maximum(1 - np.exp(GRID), floor)
    rows = (np.log(share), 1 / share, np.ones_like(GRID), np.logaddexp(0, GRID), 0 * GRID)
    return Tables(*(np.tile(row, (bands, 1)) for row in rows))


def averaged_tables(phase_factors: np.ndarray, floor: float) -> Tables:
    """Equations 8-10 and 14, from (samples, bands) phase factors.

    Near z = 0, f - y is bounded by log(``floor``) and f' by 1 / ``floor``. Where no sample has a
    solution, the last values that exist are held, and c is :data:`MIN_VALID`.
    """
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    rows = []
    for quantiles in np.quantile(phase_factors, levels, axis=0).T:
        alpha = np.clip(quantiles, -0.999, 0.999)[:, None]
        clean, jacobian, counts = (terms.sum(axis=0) for terms in clean_solutions(GRID, alpha))
        held = np.minimum(np.arange(len(GRID)), np.flatnonzero(counts)[-1])
        offsets = noisy_offset(GRID, alpha)
        rows.append(
            [
                np.maximum(clean[held] / counts[held], np.log(floor)),
                np.minimum(jacobian[held] / counts[held], 1 / floor),
                np.maximum(counts / _QUANTILES, MIN_VALID),
                offsets.mean(axis=0),
                offsets.var(axis=0),
            ]
        )
    return Tables(*np.stack(rows, axis=1))


def look_up(table: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Each band's entry for (..., bands) values of z."""
    cells = np.clip((z + LIMIT) * STEPS_PER_UNIT, 0, len(GRID) - 1).astype(np.intp)
    return table[np.arange(len(table)), cells]
