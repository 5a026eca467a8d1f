"""Which denoiser is recommended.

If k of 400 units gain and none loses, a resampling misses them all with a chance of about e^-k.
So p is 0.10 for k = 3, 0.036 for 4, and 0.013 for 5.
"""

import numpy as np
import pytest
from scored import CLEAN, HISS, counts, results, system

from frontbench.report.advice import winner


def gaining(units, errors=1):
    return counts([5 - errors] * units + [5] * (400 - units))


def recommended(*denoisers):
    errors = {"none": [gaining(0)]} | {f"d{n}": [own] for n, own in enumerate(denoisers)}
    best = winner(results(errors), system("none"))
    return best and best.frontend


@pytest.mark.parametrize(
    ("units", "tried", "expected"),
    [(3, 1, None), (4, 1, "d0"), (4, 2, None), (5, 3, "d0"), (5, 5, None)],
)
def test_the_level_is_divided_by_the_number_of_denoisers(units, tried, expected):
    assert recommended(gaining(units), *[gaining(0)] * (tried - 1)) == expected


def test_clear_harm_is_no_gain():
    assert recommended(gaining(50, errors=-1)) is None


def test_the_largest_clear_gain_wins():
    assert recommended(gaining(8), gaining(9), gaining(2, errors=5)) == "d1"


def test_only_the_degraded_conditions_are_judged():
    errors = {"none": [gaining(90), gaining(0)], "d": [gaining(0), gaining(20)]}
    assert winner(results(errors, (CLEAN, HISS)), system("none")) == system("d")


def test_useless_denoisers_are_seldom_recommended():
    """Without the correction, one of eight would be in about 13% of the runs."""
    rng, runs, found = np.random.default_rng(0), 100, 0
    for _ in range(runs):
        rates = rng.beta(2, 6, 30)
        errors = {f"d{n}": [counts(rng.binomial(20, rates), 20)] for n in range(9)}
        found += winner(results(errors), system("d0")) is not None
    assert found <= 0.06 * runs
