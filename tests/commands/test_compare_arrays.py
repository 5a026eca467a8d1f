"""Experiments on several microphones, with both kinds of back-end."""

import shutil

import numpy as np
import pytest
import soundfile

import frontends
from frontbench.cli import frontbench
from frontbench.experiment import stored_config
from frontends import InputError
from support import call, compare, read_results, speech_like
from tones import SMALL_MODELS, write


def average(samples, rate):
    return samples.mean(axis=0)


def strict_average(samples, rate):
    assert len(samples) > 1
    return samples.mean(axis=0)


def untouched(samples, rate):
    assert samples.ndim == 1
    return samples


average.max_channels = strict_average.max_channels = 8
strict_average.min_channels = 2


def listener(samples, rate):
    """Hears the word only if the first 0.2 s, which have no speech, are quiet."""
    return "yes" if samples[: rate // 5].std() < 0.02 else "no"


def with_opposite_noise(speech, seed):
    """Two microphones whose mean is the speech, (N, 2)."""
    noise = np.random.default_rng(seed).normal(0, 0.1, len(speech))
    return np.column_stack([speech + noise, speech - noise])


def errors(rows):
    return {(row["frontend"], row["condition"]): int(row["errors"]) for row in rows}


def listened(folder, frontends, *options):
    usual = ["--test", folder / "test.csv", "--exp-dir", folder / "exp", "--nj", 1]
    usual += ["--recognizer", f"{__name__}:listener", "--frontends", frontends]
    call(frontbench, "compare", *usual, *options)
    return errors(read_results(folder / "exp"))


def write_table(folder, signals):
    for index, samples in enumerate(signals):
        write(folder / f"u{index}.wav", samples)
    rows = "".join(f"u{index}.wav,yes\n" for index in range(len(signals)))
    write(folder / "test.csv", f"audio,text\n{rows}")


def test_only_an_arrays_front_end_hears_all_microphones(tmp_path, capsys):
    write_table(tmp_path, [with_opposite_noise(speech_like(seed=n), n) for n in range(12)])
    with pytest.raises(InputError, match="--channel, from 0 to 1, or add robust-array"):
        listened(tmp_path, f"{__name__}:untouched")
    found = listened(tmp_path, f"{__name__}:average,{__name__}:untouched")
    assert found == {("none", "clean"): 12, ("untouched", "clean"): 12, ("average", "clean"): 0}
    capsys.readouterr()
    call(frontbench, "transcribe", tmp_path / "exp", tmp_path / "u0.wav", "--system", "average")
    assert capsys.readouterr().out == "u0 yes\n"


def test_the_single_microphone_can_be_chosen(tmp_path):
    speech = speech_like()
    write_table(tmp_path, [np.column_stack([with_opposite_noise(speech, 0), speech])] * 2)
    assert listened(tmp_path, f"{__name__}:average")["none", "clean"] == 2
    assert listened(tmp_path, f"{__name__}:average", "--channel", 2)["none", "clean"] == 0


def test_sets_may_differ_in_their_number_of_microphones(tmp_path):
    write_table(tmp_path, [speech_like(seed=n) for n in range(2)])
    with pytest.raises(InputError, match="needs several microphones"):
        listened(tmp_path, f"{__name__}:strict_average")
    write(tmp_path / "rooms/a.wav", np.pad([[0.5, 0.25]], [(9, 9), (0, 0)]))
    listened(tmp_path, f"{__name__}:strict_average", "--rooms", tmp_path / "rooms")
    experiment = stored_config.read(tmp_path / "exp", "cpu")
    clean, room = experiment.test_sets
    assert room.name == "test_room_array"
    first = experiment.cuts(clean)[0].load_audio()[0]
    for data, gain in ((clean, 1), (room, 0.75)):
        enhanced = experiment.enhanced(experiment.candidates[1], data, "u0")
        np.testing.assert_allclose(enhanced, gain * first, atol=1e-5)


@pytest.fixture
def test(home, tmp_path):
    """The test speech at two microphones."""
    test = shutil.copytree(home / "test", tmp_path / "test")
    for seed, path in enumerate(sorted((test / "wav").iterdir())):
        write(path, with_opposite_noise(soundfile.read(path)[0], seed))
    write(test / "wav.scp", (test / "wav.scp").read_text().replace(str(home), str(tmp_path)))
    return test


def test_one_acoustic_model_serves_all_front_ends(home, test, tmp_path):
    config = write(tmp_path / "shared.yaml", f"{SMALL_MODELS}trained_on: untouched\n")
    names = ",".join(f"{__name__}:{name}" for name in ("untouched", "strict_average"))
    options = ["--test", test, "--config", config, "--snr", 60, "--frontends"]
    found = errors(compare(home, tmp_path / "exp", *options, names))
    assert found["strict_average", "clean"] + 2 < found["untouched", "clean"]
    assert [path.name for path in (tmp_path / "exp/models").iterdir()] == ["untouched"]
    assert not (tmp_path / "exp/features/strict_average/train_clean").exists()
    with pytest.raises(InputError, match=r"plain-fbank gives \d+ features .* takes 39 features"):
        compare(home, tmp_path / "exp", *options, f"{names},plain-fbank")
    with pytest.raises(InputError, match="trained_on: unknown front-end 'untouched'"):
        compare(home, tmp_path / "exp", *options, f"{__name__}:average")


def test_the_plain_network_steers_subband_ica(home, test, tmp_path, capsys):
    exp, options = tmp_path / "exp", ["--test", test, "--snr", 60, "--frontends"]
    with pytest.raises(InputError, match=r"subband-ica: .* Add plain-mfcc"):
        compare(home, exp, *options, "psil,subband-ica")
    quick = write(tmp_path / "ica.yaml", "feature_type: subband-ica\nnum_starts: 2\niterations: 1")
    compare(home, exp, *options, f"plain-mfcc,{quick}")
    assert [path.name for path in (exp / "models").iterdir()] == ["plain-mfcc"]
    experiment = stored_config.read(exp, "cpu")
    system, clean = experiment.systems[1], experiment.test_sets[0]
    model = exp / "models/plain-mfcc/dnn/acoustic_model.npz"
    samples = experiment.cuts(clean)[0].load_audio()
    expected = frontends.create(quick, model=model).extract(samples, 16000)
    found = experiment.backend(system).extractor(system).extract(samples, 16000)
    np.testing.assert_allclose(found, expected, atol=1e-4)
    capsys.readouterr()
    call(frontbench, "transcribe", exp, test / "wav/y-0.wav", "--system", "ica")
    assert capsys.readouterr().out.split() == ["y-0", *experiment.hypotheses(system, clean)["y-0"]]


def test_a_folder_may_have_a_file_for_each_microphone(tmp_path):
    for seed in range(12):
        for number, samples in enumerate(with_opposite_noise(speech_like(seed=seed), seed).T):
            write(tmp_path / f"in/u{seed}.CH{number + 1}.wav", samples)
        write(tmp_path / f"in/u{seed}.txt", "yes")
    found = listened(tmp_path, f"{__name__}:average", "--test", tmp_path / "in")
    assert found == {("none", "clean"): 12, ("average", "clean"): 0}
