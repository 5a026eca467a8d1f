"""``extract``, ``list``, ``plot``, ``fit`` and ``lhotse``."""

import shlex
import shutil
import struct

import kaldiio
import numpy as np
import pytest
import soundfile
from lhotse import CutSet, Recording, RecordingSet, fastcopy, validate
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontends import InputError
from frontends.dsp.resampling import resample
from support import call, speech_like, write_cuts
from tones import write

SPEECH = np.round(32768 * speech_like(2)).astype(np.int16)
FBANK = frontends.create("plain-fbank")


def features(samples):
    return FBANK.extract(samples / 32768, 16000)


def extract(source, output, *options):
    call(frontbench, "extract", "plain-fbank", source, output, "--nj", 1, *options)
    return output


def as_kaldi(source, output, *options):
    extract(source, output, "--format", "kaldi", *options)
    return dict(kaldiio.load_scp(str(output / "feats.scp")))


def test_a_kaldi_directory_comes_out_valid(home, tmp_path):
    out = extract(home / "test", tmp_path / "out")
    tables = {
        name: dict(line.split(" ", 1) for line in (out / name).read_text().splitlines())
        for name in ("feats.scp", "wav.scp", "text", "utt2spk", "utt2num_frames", "spk2utt")
    }
    assert all(list(table) == sorted(table, key=str.encode) for table in tables.values())
    stored, cmvn = (kaldiio.load_scp(str(out / name)) for name in ("feats.scp", "cmvn.scp"))
    for key, path in tables["wav.scp"].items():
        assert_array_equal(stored[key], features(soundfile.read(path, dtype="int16")[0]))
        assert int(tables["utt2num_frames"][key]) == len(stored[key])
    for speaker, keys in tables["spk2utt"].items():
        frames = np.vstack([stored[key] for key in keys.split()]).astype(float)
        expected = [[*frames.sum(0), len(frames)], [*(frames**2).sum(0), 0]]
        assert_allclose(cmvn[speaker], expected)


def test_lhotse_htk_and_npy_hold_the_same_features(tmp_path):
    source, expected = write(tmp_path / "in" / "é a.wav", SPEECH), features(SPEECH)
    cuts = CutSet.from_file(extract(source, tmp_path / "lhotse") / "cuts.jsonl.gz").to_eager()
    validate(cuts, read_data=True)
    assert_array_equal(cuts[0].load_features(), expected)
    (npy,) = extract(source.parent, tmp_path / "npy", "--format", "npy").glob("*.npy")
    assert_array_equal(np.load(npy), expected)
    (htk,) = extract(source, tmp_path / "htk", "--format", "htk").glob("*.htk")
    assert struct.unpack(">iihh", htk.read_bytes()[:12]) == (200, 100_000, 96, 9)
    assert_array_equal(np.frombuffer(htk.read_bytes()[12:], ">f4"), expected.ravel())


@pytest.mark.parametrize(
    ("name", "form", "subtype", "tolerance"),
    [
        ("a.wav", "WAV", "PCM_24", 0),
        ("a.WAV", "WAV", "FLOAT", 0),
        ("a.wav", "WAV", "PCM_U8", 0.5),
        ("a.flac", "FLAC", "PCM_16", 0),
        ("a.mp3", "MP3", None, 0.5),
        ("a.sph", "NIST", "PCM_16", 0),
        ("a.wav", "NIST", "ULAW", 0.2),
    ],
)
def test_audio_formats(tmp_path, name, form, subtype, tolerance):
    soundfile.write(tmp_path / name, SPEECH / 32768, 16000, subtype, format=form)
    found = as_kaldi(tmp_path / name, tmp_path / "out")["a"]
    assert np.median(np.abs(found - features(SPEECH))) <= tolerance


def test_mixed_rates_and_stereo(tmp_path):
    write(tmp_path / "in/a.wav", SPEECH)
    faster = resample(SPEECH / 32768, 16000, 44100)
    write(tmp_path / "in/b.wav", np.column_stack([0 * faster, faster]), 44100)
    with pytest.raises(InputError, match=r"b: .*2 channels\. Choose one with --channel"):
        extract(tmp_path / "in", tmp_path / "out")
    found = as_kaldi(tmp_path / "in", tmp_path / "out", "--channel", 1)
    assert np.median(np.abs(found["a"] - found["b"])) < 0.01


def test_segments_of_a_piped_recording_where_minus_one_is_the_end(tmp_path):
    source = shlex.quote(str(write(tmp_path / "long file.wav", SPEECH)))
    write(tmp_path / "in/wav.scp", f"rec cat {source} |\n")
    write(tmp_path / "in/segments", "one rec 0.25 1\ntwo rec 1.5 -1\n")
    write(tmp_path / "in/feats.scp", "one /gone.ark:4\n")
    found = as_kaldi(tmp_path / "in", tmp_path / "out")
    assert_array_equal(found["one"], features(SPEECH[4000:16000]))
    assert_array_equal(found["two"], features(SPEECH[24000:]))
    assert as_kaldi(tmp_path / "out", tmp_path / "again").keys() == found.keys()
    write(tmp_path / "in/wav.scp", "rec false |\n")
    with pytest.raises(InputError, match=r"segments:1.*'false' failed"):
        extract(tmp_path / "in", tmp_path / "other")


