"""The statistics that the headlines rest on, against values worked out by hand and simulations.

Three units have 27 equally likely resamplings. That which draws one unit three times has a chance
of 3.7%, so the ends of a 95% interval are the values of the best and the worst unit alone.
"""

import denoiser_results
import numpy as np
import pooled_results
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from scored import CLEAN, HISS, HUM, counts, results

from frontbench.experiment.tuning import best_cell
from frontbench.report import tables
from frontbench.report.claims import Claim, Finding
from frontbench.report.papers import paper_sections
from frontbench.report.verdict import verdict
from frontbench.scoring import bootstrap
from frontbench.scoring.errors import Errors, compare, sign_flip_p

WORDS = np.array([10, 20, 50])
#: By unit 50, 40 and 20%, and 23 of 80 in all; then 10, 20 and 16%, and 13 of 80.
BEFORE, AFTER = counts([5, 8, 10], WORDS), counts([1, 4, 8], WORDS)


def test_wer_weighs_units_by_their_words_and_counts_each_kind_of_error():
    errors = Errors(WORDS, *np.array([[1, 2, 3], [0, 5, 1], [4, 1, 6]]))
    assert errors.wer == 28.75
    assert errors.estimate() == pytest.approx((28.75, 20, 50))
    assert errors.kaldi_line() == "%WER 28.75 [ 23 / 80, 6 ins, 6 del, 11 sub ]"


def test_an_interval_leaves_out_a_fortieth_at_each_end():
    statistic = np.array([-7, *range(1001), np.nan])
    assert bootstrap.estimate(statistic) == (-7, 25, 975)


def test_each_resampling_draws_as_many_units_as_there_are():
    times = bootstrap.times_drawn(7)
    assert times.shape == (10_001, 7)
    assert (times[0] == 1).all()
    assert (times.sum(axis=1) == 7).all()
    assert times.var(axis=0) == pytest.approx(6 / 7, rel=0.06)


def test_the_draws_are_the_same_once_they_have_left_the_cache():
    first = bootstrap.times_drawn(7)
    bootstrap.times_drawn.cache_clear()
    assert (bootstrap.times_drawn(7) == first).all()


@pytest.mark.parametrize(
    ("draws", "expected"),
    [([1] * 99, 0.02), ([-1] * 99, 0.02), ([1] * 95 + [-1, -1, 0, 0], 0.1), ([0] * 99, 1)],
)
def test_p_is_two_sided_and_ties_count_against_a_difference(draws, expected):
    assert bootstrap.p_value(np.array([-5, *draws])) == pytest.approx(expected)


def test_the_paired_difference():
    test = compare(AFTER, BEFORE)
    assert (test.difference, test.low, test.high) == pytest.approx((-12.5, -40, -4))
    assert test.p_value == 2 / 10_001


def test_the_paired_p_is_twice_the_chance_that_the_sign_turns():
    """Differences of -2, -2 and +3 sum to 0 or more if the last is drawn twice: 7 times in 27."""
    test = compare(counts([3, 3, 8]), counts([5, 5, 5]))
    assert test.p_value == pytest.approx(2 * 7 / 27, abs=0.02)


def test_relative_reduction_is_a_share_of_the_baseline():
    assert bootstrap.reduction(AFTER.rates(), BEFORE.rates()) == pytest.approx((1000 / 23, 20, 80))
    assert bootstrap.reduction(BEFORE.rates(), AFTER.rates()) == pytest.approx(
        (-1000 / 13, -400, -25)
    )


def test_a_finding_names_the_baseline_first():
    finding = Finding.of(AFTER.rates(), BEFORE.rates())
    assert finding.described("WER") == "WER 28.8 to 16.2: 43.5% less (20.0 to 80.0)"


def test_pooled_conditions_are_resampled_together():
    """Each unit has 6 errors in 20 words, however they are shared between the conditions."""
    assert (counts([1, 3, 5]) + counts([5, 3, 1])).estimate() == (30, 30, 30)


def test_speakers_totals():
    errors = counts([1, 2, 4, 8], np.array([10, 20, 30, 40])).by_speaker(["b", "a", "b", "a"])
    assert (list(errors.words), list(errors.errors)) == ([60, 40], [10, 5])


