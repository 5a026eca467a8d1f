"""Users' text stays text in every form of a report."""

from html.parser import HTMLParser

from frontbench.io.csvfile import read_csv, write_csv
from frontbench.report.document import Code, Heading, Table, Text, to_html, to_latex, to_markdown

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
