"""A command removes or replaces only files that it wrote, and that nobody has changed since."""

import json
import os
from pathlib import Path

import pytest
import yaml

from frontbench.cli import frontbench
from frontbench.engine import records
from frontends import InputError
from support import call, speech_like, write_noises
from tones import write

HALVE, HEAR = f"{__name__}:halve", f"{__name__}:hear"
#: Each writes the folder OUT.
COMMANDS = {
    "extract": "extract plain-mfcc SOURCE OUT --format kaldi --nj 1",
    "enhance": f"enhance {HALVE} SOURCE OUT --format kaldi --nj 1",
    "fit": "fit prior.yaml SOURCE OUT",
}
COMPARE = f"compare --recognizer {HEAR} --test test.csv --exp-dir project --nj 1 --frontends none"


def halve(samples, rate):
    return samples / 2


def hear(samples, rate):
    return "hello"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in range(4):
        write(Path(f"raw/{seed}.wav"), speech_like(1, seed=seed))
    write(Path("test.csv"), "audio,text\n" + "".join(f"raw/{n}.wav,hello\n" for n in range(4)))
    write(Path("prior.yaml"), "feature_type: mbfe\nnum_gaussians: 2\n")


def run(command, source="test.csv", output="out"):
    line = COMMANDS.get(command, command).replace("SOURCE", source).replace("OUT", output)
    call(frontbench, *line.split())


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_refused(match, *arguments):
    before = contents(".")
    with pytest.raises(InputError, match=match):
        run(*arguments)
    assert contents(".") == before


@pytest.mark.parametrize("command", COMMANDS)
def test_an_existing_folder_is_filled_and_keeps_what_it_held(command):
    mine = [write(Path("out", name), "mine") for name in (".gitignore", ".lock", "notes/a.txt")]
    Path("out/link").symlink_to("../raw")
    inode = Path("out").stat().st_ino
    run(command)
    run(f"{COMMANDS[command]} --redo")
    assert Path("out").stat().st_ino == inode
    assert all(path.read_text() == "mine" for path in mine)
    assert Path("out/link/0.wav").is_file()
    assert Path("out/step.json").is_file()
    assert not [*Path().glob(".*"), *Path("out").glob(".frontbench*")]


def test_the_working_folder_can_be_the_output_though_the_input_lies_in_it():
    before = contents(".")
    run("extract", "raw", ".")
    assert len(Path("feats.scp").read_text().splitlines()) == 4
    assert before.items() <= contents(".").items()


@pytest.mark.parametrize("name", ["text", "segments", "step.json", "audio/0.wav"])
def test_a_users_file_of_a_name_that_is_needed_is_kept(name):
    write(Path("out", name), '["mine"]')
    assert_refused("did not write", "enhance")


def test_a_clash_that_shows_only_in_the_end_is_refused_too():
    mine = write(Path("out/0.npy"), "mine")
    with pytest.raises(InputError, match=r"did not write \(0\.npy\)"):
        run("extract plain-mfcc raw out --format npy --nj 1")
    assert [*Path("out").glob("[!.]*")] == [mine]


@pytest.mark.parametrize("flag", ["", "--redo", "--strength 0.5"])
def test_an_edit_by_hand_is_kept_even_if_the_size_is_the_same(flag):
    run("enhance")
    text = Path("out/text")
    text.write_text(text.read_text().replace("hello", "hallo"))
    assert_refused(r"changed after .* \(text\)", f"{COMMANDS['enhance']} {flag}")
    text.unlink()
    run("enhance")
    assert "hello" in text.read_text()


def test_an_edit_is_noticed_in_a_folder_of_a_release_that_stored_no_digests():
    run("enhance")
    record = json.loads(Path("out/step.json").read_text())
    old = {key: record[key] for key in record.keys() - {"stamps", "probes", "command"}}
    Path("out/step.json").write_text(json.dumps(old))
    assert_refused("output of 'frontbench enhance'", "extract")
    os.utime("out/text", (2**32, 2**32))
    assert_refused("changed after", f"{COMMANDS['enhance']} --strength 0.5")