def test_stored_features_without_audio_are_refused_by_name(tmp_path):
    write(tmp_path / "in/feats.scp", "one /gone.ark:4\n")
    write(tmp_path / "in/frame_shift", "0.01\n")
    with pytest.raises(InputError, match=r"no wav\.scp.*feats\.scp"):
        extract(tmp_path / "in", tmp_path / "out")


def test_lengths_come_from_the_audio_and_not_from_a_rounded_duration(tmp_path):
    true = Recording.from_file(write(tmp_path / "a.wav", SPEECH[:-81]))
    rounded = fastcopy(true, duration=2.0, num_samples=32000)
    RecordingSet.from_recordings([rounded]).to_file(tmp_path / "recordings.jsonl")
    found = as_kaldi(tmp_path / "recordings.jsonl", tmp_path / "out")
    assert_array_equal(found["a"], features(SPEECH[:-81]))


def test_ids_that_sort_unlike_their_speakers_are_prefixed(tmp_path):
    keys, source = ["1_2", "13_1", "2_1"], write(tmp_path / "a.wav", SPEECH)
    write(tmp_path / "in/wav.scp", "".join(f"{key} {source}\n" for key in keys))
    write(tmp_path / "in/utt2spk", "".join(f"{key} {key[:-2]}\n" for key in keys))
    first, *others = as_kaldi(tmp_path / "in", tmp_path / "out").values()
    assert all(np.array_equal(first, other) for other in others)
    pairs = [line.split() for line in (tmp_path / "out/utt2spk").read_bytes().splitlines()]
    assert pairs == sorted(pairs) == sorted(pairs, key=lambda pair: pair[::-1])
    assert sorted((tmp_path / "out/utt2original").read_text().split()[1::2]) == sorted(keys)


def test_lhotses_mixed_cuts_give_the_mixtures_features(tmp_path):
    speech, noise = write_cuts(tmp_path, [SPEECH / 32768, speech_like(2, seed=1, noise=0.1)])
    mixed = speech.mix(noise, snr=0)
    CutSet.from_cuts([mixed]).to_file(tmp_path / "cuts.jsonl")
    (found,) = as_kaldi(tmp_path / "cuts.jsonl", tmp_path / "out").values()
    assert_array_equal(found, FBANK.extract(mixed.load_audio(), 16000))
    assert np.mean(found - features(SPEECH)) > 1


def test_bad_utterances_stop_it_unless_skipping_is_asked_for(tmp_path):
    write(tmp_path / "in/good.wav", SPEECH)
    soundfile.write(tmp_path / "in/nan.wav", np.full(999, np.nan), 16000, "FLOAT")
    with pytest.raises(InputError, match=r"nan: .*NaN"):
        extract(tmp_path / "in", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert list(as_kaldi(tmp_path / "in", tmp_path / "out", "--skip-bad")) == ["good"]
    assert (tmp_path / "out/skipped.txt").read_text().startswith("nan: ")


def test_the_input_is_never_overwritten(home, tmp_path):
    data = shutil.copytree(home / "test", tmp_path / "data")
    with pytest.raises(InputError, match="is also the input"):
        extract(data, data)
    assert (data / "wav/y-0.wav").exists()


def test_list_prints_configs_that_create_reads(tmp_path, capsys):
    call(frontbench, "list")
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    peers = ["gtcrn", "ul-unas", "rnnoise", "deepfilternet", "noisereduce", "nara-wpe"]
    assert listed == frontends.names() + frontends.presets() + peers
    for name in frontends.names():
        call(frontbench, "list", name)
        printed = write(tmp_path / "config.yaml", capsys.readouterr().out)
        assert frontends.create(printed).config == frontends.create(name).config


def test_plot(tmp_path):
    source = write(tmp_path / "$a_{.wav", SPEECH)
    call(frontbench, "plot", source, "--frontends", "plain-mfcc,pncc", "-o", tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text().count("<image") == 2


def test_a_fitted_front_end_serves_in_lhotses_own_command(home, tmp_path):
    frontends.create("mbfe", num_gaussians=4).to_yaml(tmp_path / "small.yaml")
    call(frontbench, "fit", tmp_path / "small.yaml", home / "test/wav", tmp_path / "fitted")
    write_cuts(tmp_path, [SPEECH / 32768]).to_file(tmp_path / "in.jsonl")
    files = [tmp_path / name for name in ("in.jsonl", "out.jsonl", "feats")]
    config = tmp_path / "fitted/frontend.yaml"
    command = ["lhotse", "feat", "extract-cuts", "--storage-type", "numpy_files"]
    call(frontbench, *command, "-f", config, *files)
    expected = frontends.create(config).extract(SPEECH / 32768, 16000)
    assert_array_equal(CutSet.from_file(files[1])[0].load_features(), expected)
