"""``frontbench score``, against hand counts, jiwer and NIST's sclite."""

import json
import re
import shutil
import subprocess
import sys

import jiwer
import numpy as np
import pytest

from frontbase.errors import InputError
from frontbench.cli import frontbench
from frontbench.io.csvfile import read_csv
from support import ROOT, call
from tones import write

SAID = {"a": "go to bed now", "b": "red green", "c": "one two three"}
#: A deletion and an insertion, two deletions, and a substitution.
HEARD = {"a": "Go bed now, then.", "b": "", "c": "1 2 4"}
LINE = "%WER 55.56 [ 5 / 9, 1 ins, 3 del, 1 sub ]"
needs_sclite = pytest.mark.skipif(not shutil.which("sctk"), reason="install NIST's SCTK")


def each(form, header=""):
    return lambda texts: header + "".join(form.format(*item) + "\n" for item in texts.items())


def objects(make):
    return lambda texts: "".join(json.dumps(make(*item)) + "\n" for item in texts.items())


def ctm(texts):
    words = ((key, n, word) for key, text in texts.items() for n, word in enumerate(text.split()))
    return ";; a comment\n" + "".join(f"{k} 1 {n}.0 0.5 {word} 0.9\n" for k, n, word in words)


FORMS = {
    "text": each("{} {}"),
    "tabs.tsv": each("{}\t{}"),
    "x.csv": each('{},"{}"', "ID,Text\n"),
    "paths.tsv": each("clips/{}.mp3\t{}", "path\tsentence\n"),
    "x.trn": each("{1} ({0})"),
    "sphinx.txt": each("<s> {1} </s> ({0} -2031)"),
    "x.jsonl": objects(lambda key, text: {"id": key, "text": text}),
    "nemo.json": objects(lambda key, text: {"audio_filepath": f"/data/{key}.wav", "text": text}),
    "cuts.jsonl": objects(lambda key, text: {"id": key, "supervisions": [{"text": text}]}),
    "mapping.json": json.dumps,
    "x.ctm": ctm,
    "ctm.txt": ctm,
}


@pytest.fixture
def score(tmp_path, capsys, monkeypatch, caplog):
    """From files' contents by name, and options, to what is printed and logged."""
    monkeypatch.chdir(tmp_path)

    def score(files, *options):
        for name, text in files.items():
            write(tmp_path / name, text)
        call(frontbench, "score", *dict.fromkeys(name.split("/")[0] for name in files), *options)
        return "".join(capsys.readouterr()) + caplog.text

    return score


def counts(output):
    """Errors, words, insertions, deletions and substitutions."""
    return [
        int(n) for n in re.search(r"(\d+) / (\d+), (\d+) ins, (\d+) del, (\d+)", output).groups()
    ]


@pytest.mark.parametrize("name", FORMS)
def test_every_form_on_either_side(score, name):
    assert LINE in score({"ref": FORMS["text"](SAID), f"hyp-{name}": FORMS[name](HEARD)})
    assert LINE in score({f"ref-{name}": FORMS[name](SAID), "hyp": FORMS["text"](HEARD)})


def test_folders_and_kaldis_names_for_files(score):
    files = {"data/text": FORMS["text"](SAID)} | {f"out/{k}.txt": v for k, v in HEARD.items()}
    assert f"{LINE} out\n%SER 100.00 [ 3 / 3 ] out" in score(files)
    assert "%WER 0.00" in score({}, "ark:data/text", "ark,t:data/text")


def test_one_manifest_with_both_texts(score):
    rows = objects(lambda key, text: {"audio": key, "text": text, "pred_text": HEARD[key]})(SAID)
    assert LINE in score({"both.json": rows}, "both.json")


def test_lines_without_ids(score):
    files = {"ref": each("{1}")(SAID), "hyp": each("{1}")(HEARD)}
    assert LINE in score(files, "--no-ids")
    with pytest.raises(InputError, match=r"none of the reference's ids.*--no-ids"):
        score(files)
    with pytest.raises(InputError, match="hyp: has 1 lines, but ref has 3"):
        score(files | {"hyp": "go\n"}, "--no-ids")


