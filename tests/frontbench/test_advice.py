"""Which denoiser is recommended, and at what strength.

If k of 400 units gain and none loses, that happens by chance with a probability of 2^(1 - k):
0.063 for k = 5, 0.031 for 6, 0.016 for 7 and 0.0078 for 8.
"""

import numpy as np
import pytest
import scipy.stats
from scored import CLEAN, HISS, counts, results, system

from frontbench.report.advice import advice, winner
from frontbench.scoring.decisions import (
    Change,
    Evidence,
    cautious_choice,
    cross_validated,
    decide,
    growth_needed,
    paired_change,
)


def gaining(units, errors=1):
    return counts([5 - errors] * units + [5] * (400 - units))


def recommended(*denoisers):
    errors = {"none": [gaining(0)]} | {f"d{n}": [own] for n, own in enumerate(denoisers)}
    best = winner(results(errors), system("none"))
    return best and best.frontend


@pytest.mark.parametrize(
    ("units", "tried", "expected"),
    [(5, 1, None), (6, 1, "d0"), (6, 2, None), (7, 3, "d0"), (7, 4, None)],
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


def test_with_equal_lengths_the_interval_is_students():
    after, before = np.random.default_rng(0).binomial(10, [[0.2], [0.3]], (2, 12))
    found = paired_change(counts(after), counts(before), level=0.02)
    expected = scipy.stats.ttest_rel(10 * after, 10 * before).confidence_interval(0.98)
    assert (found.low, found.high) == pytest.approx(expected)


def test_a_worked_interval_with_unequal_lengths():
    """The ratio is -4 / 40, the residuals are 0, 1 and -1, and t is 4.303."""
    words = np.array([10, 10, 20])
    found = paired_change(counts([4, 5, 7], words), counts([5, 5, 10], words))
    error = 100 * np.sqrt(3 / 2 * 2) / 40
    assert found[:4] == pytest.approx((-10, error, -10 - 4.303 * error, -10 + 4.303 * error), 1e-3)


@pytest.mark.parametrize("units", [8, 20, 100])
def test_the_interval_covers_the_true_change(units):
    rng, covered, runs = np.random.default_rng(units), 0, 1000
    for _ in range(runs):
        words, rates = rng.integers(5, 40, units), rng.beta(2, 6, units)
        before, after = (counts(rng.binomial(words, share * rates), words) for share in (1, 0.8))
        found = paired_change(after, before)
        covered += found.low <= -0.2 * 25 <= found.high
    assert 0.92 <= covered / runs <= 0.97


def evidence(errors, loops=()):
    """Each of the units ``loops`` has one; the first two units are those with anyone's."""
    whole = counts([200 if unit in loops else own for unit, own in enumerate(errors)])
    return Evidence(whole, counts(errors[2:]), len(loops))


BEFORE = np.tile([3, 4, 5, 4], 10)
SCATTER = np.tile([-2, 2, 1, -1, 0], 8)


@pytest.mark.parametrize(
    ("after", "loops_before", "loops_after", "expected"),
    [
        (BEFORE - 1, (), (), "use"),
        (BEFORE + 1, (), (), "none"),
        (BEFORE, (), (), "none"),
        (BEFORE + SCATTER, (), (), "inconclusive"),
        (BEFORE + SCATTER, (0,), (), "inconclusive"),
        (BEFORE, (0,), (), "none"),
        (BEFORE - 1, (0,), (), "use"),
        (BEFORE - 1, (), (0,), "use"),
        (BEFORE - 1, (), (0, 1), "inconclusive"),
    ],
)
def test_one_loop_decides_nothing(after, loops_before, loops_after, expected):
    verdict = decide({"d": evidence(after, loops_after)}, evidence(BEFORE, loops_before))
    assert verdict.kind == expected


def test_a_few_utterances_settle_nothing():
    few = [Evidence(counts([n] * 4), counts([n] * 4), 0) for n in (1, 5, 5)]
    assert [decide({"d": own}, few[2]).kind for own in few[:2]] == ["inconclusive"] * 2


def test_the_speech_needed_is_that_of_a_power_of_four_fifths():
    """(1.960 + 0.842) standard errors must fit in the change, or in 5% of the baseline."""
    assert growth_needed(Change(-2, 3, 0, 0, False), 30, 0.05) == pytest.approx(17.66, abs=0.01)
    assert growth_needed(Change(0.1, 3, 0, 0, False), 40, 0.05) == pytest.approx(17.66, abs=0.01)


def test_the_advice_says_inconclusive_and_gives_the_change_without_loops_too():
    before, after = evidence(BEFORE, (0,)), evidence(BEFORE + SCATTER)
    cells = [system(name)._replace(condition="clean") for name in ("none", "d")]
    found = results(
        {"none": [before.errors], "d": [after.errors]},
        without_loops=dict(zip(cells, (before.without_loops, after.without_loops), strict=True)),
        runaways={cells[0]: 1},
    )
    (told,) = advice(found)
    assert "inconclusive" in told.text
    assert "from 89.2% to 40.0%" in told.text
    assert "(1 unprocessed, 0 with this denoiser), it goes from 40.3% to 40.3%" in told.text
    assert "times as much speech" in told.text


def test_the_usual_strength_is_left_only_on_evidence():
    usual, lucky, better = counts(BEFORE), counts(BEFORE + SCATTER - np.eye(40)[0] * 1), BEFORE - 1
    assert lucky.wer < usual.wer
    assert cautious_choice([lucky, usual, lucky], start=1) == 1
    assert cautious_choice([counts(better), usual, counts(better - 1)], start=1) == 2
    looping = counts([200, *better[1:]])
    assert cautious_choice([looping, usual], start=1) == 0


def test_no_speaker_is_scored_at_a_strength_that_its_own_errors_chose():
    speakers = np.repeat(list("abcd"), 10)
    trials = [counts(BEFORE), counts(BEFORE - 2 * (speakers == "b"))]
    assert cross_validated(trials, 0, speakers) == {"a": 1, "b": 0, "c": 1, "d": 1}
