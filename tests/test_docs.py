"""The manual's links, and its generated page and pictures."""

import re
import runpy

import pytest
import soundfile

from support import ROOT, call, speech_like, write_noises

PATTERNS = ("README.md", "docs/**/*.md", "recipes/**/*.md", "conf/**/*.md")
PAGES = [page for pattern in PATTERNS for page in sorted(ROOT.glob(pattern))]


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_indexes_of_conf_name_every_experiment_and_ablation_and_nothing_else():
    named = set()
    for index in ROOT.glob("conf/**/README.md"):
        for pattern in re.findall(r"`([^` ]+\.yaml)`", index.read_text()):
            found = {path.resolve() for path in index.parent.glob(pattern)}
            assert found, pattern
            named |= found
    folders = ("conf", "conf/libri", "conf/other_speech", "conf/ablation")
    assert named == {path for folder in folders for path in (ROOT / folder).glob("*.yaml")}


@pytest.mark.parametrize("script", ["tools/claims.py", "tools/reference.py"])
def test_a_generated_page_is_up_to_date(script):
    tool = runpy.run_path(str(ROOT / script))
    assert tool["PAGE"].read_text() == tool["page"](), f"Run {script}."


def test_the_figures_tool_draws_the_pictures_that_the_manual_has(tmp_path):
    speech, drawn = tmp_path / "an4/wav/an4test_clstk", tmp_path / "figures"
    speech.mkdir(parents=True)
    for seed in range(2):
        soundfile.write(speech / f"{seed}.wav", speech_like(3, seed=seed), 16000)
    write_noises(tmp_path / "noise", ["factory1", "leopard", "babble"])
    figures = runpy.run_path(str(ROOT / "tools/figures.py"))["figures"]
    figures.callback.__globals__["FIGURES"] = drawn
    call(figures, tmp_path / "an4", tmp_path / "noise")
    committed = {path.name for path in (ROOT / "docs/figures").iterdir()}
    assert {path.name for path in drawn.iterdir()} == committed - {"claims.png", "denoisers.png"}
