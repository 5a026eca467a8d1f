"""``frontbench enhance``."""

import resource
import tracemalloc

import numpy as np
import pytest
import soundfile
from lhotse import CutSet, load_kaldi_data_dir
from logged import warnings_of
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontbench.io import spool
from frontends.enhancers import base, gains
from support import call, speech_like
from tones import write


def enhance(*arguments):
    call(frontbench, "enhance", *arguments, "--nj", 1)


def test_a_kaldi_directory_keeps_its_tables_and_at_strength_0_its_samples(home, tmp_path):
    enhance("robust", home / "test", tmp_path / "out", "--strength", 0)
    for name in ("text", "utt2spk"):
        lines = sorted((home / "test" / name).read_text().splitlines())
        assert (tmp_path / "out" / name).read_text().splitlines() == lines
    recordings, _, _ = load_kaldi_data_dir(tmp_path / "out", 16000)
    assert len(recordings) == len(lines)
    written, _ = soundfile.read(tmp_path / "out/audio/y-0.wav")
    assert_array_equal(written, soundfile.read(home / "test/wav/y-0.wav")[0])


def test_segments_rates_and_channels_are_kept(tmp_path):
    stereo = np.stack([speech_like(2, 44100, seed) for seed in (0, 1)])
    soundfile.write(tmp_path / "a.wav", stereo.T, 44100, subtype="FLOAT")
    soundfile.write(tmp_path / "b.wav", 9 * speech_like(2, 8000), 8000, subtype="FLOAT")
    table = "id,audio,start,end,text,room\na,a.wav,0.5,2,Hello,hall\nb,b.wav,0,2,Bye,car\n"
    enhance("postfilt", write(tmp_path / "list.csv", table), tmp_path / "out", "--strength", 0.8)
    a, b = CutSet.from_file(tmp_path / "out/cuts.jsonl.gz")
    extractor = frontends.create("postfilt")
    expected = [extractor.enhance(channel[22050:], 44100, 0.8) for channel in stereo]
    assert_allclose(a.load_audio(), expected, atol=1e-6)
    assert (a.supervisions[0].text, a.supervisions[0].room, a.duration) == ("Hello", "hall", 1.5)
    assert b.sampling_rate == 8000
    assert np.abs(b.load_audio()).max() > 2

    enhance("postfilt", tmp_path / "out", tmp_path / "again", "--channel", 1, "--strength", 0)
    again, _ = CutSet.from_file(tmp_path / "again/cuts.jsonl.gz")
    assert_array_equal(again.load_audio(), a.load_audio()[1:])


