"""Arrays as input to ``enhance``, ``extract`` and ``mix``."""

import sys

import numpy as np
import pytest
import soundfile
from lhotse import AudioSource, CutSet, Recording, validate
from logged import warnings_of
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.cli.common import split_names
from frontbench.data.blocks import entry_blocks
from frontbench.data.problems import Problems
from frontbench.data.readers.microphones import split_name
from frontbench.data.readers.reading import read_entries
from frontbench.io import spool
from frontends import InputError
from support import call, speech_like
from tones import write

#: Three microphones, on the 16-bit grid.
ARRAY = np.round(32768 * speech_like(1) * [[1], [0.5], [0.25]]) / 32768
WEIGHTS = np.array([0.5, 0.75, 0])
WEIGHTED = f"{__name__}:weighted"


def weighted(samples, rate):
    """Depends on the channels' order."""
    return WEIGHTS @ samples


weighted.max_channels = 3


def write_array(folder, name="a.CH{}.wav", numbers=(1, 2, 3)):
    pairs = zip(numbers, ARRAY, strict=False)
    return [write(folder / name.format(number), samples) for number, samples in pairs]


def read(path):
    problems = Problems()
    entries = read_entries(path, problems, as_arrays=True)
    problems.refuse()
    return entries


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("F01_050C0101_PED.CH5_REAL", ("F01_050C0101_PED_REAL", 5)),
        ("ES2002a.Array1-08", ("ES2002a.Array1", 8)),
        ("AMI_WSJ20-Array1-2_T10c0201", ("AMI_WSJ20-Array1_T10c0201", 2)),
        ("seq11-1p-0100_array2_mic7", ("seq11-1p-0100_array2", 7)),
        ("mic10-talk", ("talk", 10)),
        ("ch01", ("array", 1)),
        ("speech1", None),
        ("take_2", None),
    ],
)
def test_a_name_says_which_microphone_it_is(name, expected):
    assert split_name(name) == expected


def test_files_are_joined_by_number_and_get_the_arrays_transcripts(tmp_path):
    write_array(tmp_path, "a_mic{}.wav", (8, 9, 10))
    write_array(tmp_path, "b.Array1-{:02}.wav", (8, 9, 10))
    write(tmp_path / "a.txt", "red")
    write(tmp_path / "b.stm", "b.Array1 1 pat 0.25 0.5 blue\n")
    write(tmp_path / "other.wav", ARRAY[0])
    write(tmp_path / "other.txt", "green")
    a, b, other = read(tmp_path)
    assert [own.text for own in (a, b, other)] == ["red", "blue", "green"]
    assert (a.id, b.id) == ("a", "b.Array1-00000250")
    assert_allclose(a.load()[0], ARRAY)
    assert_allclose(b.load()[0], ARRAY[:, 4000:8000])
    assert len(read_entries(tmp_path, Problems())) == 7


def test_a_wav_scp_may_list_microphones_on_one_line_or_on_several(tmp_path):
    files = write_array(tmp_path)
    lines = [f"y.CH{number} cat {file} |\n" for number, file in enumerate(files, start=1)]
    write(tmp_path / "wav.scp", "".join([f"x {' '.join(map(str, files))}\n", *lines]))
    write(tmp_path / "text", "x red\ny.CH2 blue\n")
    entries = read(tmp_path)
    assert [(own.id, own.text) for own in entries] == [("x", "red"), ("y", "blue")]
    assert_allclose([own.load()[0] for own in entries], [ARRAY, ARRAY])


def test_chimes_headset_is_no_part_of_the_array(tmp_path):
    write_array(tmp_path, "F01_050C0101_PED.CH{}.wav", (0, 1, 2))
    with warnings_of() as warned:
        (entry,) = read(tmp_path)
    assert_allclose(entry.load()[0], ARRAY[1:])
    assert "headset" in warned[0]


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (ARRAY[1, :-1], 16000, r"b\.CH2\.wav has 15999 samples, but .*b\.CH1\.wav has 16000"),
        (ARRAY[1], 8000, r"b\.CH2\.wav is sampled at 8000 Hz"),
        (ARRAY.T, 16000, r"b\.CH2\.wav has 3 channels"),
        (None, None, "b: lacks microphone 2"),
    ],
)
def test_microphones_that_do_not_fit_are_refused_or_skipped(tmp_path, samples, rate, message):
    write_array(tmp_path / "in")
    write_array(tmp_path / "in", "b.CH{}.wav", (1, 3))
    if rate:
        write(tmp_path / "in/b.CH2.wav", samples, rate)
    arguments = ["enhance", WEIGHTED, tmp_path / "in", tmp_path / "out", "--nj", 1]
    with pytest.raises(InputError, match=message):
        call(frontbench, *arguments)
    call(frontbench, *arguments, "--skip-bad")
    (cut,) = CutSet.from_file(tmp_path / "out/cuts.jsonl.gz")
    assert_allclose(cut.load_audio()[0], WEIGHTS @ ARRAY, atol=1e-6)


