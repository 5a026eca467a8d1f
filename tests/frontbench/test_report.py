"""Users' text stays text in every form of a report."""

from html.parser import HTMLParser

import pytest
from scored import CLEAN, HISS, HUM, counts, results

from frontbench.io.csvfile import read_csv, write_csv
from frontbench.report.claims import Claim, Finding
from frontbench.report.document import (
    Aligned,
    Code,
    Folded,
    Heading,
    Quote,
    Table,
    Text,
    to_html,
    to_latex,
    to_markdown,
)
from frontbench.report.page import write_report
from frontbench.scoring.bootstrap import Estimate
from frontbench.scoring.errors import align

AWKWARD = r'<script>alert("a|b")</script> \input{x} 5% & $_'
BLOCKS = [Heading(AWKWARD), Text(AWKWARD), Code(AWKWARD), Table([AWKWARD], [[AWKWARD]])]


def test_html(tmp_path):
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(to_html(BLOCKS, tmp_path))
    assert "script" not in tags
    assert texts.count(AWKWARD) == 6


def test_markdown_and_latex():
    row = to_markdown(BLOCKS).splitlines()[-1]
    assert row.replace(r"\|", "").count("|") == 2
    assert r"\<script>" in row
    assert r"\textbackslash{}input\{x\} 5\% \& \$\_ \\" in to_latex(BLOCKS)


def test_csv_holds_no_formulas(tmp_path):
    write_csv(tmp_path / "a.csv", [{"name": "=1+1", "snr": "-5", "text": 'a,"b"'}])
    assert read_csv(tmp_path / "a.csv") == [{"name": "'=1+1", "snr": "-5", "text": 'a,"b"'}]


@pytest.mark.parametrize(
    ("reduction", "paper", "verdict", "words"),
    [
        ((6.6, 5.0, 8.3), "68%", "smaller", "6.6% less (5.0 to 8.3)"),
        ((12, 3, 21), "15-20%", "as large as claimed", "12.0% less"),
        ((12, 3, 21), "", "fewer errors", "12.0% less"),
        ((2, -3, 7), "up to 5%", "no clear difference", "2.0% less (-3.0 to 7.0)"),
        ((-12, -16, -9), "32%", "reversed", "12.0% more (9.0 to 16.0)"),
    ],
)
def test_a_verdict_is_about_the_printed_method_and_its_size(reduction, paper, verdict, words):
    ours = Finding(50, 5, Estimate(90, 80, 99))
    claim = Claim("A", "B beats C", paper, "D", "WER", Finding(50, 40, Estimate(*reduction)), ours)
    assert claim.verdict == verdict
    assert words in claim.row()["measured"]
    assert Claim.from_row(claim.row()) == claim
    assert claim._replace(printed=None).verdict == "printed method not measured"


def test_an_alignment_marks_each_kind_of_error_and_holds_no_markup(tmp_path):
    alignment = align(["a", "<b>", "c", "d", "e"], ["a", "x", "c", "e", "f"])
    blocks = [Heading("T"), Folded(AWKWARD, [Quote(AWKWARD), Aligned(AWKWARD, alignment)])]
    page = to_html(blocks, tmp_path)
    assert "a <ruby>x<rt>&lt;b&gt;</rt></ruby> c <del>d</del> e <ins>f</ins>" in page
    assert "3 errors in 5" in page
    assert "<script>" not in page
    assert to_markdown(blocks) == "## T\n"


def test_a_long_alignment_is_shown_from_its_first_error(tmp_path):
    said = ["a"] * 500 + ["b"] + ["c"] * 500
    page = to_html([Heading("T"), Aligned("u", align(said, said[:500] + said[501:]))], tmp_path)
    assert f"… <del>b</del> {'c ' * 149}…" in page


def written(results, folder):
    write_report([results], [], [], folder)
    return (folder / "RESULTS.md").read_text()


@pytest.mark.parametrize("conditions", [(CLEAN,), (CLEAN, HISS, HUM)])
def test_a_report_opens_with_its_verdict_and_calls_no_users_audio_clean(tmp_path, conditions):
    errors = {
        "mfcc": [counts([4] * 8)] * len(conditions),
        "ours": [counts([1] * 8)] * len(conditions),
    }
    page = written(results(errors, conditions, is_users=True), tmp_path)
    assert page.startswith("# Title\n\n**ours beats mfcc.**")
    assert "a relative reduction of 75%" in page
    assert "as recorded" in page
    assert "clean" not in page
    assert (tmp_path / "results.png").exists()
    assert "as recorded" not in written(results(errors, conditions), tmp_path)