def test_missing_and_extra_ids_are_named(score):
    files = {"ref": FORMS["text"](SAID), "hyp": "a go to bed now\nz yes\n"}
    output = score(files)
    assert counts(output) == [5, 9, 0, 5, 0]
    assert "lacks 2 of the 3 utterances (b, c)" in output
    assert "that the reference lacks (z)" in output
    assert counts(score(files, "--mode", "present")) == [0, 4, 0, 0, 0]
    with pytest.raises(InputError, match=r"lacks 2 of the 3 utterances \(b, c\)"):
        score(files, "--mode", "strict")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("hyp", "a x\na y\n", "hyp:2: the id 'a' is also at hyp:1"),
        ("hyp", "\n", "holds no transcripts"),
        ("hyp.trn", "x (a)\ny\n", r"hyp.trn:2: expected 'words \(id\)'"),
        ("hyp.ctm", "a 1 x 0.1 go\n", "hyp.ctm:1: expected 'recording channel start"),
        ("hyp.csv", "id,output\na,x\n", "no column is called 'text'"),
        (
            "hyp.jsonl",
            '{"id": "a", "text": null}\n{"text": "x"}',
            "(?s)1: has no text.*2: has no id",
        ),
    ],
)
def test_bad_files(score, name, text, message):
    with pytest.raises(InputError, match=message):
        score({"ref": FORMS["text"](SAID), name: text})


def test_whole_recordings_against_segments(score):
    stm = "talk 1 s 0 2 go to bed\ntalk 1 s 2 3 ignore_time_segment_in_scoring\ntalk 1 s 3 4 now\n"
    subtitles = (
        "1\n00:00:00,000 --> 00:00:01,000\nGo\n\n2\n00:00:01,000 --> 00:00:04,000\nto bed.\n"
    )
    for name, text in {"out.srt": subtitles, "out": "talk go to bed"}.items():
        assert counts(score({"ref.stm": stm, name: text})) == [1, 4, 0, 1, 0]


def test_chinese_is_scored_by_character(score):
    output = score({"ref": "a 我们今天没有上课", "hyp": "a 我們今天沒有上客。"}, "--language", "zh")
    assert "%CER 12.50 [ 1 / 8," in output


def test_characters_of_any_script(score):
    assert "%CER 20.00 [ 1 / 5," in score({"ref": "a the ox", "hyp": "a Theax."}, "--cer")


@pytest.mark.parametrize("text", ["8 3 0 5.", "eight, text, words"])
def test_kaldis_text_is_not_taken_for_another_form(score, text):
    assert counts(score({"ref": f"a {text}", "hyp": "a"}))[1] == len(text.split())


def recognised(rng, words):
    """With a twentieth each of deletions, substitutions and insertions."""
    choices = ([[], ["x"], [word, "y"], [word]] for word in words)
    return [w for own in choices for w in own[rng.choice(4, p=[0.05, 0.05, 0.05, 0.85])]]


@pytest.fixture(scope="module")
def corpus():
    rng = np.random.default_rng(0)
    said = {
        f"s{n % 12}-{n}": [f"w{own}" for own in rng.integers(0, 50, rng.integers(1, 20))]
        for n in range(120)
    }
    heard = {key: recognised(rng, words) for key, words in said.items()}
    return [{key: " ".join(words) for key, words in own.items()} for own in (said, heard)]


def test_the_counts_are_jiwers(score, corpus):
    said, heard = corpus
    output = score({"ref": FORMS["text"](said), "hyp": FORMS["text"](heard)}, "--normalizer=none")
    peer = jiwer.process_words(list(said.values()), list(heard.values()))
    errors, words, insertions, deletions, _ = counts(output)
    assert errors == peer.substitutions + peer.deletions + peer.insertions
    assert words == peer.hits + peer.substitutions + peer.deletions
    assert insertions - deletions == peer.insertions - peer.deletions