def test_enhance_makes_one_file_of_an_arrays_files_or_their_folder(tmp_path):
    files = write_array(tmp_path / "in")
    for sources, order in (([tmp_path / "in"], [0, 1, 2]), (files[:1] + files[:0:-1], [0, 2, 1])):
        call(frontbench, "enhance", WEIGHTED, *sources, tmp_path / "a.wav")
        assert_allclose(soundfile.read(tmp_path / "a.wav")[0], WEIGHTS @ ARRAY[order], atol=4e-5)
    with pytest.raises(InputError, match="Leave out --mirror"):
        call(frontbench, "enhance", WEIGHTED, "--mirror", tmp_path / "in", tmp_path / "out")
    with pytest.raises(InputError, match="is not one recording"):
        call(frontbench, "enhance", "postfilt", *files, tmp_path / "c.wav")
    write_array(tmp_path / "in", "b.CH{}.wav")
    with pytest.raises(InputError, match="holds the arrays a, b"):
        call(frontbench, "enhance", WEIGHTED, tmp_path / "in", tmp_path / "c.wav")


@pytest.mark.parametrize("form", ["lhotse", "kaldi"])
def test_extracted_features_come_with_all_their_audio(tmp_path, form):
    write_array(tmp_path / "in")
    out = tmp_path / "out"
    call(frontbench, "extract", WEIGHTED, tmp_path / "in", out, "--format", form, "--nj", 1)
    assert_allclose(read(out)[0].load()[0], ARRAY)
    if form == "lhotse":
        (cut,) = CutSet.from_file(out / "cuts.jsonl.gz")
        validate(cut, read_data=True)
        expected = frontends.create(WEIGHTED).extract(ARRAY, 16000)
        assert_allclose(cut.load_features(), expected, atol=1e-4)


def test_a_cut_of_several_files_is_read_in_blocks(tmp_path, monkeypatch):
    files = write_array(tmp_path)
    sources = [AudioSource("file", [number], str(file)) for number, file in enumerate(files)]
    cut = Recording("a", sources, 16000, 16000, 1.0).to_cut().with_channels([0, 2])
    cut = cut.truncate(offset=0.1, duration=0.7)
    CutSet.from_cuts([cut]).to_file(tmp_path / "cuts.jsonl")
    monkeypatch.setattr(spool, "BLOCK", 5000)
    blocks = [samples for samples, _ in entry_blocks(*read(tmp_path / "cuts.jsonl"))]
    assert [block.shape for block in blocks] == [(2, 5000), (2, 5000), (2, 1200)]
    assert_allclose(np.hstack(blocks), cut.load_audio())


def test_mix_keeps_all_channels_when_asked(tmp_path):
    write_array(tmp_path / "in")
    noise = write(tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.05, 64000))
    options = ["--noise", noise, "--snr", 100, "--all-channels", "--nj", 1]
    call(frontbench, "mix", tmp_path / "in", tmp_path / "out", *options)
    (cut,) = CutSet.from_file(tmp_path / "out/hiss_100dB/cuts.jsonl.gz")
    assert_allclose(cut.load_audio(), ARRAY, atol=1e-4)


def test_a_command_line_asks_for_all_channels(tmp_path):
    script = (
        "import sys, soundfile as s; x, r = s.read(sys.argv[1]); s.write(sys.argv[2], x[:, 1], r)"
    )
    command = f"{sys.executable} -c '{script}' {{array}} {{output}}"
    assert split_names(f"{command},none", ("{input}", "{output}")) == (command, "none")
    assert_allclose(frontends.enhancer(command).enhance(ARRAY, 16000), ARRAY[1], atol=4e-5)
