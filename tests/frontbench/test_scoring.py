import jiwer
import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from frontbench.scoring.errors import Errors, align, compare, format_alignment, parse_alignments

sentences = st.lists(st.sampled_from("ABC"), max_size=8)


@given(st.lists(st.tuples(sentences.filter(len), sentences), min_size=1, max_size=5))
def test_wer_is_jiwers(pairs):
    references, hypotheses = zip(*pairs, strict=True)
    expected = jiwer.wer(list(map(" ".join, references)), list(map(" ".join, hypotheses)))
    assert Errors.count(references, hypotheses).wer == pytest.approx(100 * expected)


def test_kaldi_layouts():
    said, heard = ["GO", "TO", "BED", "NOW"], ["GO", "BED", "NOW", "THEN"]
    line = Errors.count([said, ["A"]], [heard, ["B"]]).kaldi_line()
    assert line == "%WER 60.00 [ 3 / 5, 1 ins, 1 del, 1 sub ]"
    assert format_alignment("u", align(said, heard)).splitlines() == [
        "u ref GO TO  BED NOW ***",
        "u hyp GO *** BED NOW THEN",
        "u op  C  D   C   C   I",
        "u #csid 3 0 1 1",
    ]


odd_words = st.lists(st.sampled_from(["A", "***", "ref", "漢"]), max_size=4)


@given(st.lists(st.tuples(odd_words, odd_words), max_size=3))
def test_alignments_are_read_as_they_were_written(pairs):
    alignments = {f"u{number}": align(*pair) for number, pair in enumerate(pairs)}
    text = "".join(format_alignment(*item) for item in alignments.items())
    assert parse_alignments(text) == alignments


def substitutions(counts):
    return Errors(np.full(len(counts), 10), 0 * counts, 0 * counts, counts)


def test_interval_and_paired_test_agree_with_students_t():
    rng = np.random.default_rng(0)
    baseline = rng.integers(1, 9, 400)
    system = baseline + rng.choice([-1, 0, 1], 400, p=[0.33, 0.44, 0.23])
    interval = scipy.stats.ttest_1samp(10 * baseline, 0).confidence_interval()
    assert substitutions(baseline).estimate()[1:] == pytest.approx(tuple(interval), abs=0.15)
    test = compare(substitutions(system), substitutions(baseline))
    expected = scipy.stats.ttest_rel(10 * system, 10 * baseline)
    assert (test.low, test.high) == pytest.approx(tuple(expected.confidence_interval()), abs=0.05)
    assert test.p_value == pytest.approx(expected.pvalue, abs=0.025)
    assert compare(substitutions(system), substitutions(system)).p_value == 1


def test_resampling_speakers_agrees_with_students_t_on_their_rates():
    rng = np.random.default_rng(0)
    each = rng.integers(0, 9, 200)
    order = rng.permutation(200 * 8)
    speakers = np.arange(200).repeat(8)[order]
    errors = substitutions(each[speakers])
    _, low, high = errors.by_speaker(speakers.astype(str)).estimate()
    expected = scipy.stats.ttest_1samp(10 * each, 0).confidence_interval()
    assert (low, high) == pytest.approx(tuple(expected), abs=0.2)
    assert errors.estimate().high - errors.estimate().low < (high - low) / 2
