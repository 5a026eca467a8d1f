"""A paper's page, and the share of the noise's errors that a method removes.

As in test_statistics.py, an interval over three units runs from the worst unit to the best.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from scored import CLEAN, HISS, HUM, counts, results, system

from frontbench.io.configfile import read_config
from frontbench.io.csvfile import read_csv
from frontbench.noise.conditions import Condition
from frontbench.report import tables
from frontbench.report.claims import Claim, Finding
from frontbench.report.page import write_report
from frontbench.report.papers import PaperRates, PaperTable, paper_sections
from frontbench.report.plot import _noise_panels
from frontbench.scoring.bootstrap import share_removed
from support import ROOT
from tones import write

WORDS = np.array([10, 20, 50])
#: Noise adds 4, 6 and 5 errors to the baseline, of which the method removes 3, 3 and 1.
QUIET, NOISY, METHOD = (counts(own, WORDS) for own in ([1, 2, 5], [5, 8, 10], [2, 5, 9]))
WORSE = counts([2, 4, 7], WORDS)
MAIN = """
source: Smith
paper_title: On Hiss
authors: A. Smith, 1999
title: Table 1
rows: [{label: MFCC, frontend: a}, {label: PLP, frontend: plp}, {label: New, frontend: b}]
columns:
  - {label: clean, condition: clean}
  - {label: car, condition: car*}
  - {label: hiss, condition: hiss*}
figures: [[5, 9, 25], [6, 8, 20], [6, 7, 17]]
claims:
  - claim: New beats MFCC
    baseline: {frontend: a}
    system: {frontend: b}
    within: {condition: hiss*}
    paper: 32%
    rates: {noisy: [25, 17], clean: [5, 6]}
"""
HARDER = """
include: main.yaml
title: In hum
columns: [{label: hum, condition: hum*}]
figures: []
claims:
  - {claim: So in hum, baseline: {frontend: a}, system: {frontend: b}, within: {condition: hum*}}
