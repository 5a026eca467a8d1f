"""The averaged model as look-up tables (section 2.3), and the standard model in the same form."""

from typing import Literal, NamedTuple

import numpy as np

from frontends.faubel.phase import clean_solutions, noisy_offset

LIMIT, STEPS_PER_UNIT = 16, 32
#: The middles of the tables' cells. None is 0, where f and f' are singular.
GRID = (np.arange(-LIMIT * STEPS_PER_UNIT, LIMIT * STEPS_PER_UNIT) + 0.5) / STEPS_PER_UNIT
#: Logarithmic cells are even in log(1 + |z| / KNEE), so each spans 3% of its |z|.
KNEE = float(LIMIT / np.expm1(LIMIT))
#: This many evenly spaced quantiles stand in for the samples of each band's phase factor.
_QUANTILES = 128
#: So that one band cannot rule a particle out.
MIN_VALID = 1e-3

Spacing = Literal["even", "logarithmic"]


def grid(spacing: Spacing) -> np.ndarray:
    """The z of each cell. f - y = log|1 - e^z| ends at -18 dB on even cells, else at -75 dB."""
    return GRID if spacing == "even" else np.sign(GRID) * KNEE * np.expm1(np.abs(GRID))


class Tables(NamedTuple):
    """Equations 11-14 on the :func:`grid` of ``spacing``, each (bands, len(GRID)).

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
    spacing: Spacing


def standard_tables(bands: int, floor: float, spacing: Spacing = "even") -> Tables:
    """Equation 3. Speech has at least ``floor`` times the observed power, whatever the noise."""
    z = np.tile(grid(spacing), (bands, 1))
    share = np.maximum(1 - np.exp(z), floor)
    return Tables(
        clean=np.log(share),
        jacobian=1 / share,
        valid=np.ones_like(z),
        noisy=np.logaddexp(0, z),
        spread=np.zeros_like(z),
        spacing=spacing,
    )


def averaged_tables(phase_factors: np.ndarray, floor: float, spacing: Spacing = "even") -> Tables:
    """Equations 8-10 and 14, from (samples, bands) phase factors.

    Near z = 0, f - y is bounded by log(``floor``) and f' by 1 / ``floor``. Where no sample has a
    solution, the last values that exist are held, and c is :data:`MIN_VALID`.
    """
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    z = grid(spacing)
    rows = []
    for quantiles in np.quantile(phase_factors, levels, axis=0).T:
        alpha = np.clip(quantiles, -0.999, 0.999)[:, None]
        clean, jacobian, counts = (terms.sum(axis=0) for terms in clean_solutions(z, alpha))
        held = np.minimum(np.arange(len(z)), np.flatnonzero(counts)[-1])
        offsets = noisy_offset(z, alpha)
        rows.append(
            [
                np.maximum(clean[held] / counts[held], np.log(floor)),
                np.minimum(jacobian[held] / counts[held], 1 / floor),
                np.maximum(counts / _QUANTILES, MIN_VALID),
                offsets.mean(axis=0),
                offsets.var(axis=0),
            ]
        )
    clean, jacobian, valid, noisy, spread = np.stack(rows, axis=1)
    return Tables(clean, jacobian, valid, noisy, spread, spacing)


def look_up(table: np.ndarray, z: np.ndarray, spacing: Spacing = "even") -> np.ndarray:
    """Each band's entry for (..., bands) values of z."""
    if spacing == "logarithmic":
        z = np.sign(z) * np.log1p(np.abs(z) / KNEE)
    cells = np.clip((z + LIMIT) * STEPS_PER_UNIT, 0, len(GRID) - 1).astype(np.intp)
    return table[np.arange(len(table)), cells]