def test_a_bad_file_stops_it_or_is_listed(tmp_path):
    write(tmp_path / "in/good.wav", speech_like())
    soundfile.write(tmp_path / "in/bad.wav", np.full(800, np.nan), 16000, subtype="FLOAT")
    with pytest.raises(frontends.InputError, match=r"(?s)bad.*NaN.*--skip-bad"):
        enhance("afe", tmp_path / "in", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    enhance("afe", tmp_path / "in", tmp_path / "out", "--skip-bad")
    assert [path.name for path in (tmp_path / "out/audio").iterdir()] == ["good.wav"]
    assert "bad" in (tmp_path / "out/skipped.txt").read_text()
    with pytest.raises(frontends.InputError, match="lies inside"):
        enhance("afe", tmp_path / "in", tmp_path / "in/out")


def halve(samples, rate):
    return samples / 2


def average(samples, rate):
    return samples.mean(axis=0)


average.min_channels, average.max_channels = 2, 4
HALVE = f"{__name__}:halve"
STEREO = np.stack([speech_like(1, 48000, seed) for seed in (0, 1)])


def record(path, samples=STEREO, rate=48000, subtype=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples.T, rate, subtype)
    return path


def files(folder):
    found = {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}
    return found - {"step.json"}


@pytest.mark.parametrize(
    ("source", "subtype", "target", "expected"),
    [
        ("in.wav", "PCM_16", "out.wav", ("WAV", "PCM_16")),
        ("in.wav", "PCM_24", "out.FLAC", ("FLAC", "PCM_24")),
        ("in.wav", "FLOAT", "out.aiff", ("AIFF", "FLOAT")),
        ("in.wav", "FLOAT", "out.flac", ("FLAC", "PCM_24")),
        ("in.flac", "PCM_S8", "out.wav", ("WAV", "PCM_U8")),
        ("in.au", "ULAW", "out.wav", ("WAV", "ULAW")),
        ("in.mp3", None, "out.wav", ("WAV", "PCM_16")),
        ("in.ogg", "OPUS", "out.ogg", ("OGG", "OPUS")),
        ("in.wav", "PCM_16", "out.mp3", ("MP3", "MPEG_LAYER_III")),
    ],
)
def test_a_file_keeps_its_shape_and_bits(tmp_path, source, subtype, target, expected):
    source, target = record(tmp_path / source, subtype=subtype), tmp_path / target
    enhance(HALVE, source, target)
    info = soundfile.info(target)
    assert (info.format, info.subtype) == expected
    assert (info.samplerate, info.channels, info.frames) == (48000, 2, 48000)
    error = soundfile.read(target)[0] - soundfile.read(source)[0] / 2
    # Within half a step of the bits, or else the codec's own error.
    limits = {"PCM_16": 2**-16, "PCM_24": 2**-24, "PCM_U8": 2**-8, "FLOAT": 0}
    assert np.abs(error).max() <= 1.01 * limits.get(info.subtype, 0.03)
    assert files(tmp_path) == {source.name, target.name}


@pytest.mark.parametrize("suffix", [".m4a", ".webm", ".wv", ".mka"])
def test_the_formats_of_ffmpeg_are_written_and_read(tmp_path, suffix):
    source = record(tmp_path / "in.wav", subtype="PCM_24")
    enhance(HALVE, source, tmp_path / f"out{suffix}")
    enhance(HALVE, tmp_path / f"out{suffix}", tmp_path / "back.wav")
    is_lossless = suffix in (".wv", ".mka")
    assert soundfile.info(tmp_path / "back.wav").subtype == ("PCM_24" if is_lossless else "PCM_16")
    found = soundfile.read(tmp_path / "back.wav")[0].T[:, :48000]
    assert_allclose(found, STEREO / 4, atol=1e-6 if is_lossless else 0.02)


def test_a_file_that_would_clip_is_turned_down(tmp_path):
    loud = 4 * STEREO / np.abs(STEREO).max()
    with warnings_of() as lines:
        enhance(HALVE, record(tmp_path / "in.wav", loud, subtype="FLOAT"), tmp_path / "out.flac")
    assert "turned down by 6.0 dB" in "".join(lines)
    assert_allclose(soundfile.read(tmp_path / "out.flac")[0].T, loud / 4, atol=1e-6)


def test_channels_are_picked_or_combined(tmp_path):
    source = record(tmp_path / "in.wav", subtype="FLOAT")
    enhance(HALVE, source, tmp_path / "right.wav", "--channel", 1)
    assert_array_equal(soundfile.read(tmp_path / "right.wav")[0], STEREO[1] / 2)
    enhance(f"{__name__}:average", source, tmp_path / "mean.wav")
    assert_array_equal(soundfile.read(tmp_path / "mean.wav")[0], STEREO.mean(axis=0))
    enhance(f"{__name__}:average", source, tmp_path / "folder")
    (cut,) = CutSet.from_file(tmp_path / "folder/cuts.jsonl.gz")
    assert_allclose(cut.load_audio(), STEREO.mean(axis=0, keepdims=True), atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in.wav in.wav", "is also the input"),
        ("in.wav mine.wav", "mine.wav: exists"),
        ("in.wav out.opus", "cannot hold 2 channel.* at 44100 Hz"),
        ("in.wav out.amr", "that format is not written"),
        ("in.wav out.wav --channel 2", "in.wav: the audio has 2 channels"),
        ("nan.wav out.wav", "^nan.wav: the audio holds NaN"),
        ("none.wav out.wav", "^none.wav: no such audio file"),
        (". out.wav", "is not one recording"),
        ("in.wav out.csv", "need a folder"),
        ("- out", "no name for piped audio"),
        ("in.wav out --mirror", "neither a folder nor a CSV"),
    ],
)
def test_what_cannot_be_done_changes_no_file(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    record(tmp_path / "in.wav", rate=44100)
    record(tmp_path / "mine.wav")
    record(tmp_path / "nan.wav", STEREO * np.nan, subtype="FLOAT")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(frontends.InputError, match=message):
        enhance(HALVE, *arguments.split())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".m4a"])