"""


def test_the_share_and_its_interval():
    share = share_removed(METHOD.rates(), NOISY.rates(), QUIET.rates())
    assert share == pytest.approx((100 * 7 / 15, 20, 75))


def test_being_worse_on_clean_speech_earns_nothing():
    same, worse = (
        Finding.of(METHOD.rates(), NOISY.rates(), own.rates(), QUIET.rates())
        for own in (QUIET, WORSE)
    )
    assert worse.share == same.share == pytest.approx((100 * 7 / 15, 20, 75))
    assert worse.clean_change == pytest.approx((6.25, 4, 10))


def test_there_is_no_share_unless_the_noise_clearly_adds_errors():
    for clean in (NOISY, counts([6, 2, 5], WORDS)):
        assert share_removed(METHOD.rates(), NOISY.rates(), clean.rates()) is None


def test_the_papers_share_follows_from_its_own_rates():
    whole, partial = (PaperRates(noisy=(25, 17), clean=c).finding() for c in ((5, 6), (5,)))
    assert (whole.reduction.value, whole.share.value, whole.clean_change.value) == (32, 40, 1)
    assert partial == whole._replace(clean_change=None)
    assert PaperRates(noisy=(25, 17)).finding().share is None


@pytest.mark.parametrize("path", sorted(ROOT.glob("conf/tables/*.yaml")), ids=lambda p: p.stem)
def test_each_papers_rates_give_the_reduction_that_it_claims(path):
    for claim in read_config(PaperTable, path).claims:
        if claim.rates and re.fullmatch(r"[\d.]+%", claim.paper):
            found = claim.rates.finding().reduction.value
            assert found == pytest.approx(float(claim.paper[:-1]), abs=0.55), claim.claim


@pytest.fixture
def measured(tmp_path):
    files = [write(tmp_path / "main.yaml", MAIN), write(tmp_path / "harder.yaml", HARDER)]
    errors = {"a": [QUIET, NOISY, METHOD], "b": [WORSE, METHOD, NOISY]}
    return results(errors, (CLEAN, HISS, HUM), tables=files)


def test_a_table_can_name_its_clean_speech(measured, tmp_path):
    """The method then removes all that hiss adds to hum."""
    file = write(tmp_path / "other.yaml", "include: main.yaml\nclean: hum_0dB")
    (section,) = paper_sections(replace(measured, tables=[file]))
    assert section.claims[0].printed.share == pytest.approx((100, 100, 100))


def test_the_page_opens_with_the_paper_and_its_verdict_rests_on_the_first_table(measured, tmp_path):
    write_report([measured, replace(measured, title="Elsewhere", setup="b")], [], [], tmp_path)
    page = re.sub(" +", " ", (tmp_path / "RESULTS.md").read_text())
    headings = re.findall(r"(?m)^#{1,2} (.*)", page)
    assert headings == ["On Hiss", "Table 1", "Verdict", "In hum", "Title", "Elsewhere", "Method"]
    for text in (
        "| MFCC | 10.0 (5.0) | 28.8 (25.0) |\n| New | 16.2 (6.0) | 20.0 (17.0) |\n\n",
        "rows that were not run: PLP. The paper's columns that were not run: car.",
        '**The claim "New beats MFCC" holds here.** As printed, the method takes the WER from 28.8 '
        "to 20.0, a relative reduction of 30.4% (95% interval: 10.0 to 60.0); the paper has 32%. "
        "Of the errors that noise adds, it removes 46.7% (20.0 to 75.0); in the paper, 40%.\n",
        "| New beats MFCC | the paper | | 25.0 to 17.0 | 32% | 40% | +1.0 |",
        "| 30.4% (10.0 to 60.0) | 46.7% (20.0 to 75.0) | +6.2 (+4.0 to +10.0) |",
        "| So in hum | as printed | reversed |",
    ):
        assert text in page
    claims = [Claim.from_row(row) for row in read_csv(tmp_path / "claims.csv")]
    assert [claim.table for claim in claims] == ["", "In hum", "Table 1", "In hum"]
    assert claims[0].printed.share == pytest.approx((100 * 7 / 15, 20, 75), abs=1e-4)
    assert claims[0].theirs.share.value == 40


def test_the_claims_file_keeps_its_released_columns_and_old_files_are_read():
    claim = Claim("A", "B", "9%", "C", "WER", Finding.of(np.full(2, 4.0), np.full(2, 5.0)))
    released = dict(list(claim.row().items())[:10])
    assert " ".join(released) == (
        "source claim paper data measured verdict ours measure printed_figures ours_figures"
    )
    assert Claim.from_row(released) == claim


def test_groups_are_defined_by_their_conditions():
    conditions = (CLEAN, HISS, HUM, Condition(noises=("hum",), snr=(5, 15), room="hall"))
    groups = {own.name: group for own, group in zip(conditions, "ABBD", strict=True)}
    assert tables.group_key(results({"a": [QUIET] * 4}, conditions, named_groups=groups)) == (
        "The groups of test sets. **A**: no noise. **B**: hiss, hum noise at 0 dB. "
        "**D**: hum noise at 5 to 15 dB, through `hall`."
    )


@pytest.mark.parametrize("tuned", ["8", "8†"])
def test_the_method_explains_only_what_the_page_has(measured, tmp_path, tuned):
    write_report([replace(measured, tuned={system("b"): {"LM weight": tuned}})], [], [], tmp_path)
    page = (tmp_path / "RESULTS.md").read_text()
    assert ("† marks" in page) == ("†" in tuned)
    assert "permutation test" not in page


def test_padded_sets_are_described_and_drawn_apart():
    padded = Condition(margin=0.3)
    car, train = (
        replace(padded, noises=(noise,), snr=(snr,), part=(number, 2))
        for number, (noise, snr) in enumerate([("car", 20), ("train", 5)], 1)
    )
    conditions = (CLEAN, HISS, padded, car, train)
    groups = {own.name: group for own, group in zip(conditions, "ABCDD", strict=True)}
    assert tables.group_key(results({"a": [QUIET] * 5}, conditions, named_groups=groups)).endswith(
        "**D**: car noise at 20 dB, train noise at 5 dB, padded by 0.3 s at each end, on 1 in 2 "
        "utterances a set."
    )
    assert _noise_panels(conditions, "clean") == {
        "0 dB": [("hiss", HISS.name), ("clean", "clean")],
        "various SNRs, padded": [("train", train.name), ("car", car.name), ("no noise", "padded")],
    }
