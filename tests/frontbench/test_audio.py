"""Audio is read at the length that it truly has, or refused with the cause."""

import io
import struct
import sys
import zipfile

import numpy as np
import pytest
import shorten_coder
import soundfile
from logged import warnings_of
from numpy.testing import assert_allclose, assert_array_equal

from frontbench.io import audio, decoding, folders
from frontends import InputError
from frontends.dsp.resampling import resample
from support import speech_like
from tones import write

SPEECH = np.round(32768 * speech_like(3)).astype(np.int16)


def coded(form, subtype=None, samples=SPEECH, **options):
    data = io.BytesIO()
    soundfile.write(data, samples, 16000, subtype, format=form, **options)
    return data.getvalue()


def by_ffmpeg(path, codec, **options):
    av = pytest.importorskip("av")
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, rate=16000, layout="mono")
        frame = av.AudioFrame.from_ndarray(SPEECH[None], format="s16", layout="mono")
        frame.sample_rate, frame.pts = 16000, 0
        container.mux(stream.encode(frame) + stream.encode(None))
    return path


def patched(data, position, new):
    return data[:position] + new + data[position + len(new) :]


def restated(form, size):
    """With another number of bytes, or for FLAC of samples, in the header."""
    data = coded(form)
    if form == "FLAC":
        return patched(data, 21, (0xF0 << 32 | size).to_bytes(5, "big"))
    position, code = {
        "WAV": (40, "<I"),
        "AIFF": (data.find(b"SSND") + 4, ">I"),
        "AU": (8, ">I"),
        "RF64": (28, "<Q"),
    }[form]
    return patched(data, position, struct.pack(code, size))


@pytest.mark.parametrize(
    ("form", "size"),
    [(form, size) for form in ("WAV", "AIFF", "AU", "RF64", "FLAC") for size in (0, 8000)]
    + [("WAV", 0x7FFFF000), ("WAV", 0xFFFFFFFF), ("AU", 0xFFFFFFFF), ("AIFF", 0x7F000008)],
)
def test_a_stale_or_unknown_length_gives_way_to_the_data(tmp_path, form, size):
    path = write(tmp_path / "a", restated(form, size))
    assert audio.header(path) == (1, len(SPEECH), 16000)
    assert_array_equal(32768 * audio.read_audio(path, slice(30000, None))[0][0], SPEECH[30000:])
    assert_array_equal(32768 * audio.decode(path.read_bytes(), "a")[0][0], SPEECH)


@pytest.mark.parametrize(
    "tail", [b"bext\x2c\1\0\0" + b"x" * 300, b"ID3\3" + b"x" * 300, bytes(500), b"\n"]
)
def test_what_follows_the_samples_is_not_taken_for_more(tmp_path, tail):
    assert audio.header(write(tmp_path / "a.wav", coded("WAV") + tail))[1] == len(SPEECH)