def sclite(*arguments):
    """Errors and words. Equally good alignments may share the errors out otherwise."""
    command = ["sctk", "sclite", *arguments, "-o", "rsum", "stdout"]
    table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    _, words, _, _, _, _, errors, _ = re.findall(r"\d+", re.search(r"\| Sum .*", table)[0])
    return [int(errors), int(words)]


@needs_sclite
def test_the_counts_of_trn_are_sclites(score, corpus):
    files = dict(zip(["ref.trn", "hyp.trn"], map(FORMS["x.trn"], corpus), strict=True))
    ours = counts(score(files, "--normalizer=none"))
    assert ours[:2] == sclite("-r", "ref.trn", "trn", "-h", "hyp.trn", "trn", "-i", "spu_id")


@needs_sclite
def test_the_counts_of_ctm_against_stm_are_sclites(score, corpus):
    """Some words lie in the gaps between segments, and some in unscored ones."""
    rng, stm, words = np.random.default_rng(0), [], []
    for number, (said, heard) in enumerate(zip(*(own.values() for own in corpus), strict=True)):
        track, start = f"r{number // 40} {'AB'[number // 20 % 2]}", 10 * (number % 20 + 1)
        said = "ignore_time_segment_in_scoring" if number % 7 == 3 else said
        stm.append(f"{track} s{number % 12} {start} {start + 8} <o,f0,male> {said}\n")
        times = np.sort(rng.uniform(start - 1, start + 8.5, len(heard.split())))
        words += [f"{track} {t:.3f} 0.2 {w}\n" for t, w in zip(times, heard.split(), strict=True)]
    ours = counts(score({"ref.stm": "".join(stm), "hyp.ctm": "".join(words)}, "--normalizer=none"))
    assert ours[:2] == sclite("-r", "ref.stm", "stm", "-h", "hyp.ctm", "ctm")


def test_the_paired_test_and_the_report(score, corpus, tmp_path):
    said, heard = map(FORMS["text"], corpus)
    write(tmp_path / "utt2spk", "".join(f"{key} {key.split('-')[0]}\n" for key in corpus[0]))
    files = {"ref": said, "old": heard, "<new>": said}
    options = ["--utt2spk", "utt2spk", "--report", "out"]
    output = score(files, *options)
    assert "resample the 12 speakers" in output
    assert re.search(r"<new> beats old\. .* a relative reduction of 100%", output)
    _, new = read_csv(tmp_path / "out/results.csv")
    assert float(new["p_value"]) == pytest.approx(2 / 2**12, rel=0.01)
    page = (tmp_path / "out/report.html").read_text()
    assert "<b>&lt;new&gt; beats old.</b>" in page
    assert "<ins>y</ins>" in page
    score(files, *options)
    write(tmp_path / "out/RESULTS.md", "my notes")
    with pytest.raises(InputError, match=r"RESULTS\.md"):
        score(files, *options)


def test_a_few_utterances_give_no_clear_difference(score):
    said, heard = FORMS["text"](SAID), FORMS["text"](HEARD)
    output = score({"ref": said, "old": heard, "new": said})
    assert "No clear gain over old." in output
    assert "(p = 0.25)" in output


def test_it_loads_neither_torch_nor_lhotse(tmp_path):
    write(tmp_path / "text", "a 1\nb 2\n")
    program = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "sys.modules.update(torch=None, lhotse=None)\n"
        "from frontbench.cli import main; main()"
    )
    command = [sys.executable, "-c", program, "score", "text", "-", "--report", "out"]
    done = subprocess.run(command, cwd=tmp_path, input="a one", capture_output=True, text=True)
    assert "%WER 50.00" in done.stdout
    assert (tmp_path / "out/report.html").exists(), done.stderr
