"""How ``compare --recognizer`` scores text, with a recogniser that reads from a list."""

import json
import os
import re
import shutil

import numpy as np
import pytest
import torch

from frontbench.cli import compare as command
from frontbench.cli import frontbench
from frontbench.data import corpus
from support import call, read_results
from tones import write

PAIRS = [
    ("eight three zero five", "8, 3, 0, 6."),
    ("We\u2019re in the harbour [noise]", "We're in the harbor."),
    ("ignore_time_segment_in_scoring", "Thank you."),
    ("我们今天没有上课" * 9, "我們今天沒有上課" * 9),
]
PROCESSES = set()


def read_out(samples, rate):
    PROCESSES.add(os.getpid())
    return PAIRS[(len(samples) // rate - 1) % len(PAIRS)][1]


def compare(folder, *options, seconds=(1, 2, 3)):
    rows = ["id,audio,text"]
    for number, length in enumerate(seconds):
        if not (folder / f"{length}.wav").exists():
            write(folder / f"{length}.wav", np.random.default_rng(0).normal(0, 0.1, 16000 * length))
        rows.append(f"u{number},{length}.wav,{PAIRS[(length - 1) % len(PAIRS)][0]}")
    given = ["--test", write(folder / "test.csv", "\n".join(rows)), "--exp-dir", folder / "exp"]
    given += ["--recognizer", f"{__name__}:read_out", "--frontends", "none"]
    call(frontbench, "compare", *given, *options)
    (row,) = read_results(folder / "exp")
    return int(row["errors"]), int(row["words"])


def test_another_normaliser_scores_again_and_keeps_the_hypotheses(tmp_path, capsys):
    assert compare(tmp_path, "--nj", 1) == (1, 8)
    assert "1 segment(s) are marked ignore_time_segment_in_scoring" in capsys.readouterr().err
    (heard,) = tmp_path.glob("exp/decode/**/hyp.txt")
    written = heard.stat().st_mtime_ns
    assert compare(tmp_path, "--nj", 1, "--normalizer", "none") == (7, 9)
    assert heard.stat().st_mtime_ns == written


def test_a_score_that_names_no_normaliser_is_made_again(tmp_path):
    """As release 0.2.0 stored it."""
    compare(tmp_path, "--nj", 1, "--normalizer", "none")
    assert (
        "normalizers" not in json.loads((tmp_path / "exp/scores/step.json").read_text())["settings"]
    )
    assert compare(tmp_path, "--nj", 1) == (1, 8)


def test_transcripts_in_another_language_get_a_warning_before_decoding(tmp_path, capsys):
    assert compare(tmp_path, "--nj", 1, seconds=[4]) == (0, 72)
    log = capsys.readouterr().err
    assert log.index("Name theirs with --language") < log.index("decoding: ")


def test_the_manifest_is_not_parsed_for_each_job(tmp_path, monkeypatch):
    load, loads, counts = corpus.load_cuts, [], []
    monkeypatch.setattr(corpus, "load_cuts", lambda *given: loads.append(1) or load(*given))
    for utterances in (2, 8):
        shutil.rmtree(tmp_path / "exp", ignore_errors=True)
        loads.clear()
        compare(tmp_path, "--nj", 1, seconds=[101] * utterances)
        counts.append(len(loads))
    assert counts[0] == counts[1]


@pytest.mark.skipif(os.cpu_count() < 2, reason="the default is one worker anyway")
def test_by_default_one_process_uses_a_gpu(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "checked_device", torch.device)
    PROCESSES.clear()
    compare(tmp_path, "--device", "cuda", seconds=[101] * 3)
    assert {os.getpid()} == PROCESSES


def test_the_page_of_a_pretrained_recogniser_on_a_users_audio(tmp_path):
    compare(tmp_path, "--nj", 1)
    page = re.sub(r'src="[^"]*"', "", (tmp_path / "exp/report/report.html").read_text())
    assert re.search(r"</h1>\s*<section[^>]*><p><b>[^<]* has a WER of 12\.5%", page)
    assert re.search(r"</audio>.*?eight three zero <ruby>6<rt>five</rt></ruby>", page)
    assert "ignore_time_segment_in_scoring, and are left out" in page
    assert not re.search(r"(?i)\bclean\b|gmm|dnn|kaldi", page.partition("This page was")[0])