def test_a_file_that_does_not_fit_is_reported_and_not_kept(tmp_path, suffix):
    source, limits = record(tmp_path / "in.wav"), resource.getrlimit(resource.RLIMIT_FSIZE)
    enhance(HALVE, source, tmp_path / f"whole{suffix}")
    size = (tmp_path / f"whole{suffix}").stat().st_size
    resource.setrlimit(resource.RLIMIT_FSIZE, (size - 10, limits[1]))
    try:
        with pytest.raises(OSError, match=f"File too large.*out{suffix}"):
            enhance(HALVE, source, tmp_path / f"out{suffix}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert files(tmp_path) == {"in.wav", f"whole{suffix}"}


@pytest.mark.parametrize("name", ["robust-v2", "postfilt"])
def test_audio_on_disk_gives_the_samples_of_audio_in_memory(tmp_path, monkeypatch, name):
    monkeypatch.setattr(spool, "BLOCK", 5000)
    monkeypatch.setattr(gains, "_SEGMENT_SECONDS", 1)
    noisy = np.pad(speech_like(2.5, 8000, noise=0.02), (3000, 7000))
    source = record(tmp_path / "in.wav", noisy, 8000, "FLOAT")
    enhance(name, source, tmp_path / "out.wav")
    expected = frontends.enhancer(name).enhance(noisy, 8000)
    assert_array_equal(soundfile.read(tmp_path / "out.wav", dtype="float32")[0], expected)


@pytest.mark.parametrize("output", ["out.wav", "out", "out --mirror"])
def test_longer_audio_takes_no_more_memory(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(spool, "BLOCK", 2**14)
    monkeypatch.setattr(base, "_SEGMENT_SAMPLES", 2**14)
    source = record(tmp_path / "in/long.wav", np.tile(STEREO, 60), 8000)
    enhance(HALVE, record(tmp_path / "short/a.wav").parent, "imports", "--mirror")
    tracemalloc.start()
    enhance(HALVE, source.parent if "mirror" in output else source, *output.split())
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 60 * STEREO[0].nbytes / 2


def test_a_folder_is_mirrored_with_its_names_formats_and_transcripts(tmp_path):
    names = ["a.wav", "a.flac", "deep/er/b c.ogg"]
    for name in names:
        record(tmp_path / "in" / name)
    write(tmp_path / "in/deep/words.txt", "Hello")
    write(tmp_path / "in/list.csv", f"audio\n{tmp_path}/in/a.wav\n")
    enhance(HALVE, tmp_path / "in", tmp_path / "out", "--mirror")
    assert files(tmp_path / "out") == {*names, "deep/words.txt"}
    for name in names:
        before, after = (soundfile.info(tmp_path / side / name) for side in ("in", "out"))
        assert (after.format, after.subtype) == (before.format, before.subtype)
        assert_allclose(soundfile.read(after.name)[0].T, STEREO / 2, atol=0.03)

    (tmp_path / "in/a.flac").unlink()
    write(tmp_path / "out/mine.txt", "Keep me")
    enhance(HALVE, tmp_path / "in", tmp_path / "out", "--mirror")
    assert files(tmp_path / "out") == {"a.wav", names[2], "deep/words.txt", "mine.txt"}


@pytest.mark.parametrize(
    ("table", "audio"),
    [
        ('A title\r\nFile;Start;End;Text\r\nw/a.wav;0;0.5;"Hi; you"\r\nw/a.wav;0.5;1;é\r\n', "w"),
        ('client_id\tpath\tsentence\n7\ta.wav\t"Hi\n', "clips"),
        ("a|Hi 2|Hi two\n", "wavs"),
    ],
)
def test_a_table_comes_back_byte_for_byte_if_it_names_the_new_audio(tmp_path, table, audio):
    record(tmp_path / "in" / audio / "a.wav")
    (tmp_path / "in/list.csv").write_bytes(table.encode())
    enhance(HALVE, tmp_path / "in/list.csv", tmp_path / "out", "--mirror")
    assert files(tmp_path / "out") == {"list.csv", f"{audio}/a.wav"}
    assert (tmp_path / "out/list.csv").read_bytes() == table.encode()


def test_a_table_never_leads_back_to_the_noisy_audio(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("in/a.wav", "in/b.wav", "far/c.flac"):
        record(tmp_path / name)
    rows = ["id,Audio,note", 'in/a.wav,in/a.wav,"two\nlines"', f"b,{tmp_path}/in/b.wav,"]
    write(tmp_path / "in/list.csv", "\n".join([*rows, "x,gone.wav,", "c,../far/c.flac,x\n"]))
    enhance(HALVE, "in/list.csv", "o,ut", "--mirror", "--skip-bad")
    rows = ["id,Audio,note", 'in/a.wav,a.wav,"two\nlines"', f'b,"{tmp_path}/o,ut/b.wav",']
    assert (tmp_path / "o,ut/list.csv").read_text() == "\n".join([*rows, "c,audio/c.flac,x\n"])
    assert files(tmp_path / "o,ut") == {"list.csv", "a.wav", "b.wav", "audio/c.flac", "skipped.txt"}
