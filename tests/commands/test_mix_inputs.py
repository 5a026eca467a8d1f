"""``mix`` and ``fit`` take what ``extract`` takes, and ``mix`` keeps all that it says."""

import numpy as np
import pytest
from lhotse import CutSet, Recording, RecordingSet, SupervisionSegment, SupervisionSet, validate
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.io.csvfile import read_csv
from frontends import InputError
from support import call, speech_like
from tones import write

SPEECH = np.round(32768 * speech_like(3)).astype(np.int16)
HISS = np.random.default_rng(0).normal(0, 0.05, 16000)


def mix(source, home, *options):
    """At 100 dB, so that a mixture is all but its speech."""
    noise = write(home / "noise/hiss.wav", HISS)
    usual = ["--noise", noise, "--snr", 100, "--nj", 1]
    call(frontbench, "mix", source, home / "out", *usual, *options)
    cuts = CutSet.from_file(home / "out/hiss_100dB/cuts.jsonl.gz").to_eager()
    validate(cuts, read_data=True)
    return cuts


def kaldi_directory(wav):
    write(wav.parent / "segments", "u rec 0.5 2\n")
    write(wav.parent / "text", "u red blue\n")
    write(wav.parent / "utt2spk", "u pat\n")
    return write(wav.parent / "wav.scp", f"rec cat {wav} |\n").parent


def table(wav):
    return write(
        wav.with_name("t.csv"), "id,audio,start,end,text,speaker\nu,a.wav,.5,2,red blue,pat"
    )


def manifests(wav):
    said = SupervisionSegment("u", "a", 0.5, 1.5, text="red blue", speaker="pat")
    SupervisionSet.from_segments([said]).to_file(wav.with_name("supervisions.jsonl"))
    path = wav.with_name("recordings.jsonl")
    RecordingSet.from_recordings([Recording.from_file(wav)]).to_file(path)
    return path


@pytest.mark.parametrize("describe", [kaldi_directory, table, manifests])
def test_segments_and_transcripts_are_kept(tmp_path, describe):
    (cut,) = mix(describe(write(tmp_path / "in/a.wav", SPEECH)), tmp_path)
    (said,) = cut.supervisions
    assert (cut.id, said.text, said.speaker) == ("u", "red blue", "pat")
    assert (said.start, said.duration) == (0, 1.5)
    assert_allclose(cut.load_audio()[0], SPEECH[8000:32000] / 32768, atol=1e-4)


def test_ids_keep_their_blanks_since_they_seed_the_draws(tmp_path):
    mix(write(tmp_path / "in/my file.wav", SPEECH).parent, tmp_path)
    assert [row["id"] for row in read_csv(tmp_path / "out/hiss_100dB/mixtures.csv")] == ["my file"]


def test_a_channel_of_stereo_speech_can_be_chosen(tmp_path):
    stereo = write(tmp_path / "a.wav", np.column_stack([0 * SPEECH, SPEECH]))
    with pytest.raises(InputError, match="Choose one with --speech-channel"):
        mix(stereo, tmp_path)
    (cut,) = mix(stereo, tmp_path, "--speech-channel", 1)
    assert_allclose(cut.load_audio()[0], SPEECH / 32768, atol=1e-4)


def test_bad_speech_is_listed_when_skipped(tmp_path):
    write(tmp_path / "in/good.wav", SPEECH)
    write(tmp_path / "in/bad.wav", "not audio")
    assert [cut.id for cut in mix(tmp_path / "in", tmp_path, "--skip-bad")] == ["good"]
    assert (tmp_path / "out/skipped.txt").read_text().startswith("bad: ")


def test_fit_learns_from_a_tables_segments_alone(tmp_path):
    frontends.create("mbfe", num_gaussians=2).to_yaml(tmp_path / "small.yaml")
    sources = {
        "table": table(write(tmp_path / "a.wav", SPEECH)),
        "part": write(tmp_path / "u.wav", SPEECH[8000:32000]),
    }
    for name, source in sources.items():
        call(frontbench, "fit", tmp_path / "small.yaml", source, tmp_path / name)
    first, second = (np.load(tmp_path / name / "model.npz") for name in sources)
    assert all(np.array_equal(first[key], second[key]) for key in first)