@pytest.mark.parametrize("form", ["WAV", "AIFF", "AU", "RF64", "W64", "NIST", "FLAC", "OGG", "MP3"])
def test_a_broken_copy_is_refused(tmp_path, form):
    data = coded(form)
    with pytest.raises(InputError, match=r"a: is cut short"):
        audio.header(write(tmp_path / "a", data[: 3 * len(data) // 4]))


def test_a_header_that_claims_days_sizes_nothing(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        audio.header(write(tmp_path / "a.flac", restated("FLAC", 2**36 - 1)))


def test_a_commands_estimate_of_its_length_only_gets_a_warning():
    with warnings_of() as said:
        samples, _ = audio.decode(coded("WAV")[:-2000], "the output", is_piped=True)
    assert samples.shape == (1, len(SPEECH) - 1000)
    assert said == ["the output is 2000 bytes shorter than its header states"]


@pytest.mark.parametrize("form", ["WAV", "OGG"])
def test_files_joined_by_cat_are_refused(tmp_path, form):
    with pytest.raises(InputError, match="one after another"):
        audio.header(write(tmp_path / "a", 2 * coded(form)))


def test_mp3_is_read_to_its_last_frame(tmp_path):
    loud_first = np.concatenate([np.random.default_rng(0).normal(0, 0.2, 4000), SPEECH / 32768])
    data = coded("MP3", samples=loud_first, bitrate_mode="VARIABLE", compression_level=0.5)
    (whole,), _ = audio.read_audio(write(tmp_path / "a.mp3", data))
    assert len(whole) == len(loud_first)
    # Without the Xing frame, the coder's delay of 576 + 529 samples stays in.
    bare = data[data.index(data[:2], 100) :]
    path = write(tmp_path / "b.mp3", bare + b"APETAGEX" + bytes(2000))
    assert_allclose(audio.read_audio(path)[0][0, 1105 : 1105 + len(whole)], whole, atol=1e-6)
    joined = write(tmp_path / "c.mp3", data + b"TAG" + bytes(125) + data)
    assert audio.read_audio(joined)[0].shape[1] == 2 * audio.header(path)[1]


def test_a_part_of_a_file_that_cannot_seek(tmp_path):
    path = write(tmp_path / "a.wav", coded("WAV", "GSM610"))
    whole, _ = soundfile.read(path, dtype="float32")
    assert_array_equal(audio.read_audio(path, slice(3200, 9000))[0][0], whole[3200:9000])


def test_over_24_hours_is_refused_unread_though_its_parts_are_not(tmp_path):
    size = 25 * 3600 * 16000 * 2
    path = write(tmp_path / "a.wav", restated("WAV", size))
    with path.open("r+b") as file:
        file.truncate(44 + size)
    with pytest.raises(InputError, match="over 24 hours"):
        audio.read_audio(path)
    assert_array_equal(32768 * audio.read_audio(path, slice(100))[0][0], SPEECH[:100])


@pytest.mark.parametrize(
    ("name", "codec"), [("a.m4a", "aac"), ("a.webm", "libopus"), ("a.opus", "libopus")]
)
def test_phones_and_browsers_formats(tmp_path, name, codec):
    path = by_ffmpeg(tmp_path / name, codec, movflags="faststart")
    (samples,), rate = audio.read_audio(path)
    assert len(samples) / rate == pytest.approx(3, abs=0.07)
    found = resample(samples, rate, 16000)[: len(SPEECH)]
    assert np.corrcoef(found, SPEECH)[0, 1] > 0.9
    assert found.std() == pytest.approx(SPEECH.std() / 32768, rel=0.1)
    with pytest.raises(InputError, match="Copy it again"):
        audio.read_audio(write(path, path.read_bytes()[: path.stat().st_size // 2]))


def test_a_long_m4a_is_measured_without_being_held(tmp_path, monkeypatch):
    path = by_ffmpeg(tmp_path / "a.m4a", "aac")
    held = decoding.open_sound(path)
    monkeypatch.setattr(decoding, "_MAX_HELD_UNASKED", 5000)
    measured = decoding.open_sound(path)
    assert (measured.length, isinstance(measured.content, np.ndarray)) == (held.length, False)
    assert_array_equal(measured.read(100, 9000), held.read(100, 9000))


def test_without_pyav_its_formats_are_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    path = write(tmp_path / "a.m4a", b"\0\0\0\x1cftypM4A ")
    with pytest.raises(InputError, match=r"is M4A.*'av' extra"):
        audio.header(path)
    with warnings_of() as said:
        assert folders.audio_files(tmp_path) == []
    assert said[0].endswith("convert them to WAV): a.m4a")


def test_every_audio_file_of_a_folder_is_read_or_named(tmp_path):
    for name in ("a.wav", "a.sph", "b.opus", "c.raw", "d.mp4", "e.001"):
        write(tmp_path / name, coded("WAV"))
    write(tmp_path / "notes.txt", "words")
    with warnings_of() as said:
        assert [path.name for path in folders.audio_files(tmp_path)] == ["a.wav", "b.opus"]
    assert [line.rpartition(": ")[2] for line in said] == ["a.sph", "c.raw, d.mp4, e.001"]


def test_other_formats_are_named_with_a_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.wav", "")
    write(tmp_path / "a.wav", "version https://git-lfs.github.com/spec/v1\n")
    write(tmp_path / "a.raw", SPEECH, form="RAW")
    write(tmp_path / "a.xlsx", (tmp_path / "a.zip").read_bytes())
    remedies = {"zip": "Unpack", "wav": "git lfs pull", "raw": "without a header", "xlsx": "as CSV"}
    for suffix, remedy in remedies.items():
        with pytest.raises(InputError, match=remedy):
            audio.header(tmp_path / f"a.{suffix}")


@pytest.mark.parametrize(("version", "label"), [(1, "v1.09"), (1, "v1.1"), (2, "v2.00")])
@pytest.mark.parametrize(("mean_count", "shift"), [(0, 0), (4, 0), (4, 2)])
def test_shorten_agrees_with_its_input_and_with_ffmpeg(tmp_path, version, label, mean_count, shift):
    # Means of both signs, a silent block and a short last one.
    samples = np.column_stack([SPEECH[5000:9000] - 301, SPEECH[9000:13000] + 77]) >> shift << shift
    samples[1024:1280] = 0
    stream = shorten_coder.encode(samples, version, mean_count, shift)
    data = shorten_coder.sphere(stream, samples.shape, f"pcm,embedded-shorten-{label}")
    assert_array_equal(32768 * audio.read_audio(write(tmp_path / "a.wv1", data))[0].T, samples)
    with pytest.raises(InputError, match=r"b\.wv1: shorten.*sph2pipe"):
        audio.read_audio(write(tmp_path / "b.wv1", data[:5000]))
    pytest.importorskip("av")
    assert_array_equal(32768 * audio.read_audio(write(tmp_path / "a.shn", stream))[0].T, samples)