def in_two_noises(**fields):
    """In the noises together the units go from 50, 40 and 20% to 30, 30 and 18%: 23 to 18 in 80."""
    errors = {
        "none": [counts([0, 1, 1], WORDS), BEFORE, BEFORE],
        "robust-v2": [counts([1, 1, 2], WORDS), AFTER, BEFORE],
        "gtcrn": [AFTER, AFTER, AFTER],
    }
    return results(errors, (CLEAN, HISS, HUM), **fields)


def test_the_summary_table():
    assert tables.summary(in_two_noises()).rows[1] == [
        *("asr", "robust-v2", "5.0 (4.0-10.0)"),
        *("22.5 (18.0-30.0)", "-6.2 (-20.0 to -2.0)", "<0.001"),
    ]


def test_the_rows_of_the_csv_file():
    row = list(in_two_noises().rows())[4]
    names = ["frontend", "condition", "words", "errors", "wer", "ci_low", "ci_high", "p_value"]
    assert [str(row[name]) for name in names] == [
        *("robust-v2", "hiss_0dB", "80", "13", "16.25", "10.00", "20.00", "0.0002")
    ]


@pytest.mark.parametrize(("changed", "mark"), [(-4, "↓"), (4, "↑"), (-3, "5"), (3, "5")])
def test_an_arrow_needs_p_under_five_percent(changed, mark):
    """None of k changed units in 400 is drawn with a chance of about e^-k: p is 0.036 or 0.10."""
    after = [55 + np.sign(changed)] * abs(changed) + [55] * (400 - abs(changed))
    found = results({"a": [counts([55] * 400, 100)], "b": [counts(after, 100)]})
    assert tables.by_condition(found, found.systems).rows[0][2][0] == mark


def test_the_manuals_table_of_relative_reductions():
    (panel,) = denoiser_results.panels_of(in_two_noises())
    assert [row[1:4] for row in denoiser_results.rows_of(panel)] == [
        ["All degraded sets", "none", "22 (10 to 40)"],
        ["All degraded sets", "gtcrn", "-38 (-200 to -12)"],
        ["Clean: points added", "none", "+2.5 (+0.0 to +10.0)"],
    ]


def test_pooled_runs_count_as_one_test_set_of_all_their_speakers():
    def run(units):
        before, after = (Errors(*own.table[:, units]) for own in (BEFORE, AFTER))
        return results({"none": [before], "robust-v3": [after]})

    (row,) = pooled_results.rows_of([run([0, 1]), run([2])])
    assert row[:5] == ["robust-v3", "clean", "80", "28.8 to 16.2", "43.5 (20.0 to 80.0)"]


def test_the_manuals_baseline_is_the_plain_front_end_that_is_best_in_noise():
    errors = {"plain-mfcc": [AFTER, BEFORE], "plain-fbank": [BEFORE, AFTER]}
    (panel,) = denoiser_results.panels_of(results(errors, (CLEAN, HISS)))
    assert list(panel.systems) == ["plain-fbank"]


def test_a_papers_claim_is_measured_on_the_cells_that_it_names(tmp_path):
    (tmp_path / "table.yaml").write_text(
        "claims:\n- {claim: c, paper: 81%, within: {condition: [hiss*]},\n"
        "   baseline: {frontend: [none]}, system: {frontend: [robust-v2]}}"
    )
    (section,) = paper_sections(in_two_noises(tables=[tmp_path / "table.yaml"]))
    (claim,) = section.claims
    assert claim.printed.reduction == pytest.approx((1000 / 23, 20, 80))
    assert claim.verdict == "smaller"


@pytest.mark.parametrize(
    ("interval", "paper", "verdict"),
    [
        ((0, 9), "5%", "no clear difference"),
        ((-9, 0), "5%", "no clear difference"),
        ((-9, -0.1), "5%", "reversed"),
        ((0.1, 9.4), "9.5%", "smaller"),
        ((0.1, 9.5), "9.5%", "as large as claimed"),
        ((20, 30), "9.5%", "as large as claimed"),
    ],
)
def test_verdicts_at_their_limits(interval, paper, verdict):
    finding = Finding(1, 1, bootstrap.Estimate(np.mean(interval), *interval))
    assert Claim("A", "B", paper, "C", "WER", finding).verdict == verdict


