"""``frontbench enhance``."""

import numpy as np
import pytest
import soundfile
from lhotse import CutSet, load_kaldi_data_dir
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontbench.cli import frontbench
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
