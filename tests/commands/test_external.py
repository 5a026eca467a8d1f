"""Recognisers that are the user's own function or command line."""

import re
import sys
from pathlib import Path

import pytest

from frontbench.backends.pretrained import external
from frontbench.cli import frontbench
from frontbench.cli.common import split_names
from frontbench.engine import logs
from frontends import InputError
from support import call, read_results, speech_like
from tones import write

COUNT = 8
CALLS, FAILURES, WAITS = [], {}, []
SCRIPT = """
import pathlib, sys, wave
model, audio, key, log = sys.argv[1:]
with open(log, "a") as file:
    print(key, file=file)
print(pathlib.Path(model).read_text(), wave.open(audio).getframerate(), key)
"""


def remote(samples, rate, *, utterance_id):
    CALLS.append(utterance_id)
    if FAILURES.get(utterance_id):
        FAILURES[utterance_id] -= 1
        raise ConnectionError("busy")
    return f"{Path('model.txt').read_text()} {rate} {utterance_id}"


def misspelt(samples, rate):
    return samples.txet


def delayed(samples, rate):
    return samples + samples[::-1] / 100


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(external.time, "sleep", WAITS.append)
    for record in (CALLS, FAILURES, WAITS):
        record.clear()
    for seed in range(COUNT):
        write(Path(f"u{seed}.wav"), speech_like(1, seed=seed))
    rows = "".join(f"u{n},u{n}.wav,hello 16000 u{n}\n" for n in range(COUNT))
    write(Path("test.csv"), f"id,audio,text\n{rows}")
    write(Path("model.txt"), "hello")


def errors(*options, recognizer=f"{__name__}:remote"):
    logs.configure()
    usual = "--test test.csv --exp-dir exp --nj 1 --frontends none --normalizer none"
    call(frontbench, "compare", "--recognizer", recognizer, *usual.split(), *options)
    return int(read_results(Path("exp"))[0]["errors"])


def test_a_function_gets_the_id_and_the_calls_are_announced_first(capsys):
    assert errors("--frontends", f"{__name__}:delayed") == 0
    announced = re.search(r"at most (\d+) calls, and (\d+)", capsys.readouterr().err)
    # Each utterance is heard unprocessed, at five strengths, and at the chosen one, which is kept.
    assert (announced[1], announced[2]) == (str(7 * COUNT), "3")
    assert len(CALLS) == 6 * COUNT


def test_a_second_run_only_probes_and_notices_another_model():
    errors()
    CALLS.clear()
    assert (errors(), len(CALLS)) == (0, 3)
    write(Path("model.txt"), "hallo")
    assert errors() == COUNT
    CALLS.clear()
    assert (errors("--redo"), len(CALLS)) == (COUNT, COUNT)


def test_a_failed_call_is_tried_again_after_longer_and_longer():
    FAILURES["u5"] = 3
    assert errors() == 0
    assert WAITS == [1, 3, 9]


def test_a_call_that_keeps_failing_loses_nothing():
    FAILURES["u5"] = 5
    with pytest.raises(InputError, match=r"utterance u5: raised ConnectionError.* are kept"):
        errors()
    done = set(CALLS) - {"u5"}
    CALLS.clear()
    assert errors() == 0
    assert len(CALLS) == 3 + COUNT - len(done)


def test_a_mistake_in_the_function_is_reported_at_once():
    with pytest.raises(InputError, match="AttributeError"):
        errors(recognizer=f"{__name__}:misspelt")
    assert not WAITS


def test_a_command_line_is_a_recogniser_and_its_files_are_watched(capsys):
    write(Path("my asr.py"), SCRIPT)
    command = f"{sys.executable} -I -S 'my asr.py' model.txt {{input}} {{id}} calls.log"
    assert errors(recognizer=command) == errors(recognizer=command) == 0
    assert len(Path("calls.log").read_text().split()) == COUNT + 3
    write(Path("my asr.py"), SCRIPT.replace("(), key)", "(), key.replace('7', 'x'))"))
    assert errors(recognizer=command) == 1
    capsys.readouterr()
    call(frontbench, "transcribe", "exp", "u0.wav")
    assert capsys.readouterr().out == "u0 hello 16000 u0\n"


@pytest.mark.parametrize(
    "names",
    [
        ["a", "b:c"],
        ["my file.yaml", "b"],
        ["a", "ffmpeg -i {input} -af x=1,y {output}", "b"],
        ["run -a 1,2 {input} {output} 'c,d'", "run {input} {output}"],
    ],
)
def test_a_command_line_in_a_list_keeps_its_commas(names):
    assert split_names(",".join(names), ("{input}", "{output}")) == tuple(names)
