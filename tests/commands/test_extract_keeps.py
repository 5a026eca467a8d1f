"""``extract`` keeps all that its input says, and tells what it does to the audio."""

import kaldiio
import numpy as np
import pytest
import soundfile
from lhotse import CutSet, Recording, SupervisionSegment, fastcopy, validate
from logged import warnings_of
from numpy.testing import assert_array_equal

import frontends
from frontbench.cli import frontbench
from frontends import InputError
from support import call, speech_like
from tones import write

SPEECH = np.round(32768 * speech_like(3)).astype(np.int16)
FBANK = frontends.create("plain-fbank")


def extract(source, output, *options):
    call(frontbench, "extract", "plain-fbank", source, output, "--nj", 1, *options)
    return output


def cuts_of(folder):
    cuts = CutSet.from_file(folder / "cuts.jsonl.gz").to_eager()
    validate(cuts, read_data=True)
    return cuts


def table(path):
    return dict(line.split(" ", 1) for line in path.read_text().splitlines())


def dialogue(wav, language="Welsh"):
    about = {"language": language, "gender": "f", "custom": {"mood": "calm"}}
    said = [
        SupervisionSegment("s1", "a", 0.1, 0.9, text="red", speaker="p", **about),
        SupervisionSegment("s2", "a", 1.2, 0.8, text="blue", speaker="q"),
    ]
    whole = Recording.from_file(wav).to_cut()
    cut = fastcopy(whole, id="u", start=0.5, duration=2.0, supervisions=said, custom={"room": 7})
    CutSet.from_cuts([cut]).to_file(wav.with_name("in.jsonl"))
    return cut


def test_lhotse_cuts_only_gain_features(tmp_path):
    wav = write(tmp_path / "a.wav", SPEECH)
    for language in ("Welsh", "Irish"):  # A second run notices a change of any field.
        given = dialogue(wav, language)
        (cut,) = cuts_of(extract(tmp_path / "in.jsonl", tmp_path / "out"))
        assert fastcopy(cut, features=None) == given
    assert_array_equal(cut.load_features(), FBANK.extract(SPEECH[8000:40000] / 32768, 16000))


def test_resampled_audio_keeps_its_recording(tmp_path):
    given = dialogue(write(tmp_path / "a.wav", np.tile(SPEECH, 3)[:-7], 44100))
    (cut,) = cuts_of(extract(tmp_path / "in.jsonl", tmp_path / "out"))
    assert (cut.supervisions, cut.load_audio().shape) == (given.supervisions, (1, 32000))
    (whole,) = cuts_of(extract(tmp_path / "a.wav", tmp_path / "whole"))
    assert whole.recording.sources[0].source == str(tmp_path / "a.wav")


def test_a_padded_cut_keeps_its_supervisions(tmp_path):
    padded = dialogue(write(tmp_path / "a.wav", SPEECH)).pad(3, direction="left")
    CutSet.from_cuts([padded]).to_file(tmp_path / "in.jsonl")
    (cut,) = cuts_of(extract(tmp_path / "in.jsonl", tmp_path / "out"))
    assert [(said.start, said.speaker) for said in cut.supervisions] == [(1.1, "p"), (2.2, "q")]
    assert cut.room == 7


def test_a_tables_other_columns_are_kept(tmp_path):
    write(tmp_path / "a.wav", SPEECH)
    rows = "audio,start,end,speaker,locale,gender,age\na.wav,1,2,p,cy,female,40\n"
    source = write(tmp_path / "t.csv", rows)
    (cut,) = cuts_of(extract(source, tmp_path / "lhotse"))
    (said,) = cut.supervisions
    assert (said.language, said.gender, said.age) == ("cy", "female", "40")
    assert_array_equal(32768 * cut.load_audio()[0], SPEECH[16000:32000])
    out = extract(extract(source, tmp_path / "kaldi", "--format", "kaldi"), tmp_path / "again")
    assert table(out / "spk2gender") == {"p": "f"}
    assert table(out / "utt2lang") == {"a-00001000": "cy"}
    assert table(out / "segments") == {"a-00001000": "a 1.0 2.0"}


def test_text_is_written_for_the_utterances_that_have_one(tmp_path):
    wav = write(tmp_path / "a.wav", SPEECH)
    write(tmp_path / "in/wav.scp", f"u {wav}\nv {wav}\n")
    write(tmp_path / "in/text", "u red\n")
    with warnings_of() as said:
        assert table(extract(tmp_path / "in", tmp_path / "out") / "text") == {"u": "red"}
    assert said[0].startswith("text lacks 1 utterance(s)")


@pytest.mark.parametrize(("column", "options"), [(" 1", []), ("", ["--channel", 1])])
def test_a_chosen_channel_gives_a_directory_that_kaldi_accepts(tmp_path, column, options):
    stereo = write(tmp_path / "a.wav", np.column_stack([0 * SPEECH, SPEECH]))
    write(tmp_path / "in/wav.scp", f"mono {write(tmp_path / 'b.wav', SPEECH)}\nrec {stereo}\n")
    write(tmp_path / "in/segments", f"u rec 1 2{column}\nv mono 1 2\n")
    out = extract(tmp_path / "in", tmp_path / "out", *options)
    places = table(out / "wav.scp")
    for recording, start, end in map(str.split, table(out / "segments").values()):
        samples, _ = soundfile.read(places[recording], dtype="int16")
        span = slice(round(16000 * float(start)), round(16000 * float(end)))
        assert_array_equal(samples[span], SPEECH[16000:32000])
    stored = kaldiio.load_scp(str(out / "feats.scp"))
    assert_array_equal(stored["u"], stored["v"])
    cuts = cuts_of(extract(tmp_path / "in", tmp_path / "lhotse", "--format", "lhotse", *options))
    assert_array_equal(32768 * cuts["u"].load_audio()[0], SPEECH[16000:32000])


def test_lost_bandwidth_and_the_wrong_scale_get_one_warning_each(tmp_path):
    write(tmp_path / "in/a.wav", SPEECH, 8000)
    for name in "bc":
        soundfile.write(tmp_path / f"in/{name}.wav", SPEECH.astype(float), 16000, "FLOAT")
    with warnings_of() as said:
        extract(tmp_path / "in", tmp_path / "out")
    rates, scale = said
    assert rates.startswith("working at 8000 Hz: 2 of 3 utterance(s), sampled at up to 16000 Hz")
    assert scale.startswith("2 utterance(s) are far over the full scale of 1")


def test_audio_that_is_not_as_long_as_its_manifest_says_gets_a_warning(tmp_path):
    cut = Recording.from_file(write(tmp_path / "a.wav", SPEECH)).to_cut()
    CutSet.from_cuts([cut]).to_file(tmp_path / "in.jsonl")
    write(tmp_path / "a.wav", SPEECH[:16000])
    with warnings_of() as said:
        assert cuts_of(extract(tmp_path / "in.jsonl", tmp_path / "out"))[0].duration == 1
    assert "differ from their manifest's duration, by up to 2.0 s" in said[0]


def test_a_segments_end_sizes_nothing(tmp_path):
    write(tmp_path / "in/wav.scp", f"rec cat {write(tmp_path / 'a.wav', SPEECH)} |\n")
    write(tmp_path / "in/segments", "u rec 0 1e15\n")
    with pytest.raises(InputError, match="over 24 hours"):
        extract(tmp_path / "in", tmp_path / "out")