def test_tuning_prefers_a_broad_valley_to_a_lucky_point():
    """A value keeps half its weight, and gives each neighbour 0.23: about 25 against 21."""
    assert best_cell(np.array([30.0, 30, 19, 30, 30, 22, 20, 22, 30])) == (6,)


def test_tuning_keeps_a_point_that_is_much_better():
    """Here they are 20 and 21. With a wider kernel, the valley would win."""
    assert best_cell(np.array([30.0, 30, 10, 30, 30, 22, 20, 22, 30])) == (2,)


def test_tuning_smooths_along_every_axis_and_has_no_liking_for_edges():
    wers = np.add.outer([30.0, 30, 19, 30, 30, 22, 20, 22, 30], [9, 6, 5, 6, 9])
    assert (best_cell(wers), best_cell(wers.T)) == ((6, 2), (2, 6))


def simulated(speakers, runs=1000):
    """How often the intervals of a WER and of a reduction hold, and a true null is rejected.

    A speaker has 5 to 34 words, and an error rate from Beta(2, 6), whose mean is 25%. One other
    system makes 30% fewer errors, and one just as many.
    """
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(runs):
        words, rates = rng.integers(5, 35, speakers), rng.beta(2, 6, speakers)
        errors = [rng.binomial(words, share * rates) for share in (1, 0.7, 1)]
        *sums, total = bootstrap.resampled_sums(np.transpose([*errors, words]), 1000).T
        baseline, better, same = 100 * np.array(sums) / total
        wer, reduction = bootstrap.estimate(baseline), bootstrap.reduction(better, baseline)
        is_rejected = bootstrap.p_value(same - baseline) < 0.05
        outcomes.append(
            [wer.low <= 25 <= wer.high, reduction.low <= 30 <= reduction.high, is_rejected]
        )
    return 100 * np.mean(outcomes, axis=0)


@pytest.mark.parametrize(
    ("speakers", "expected"), [(10, [89.5, 90, 8.6]), (20, [91.8, 92.5, 6.7]), (200, [95, 95, 5])]
)
def test_the_coverage_of_intervals_and_the_level_of_the_test(speakers, expected):
    """On few units the percentile interval is too narrow. The figures are of 20,000 runs."""
    deviations = 100 * scipy.stats.binom.std(1000, np.divide(expected, 100)) / 1000
    assert (np.abs(simulated(speakers) - expected) < 3 * deviations).all()


@given(st.lists(st.integers(-5, 5), min_size=2, max_size=9))
def test_the_permutation_test_is_scipys(differences):
    peer = scipy.stats.permutation_test([differences], np.sum, permutation_type="samples")
    baseline = counts([5] * len(differences))
    assert sign_flip_p(counts(np.add(5, differences)), baseline) == pytest.approx(peer.pvalue)


def test_on_many_units_it_is_the_sign_test_of_single_errors():
    baseline, system = counts([1] * 20_000), counts([0] * 10_150 + [2] * 9850)
    expected = scipy.stats.binomtest(9850, 20_000).pvalue
    assert sign_flip_p(system, baseline) == pytest.approx(expected, rel=0.03)


def test_very_many_units_are_resampled_in_groups(monkeypatch):
    monkeypatch.setattr(bootstrap, "_MOST_UNITS", 500)
    errors = np.random.default_rng(0).integers(0, 5, 3100)
    expected = scipy.stats.ttest_1samp(10 * errors, 0).confidence_interval()
    assert counts(errors).estimate() == pytest.approx((10 * errors.mean(), *expected), abs=0.06)


@pytest.mark.parametrize(
    ("changes", "opening"),
    [
        ({"b": [-1] * 6}, "**b beats a.** It takes the WER from 50.0% to 40.0%"),
        ({"b": [-1] * 5 + [0]}, "**No clear gain over a.**"),
        ({"b": [-1] * 6, "c": [0] * 6}, "**No clear gain over a.** The best of the others, b,"),
        ({"b": [1] * 6}, "**a is best.**"),
        ({}, "**a has a WER of 50.0%**"),
    ],
)
def test_the_verdict_allows_for_the_number_of_systems(changes, opening):
    """If six units all gain, p is 2 in 64."""
    systems = {name: counts(np.add(5, own)) for name, own in ({"a": [0] * 6} | changes).items()}
    assert verdict(systems, "WER").startswith(opening)