def test_files_that_were_moved_behind_a_link_are_kept():
    run("enhance")
    Path("out/audio").rename("elsewhere")
    Path("out/audio").symlink_to("../elsewhere")
    assert_refused("changed after", f"{COMMANDS['enhance']} --redo")


@pytest.mark.parametrize("command", ["extract", "fit"])
@pytest.mark.parametrize("source", ["out", "test.csv"])
def test_one_command_leaves_anothers_output_alone(command, source):
    run("enhance")
    assert_refused(r"output of 'frontbench enhance'|also the input", command, source)


@pytest.mark.parametrize("source", ["out", "out/audio", "out/cuts.jsonl.gz", "again.csv", "link"])
def test_no_command_replaces_what_it_reads(source):
    command = f"enhance {HALVE} SOURCE OUT --nj 1"
    run(command, "raw")
    write(Path("again.csv"), "audio\nout/audio/0.wav\n")
    Path("link").symlink_to("out/audio")
    assert_refused("Choose a", command, source)


def test_mix_and_compare_do_not_replace_what_they_read():
    write_noises(Path("noise"), ["hiss"])
    mix = "mix SOURCE OUT --noise noise --snr 5 --nj 1"
    run(mix)
    assert_refused("also what it would replace", mix, "out/hiss_5dB/cuts.jsonl.gz")
    run(COMPARE)
    assert_refused(
        "also what it would replace", f"{COMPARE} --test project/data/cuts_test.jsonl.gz"
    )


def test_mix_keeps_a_users_list_of_skipped_files():
    write_noises(Path("noise"), ["hiss"])
    mine = write(Path("out/skipped.txt"), "mine")
    run("mix SOURCE OUT --noise noise --snr 5 --nj 1")
    write(Path("raw/bad.wav"), "no audio")
    assert_refused("skipped.txt", "mix raw OUT --noise noise --snr 5 --nj 1 --skip-bad")
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["config.yaml", "frontends/postfilt.yaml"])
def test_compare_refuses_before_any_work_to_replace_a_users_yaml_file(name):
    write(Path("project", name), "learning_rate: 0.001\n")
    assert_refused(f"{name}: is not as frontbench wrote it", f"{COMPARE},postfilt")


def test_compare_leaves_a_front_ends_file_that_it_was_given_as_it_is():
    text = "# Why I chose this.\nfeature_type: postfilt\n"
    mine = write(Path("project/frontends/mine.yaml"), text)
    run(f"{COMPARE},{mine}")
    assert mine.read_text() == text
    run("transcribe project raw --system mine")


def test_an_edited_config_can_be_run_where_it_is_but_is_not_replaced():
    run(COMPARE)
    config = Path("project/config.yaml")
    edited = config.read_text().replace("Denoisers compared", "Mine")
    config.write_text(edited)
    run(f"stages --config {config} --exp-dir project --nj 1")
    assert config.read_text() == edited
    assert yaml.safe_load(edited)["title"] in Path("project/report/RESULTS.md").read_text()
    assert_refused("config.yaml", COMPARE)


@pytest.mark.parametrize("moves", range(1, 5))
def test_a_replacement_that_is_cut_short_is_unfinished_and_resumes(moves, monkeypatch):
    run("enhance")
    rename, done = Path.rename, []

    def failing(path, target):
        if Path(target).is_relative_to(Path("out/audio").resolve()):
            done.append(path)
            if len(done) == moves:
                raise KeyboardInterrupt
        return rename(path, target)

    with monkeypatch.context() as patch, pytest.raises(Exception):  # noqa: B017
        patch.setattr(Path, "rename", failing)
        run(f"{COMMANDS['enhance']} --strength 0.5")
    assert not Path("out", records.FINISHED).exists()
    run(f"{COMMANDS['enhance']} --strength 0.5")
    assert len([*Path("out/audio").iterdir()]) == 4
