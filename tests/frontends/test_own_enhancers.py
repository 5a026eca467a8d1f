"""A user's own functions, classes and command lines as enhancers and extractors."""

import pickle
import re
import shlex
import sys
from dataclasses import dataclass

import numpy as np
import pytest
import scipy.signal
import torch
import yaml
from hypothesis import given
from hypothesis import strategies as st
from lhotse import Fbank
from lhotse.dataset import OnTheFlyFeatures
from lhotse.features.base import FEATURE_EXTRACTORS, FeatureExtractor
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends import InputError, registry
from frontends.command_line import CommandLine
from frontends.dsp.resampling import resample
from frontends.enhancers import base
from frontends.enhancers.alignment import find_delay
from frontends.enhancers.lookup import label
from support import ROOT, speech_like, write, write_cuts

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RATE = 16000
CLEAN = speech_like(2, noise=0)
NOISY = CLEAN + np.random.default_rng(1).normal(0, 0.03, len(CLEAN)).astype(np.float32)


class Scaling(frontends.Enhancer):
    def __init__(self, gain=0.5):
        self.gain = gain

    def clean(self, samples, sampling_rate):
        return self.gain * samples


class Calling(frontends.Enhancer):
    def __init__(self, function):
        self.function = function

    def clean(self, samples, sampling_rate):
        return self.function(samples)


class Averaging(frontends.Enhancer):
    name = "averaging"
    min_channels, max_channels = 2, 4

    def clean(self, samples, sampling_rate):
        return samples.mean(axis=0)


def halve(samples, rate):
    return samples / 2


def average(samples, rate):
    return samples.mean(axis=0)


average.min_channels, average.max_channels = 2, 4


def delayed(samples, delay):
    """As long as the input, as from a denoiser that works in frames."""
    return scipy.signal.lfilter([0] * delay + [1], 1, samples)


@pytest.fixture
def own_names():
    known = dict(FEATURE_EXTRACTORS)
    yield
    FEATURE_EXTRACTORS.clear()
    FEATURE_EXTRACTORS.update(known)


def test_stereo_is_cleaned_channel_by_channel_in_its_own_type():
    stereo = torch.tensor(np.stack([NOISY, CLEAN]), dtype=torch.float64)
    found = Scaling().enhance(stereo, RATE, strength=0.5)
    assert found.dtype == torch.float64
    assert_allclose(found, 0.75 * stereo, atol=1e-7)


@pytest.mark.parametrize("name", ["Averaging", "average"])
def test_an_array_gives_one_channel_as_audio_and_as_features(name):
    source, channels = f"{__name__}:{name}", np.stack([NOISY, CLEAN, CLEAN])
    enhancer, mean = frontends.enhancer(source), channels.mean(axis=0)
    assert_allclose(enhancer.enhance(channels, RATE, 0.5), (mean + NOISY) / 2, atol=1e-7)
    assert_array_equal(enhancer.enhance(channels, RATE, 0), NOISY)
    expected = frontends.create(Scaling(1)).extract(mean, RATE)
    assert_allclose(frontends.create(source).extract(channels, RATE), expected, atol=1e-4)
    with pytest.raises(InputError, match="takes 2 to 4 channels, but the audio has 1"):
        enhancer.enhance(NOISY, RATE)


@pytest.mark.parametrize("name", ["halve", "Scaling"])
def test_any_enhancer_is_an_extractor_that_a_yaml_file_rebuilds(name, tmp_path):
    extractor = frontends.create(f"{__name__}:{name}", output="fbank", dynamic_range=20)
    powers = np.exp(frontends.create("plain-fbank").extract(NOISY / 2, RATE))
    expected = np.log(powers + powers.mean(axis=0) / 100)
    path = write(tmp_path / "mine.yaml", yaml.safe_dump(registry.describe(extractor)))
    copies = (pickle.loads(pickle.dumps(extractor)), type(extractor)(extractor.config))
    for made in (extractor, frontends.create(path), *copies):
        assert_allclose(made.extract(NOISY, RATE), expected, atol=1e-4)
    assert_array_equal(frontends.enhancer(path).enhance(NOISY, RATE), NOISY / 2)


def test_settings_tell_enhancers_apart():
    path = f"{__name__}:halve"
    assert registry.settings(frontends.enhancer(path)) == {"function": path}
    assert registry.settings(Scaling(0.3)) == {"function": f"{__name__}:Scaling", "gain": 0.3}
    assert registry.settings(frontends.create(Scaling(0.3)))["gain"] == 0.3


def test_labels(tmp_path):
    file = str(write(tmp_path / "mild.yaml", "feature_type: robust"))
    sources = ["gtcrn", "paper/pa-pf", file, f"{__name__}:halve", f"{__name__}:Averaging"]
    sources += ["/bin/cp {input} {output}", "cp -f {input} {output}"]
    *found, first, second = (label(source, frontends.enhancer(source)) for source in sources)
    assert found == ["gtcrn", "paper/pa-pf", "mild", "halve", "averaging"]
    assert first[:3] == second[:3] == "cp-"
    assert first != second


def test_registered_classes_go_by_their_names(own_names):
    @dataclass(frozen=True, kw_only=True)
    class PeakConfig(frontends.Frontend.config_type):
        exponent: float = 1.0

    @frontends.register
    class Peak(frontends.Frontend):
        name, config_type, static_dim = "peak", PeakConfig, 1

        def compute(self, samples):
            frames = samples.reshape(-1, self.config.hop)
            return np.abs(frames).max(axis=1, keepdims=True) ** self.config.exponent

    found = frontends.create("peak", exponent=2, deltas=1).extract(NOISY, RATE)
    assert found.shape == (200, 2)
    assert found[:, 0].max() == pytest.approx(np.max(NOISY**2))
    Peak.static_dim = 3
    with pytest.raises(InputError, match=r"returned the shape \(200, 1\) .* not \(200, 3\)"):
        Peak().extract(NOISY, RATE)

    frontends.register(Averaging)
    assert isinstance(frontends.enhancer("averaging"), Averaging)
    assert FeatureExtractor.from_dict({"feature_type": "averaging"}).is_multichannel
    assert "peak" not in frontends.names()
    for taken in ("robust-v2", "gtcrn", "kaldi-fbank"):
        with pytest.raises(InputError, match="is taken"):
            frontends.register(type("Mine", (Scaling,), {"name": taken}))


def test_the_manuals_examples_work_as_printed(own_names, tmp_path):
    def examples(page):
        return re.findall(r"(?s)```python\n(.*?)```", (ROOT / f"docs/{page}.md").read_text())

    names = {"__name__": __name__, "samples": NOISY, "sampling_rate": RATE, "Fbank": Fbank}
    names |= {"cuts": write_cuts(tmp_path, [NOISY]), "OnTheFlyFeatures": OnTheFlyFeatures}
    exec("".join([*examples("enhancement"), examples("lhotse")[-1]]), names)
    assert_array_equal(next(iter(names["cuts"])).load_audio()[0], names["cleaned"])
    assert_allclose(frontends.enhancer("average").enhance(np.stack([NOISY] * 2), RATE), NOISY)
    energies = frontends.create("energy").extract(NOISY[:1070], RATE)
    assert energies.shape == (7, 1)
    assert energies[1, 0] == pytest.approx(np.log(np.mean(NOISY[160:320] ** 2)))


def test_an_unknown_name_lists_only_enhancers():
    with pytest.raises(InputError, match=r"Did you mean 'gtcrn'.*deepfilternet") as error:
        frontends.enhancer("gtrcn")
    assert "psil" not in str(error.value)


def test_long_audio_is_heard_in_segments_that_join_without_seams(monkeypatch):
    monkeypatch.setattr(base, "_SEGMENT_SAMPLES", 7000)
    lengths = []

    def watched(samples):
        lengths.append(len(samples))
        return samples / 2

    assert_allclose(Calling(watched).enhance(NOISY, RATE), NOISY / 2, atol=1e-7)
    assert lengths == [6668] * 5  # Five of 7000 would overlap by more than the 5% that is asked.


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: delayed(x, 400), "25 ms late"),
        (lambda x: delayed(x, 1), "0.0625 ms late"),
        (lambda x: np.pad(x, (4800, 0)), "300 ms late"),
        (lambda x: -x, "inverted"),
        (lambda x: 32768 * x, "90 dB louder"),
        (lambda x: x / np.abs(x).max(), "dB louder"),
    ],
)
def test_delay_polarity_and_scale_are_undone_and_told_once(function, message):
    enhancer = Calling(function)
    with pytest.warns(UserWarning, match=message):
        assert_allclose(enhancer.enhance(NOISY, RATE, strength=0.5), NOISY, atol=1e-6)
    assert_allclose(enhancer.enhance(NOISY[::-1], RATE), NOISY[::-1], atol=1e-6)


def test_an_early_result_is_put_back():
    with pytest.warns(UserWarning, match="100 ms early"):
        found = Calling(lambda x: x[1600:]).enhance(NOISY, RATE)
    assert_array_equal(found, np.pad(NOISY[1600:], (1600, 0)))


def test_the_gain_is_that_of_the_speech_however_much_noise_was_removed():
    with pytest.warns(UserWarning, match="12 dB louder"):
        found = Calling(lambda x: 4 * CLEAN).enhance(NOISY, RATE)
    assert_allclose(found, CLEAN, rtol=0.03)


def test_a_quiet_result_is_told_but_kept_since_noise_alone_gives_one():
    with pytest.warns(UserWarning, match="90 dB quieter"):
        assert_array_equal(Scaling(2**-15).enhance(NOISY, RATE), NOISY / 2**15)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: CLEAN,
        lambda x: 0 * x,
        lambda x: scipy.signal.lfilter([0.9, -0.9], [1, -0.8], x),
        lambda x: scipy.signal.filtfilt(*scipy.signal.butter(4, 0.1), x),
        lambda x: np.random.default_rng(5).normal(0, 0.01, len(x)),
    ],
)
def test_what_has_no_delay_is_left_exactly_as_it_is(function):
    assert_array_equal(Calling(function).enhance(NOISY, RATE), function(NOISY).astype(np.float32))


@given(st.integers(-20_000, 20_000), st.sampled_from([1, -1]))
def test_the_delay_of_speech_is_found_in_noise_at_a_rate_with_an_empty_band(delay, sign):
    clean, noisy = (resample(samples, RATE, 48000) for samples in (CLEAN, NOISY))
    if abs(delay) < 5:  # At this bandwidth that is a fraction of a sample.
        delay = 0
    assert find_delay(noisy, sign * np.roll(clean, delay), 48000) == (delay, sign)


def program(folder, body):
    script = write(folder / "my tool.py", f"import sys, wave\n{body}")
    return f"{shlex.quote(sys.executable)} {shlex.quote(str(script))}"


def test_a_command_line_is_aligned_and_resampled(tmp_path):
    late_and_at_8_khz = """
data = memoryview(wave.open(sys.argv[1]).readframes(10**6)).cast("h")[::2].tobytes()
with wave.open(sys.argv[2].removeprefix("--to="), "w") as file:
    file.setparams((1, 2, 8000, 0, "NONE", ""))
    file.writeframes(bytes(160) + data)
"""
    command = program(tmp_path, late_and_at_8_khz) + " {input} --to={output}"
    loud = 20 * resample(NOISY[::4], 4000, RATE)
    enhancer = frontends.enhancer(command)
    with pytest.warns(UserWarning, match="10 ms late"):
        assert_allclose(enhancer.enhance(loud, RATE)[50:-50], loud[50:-50], atol=0.03)
    assert str(tmp_path / "my tool.py") in registry.settings(enhancer).values()


def test_a_command_gets_its_words_unexpanded(tmp_path):
    command = program(tmp_path, "print(sys.argv[2:], wave.open(sys.argv[1]).getnframes())")
    said = CommandLine(command + " {input} $HOME '$(id); *' {x}").text(NOISY, RATE)
    assert said == "['$HOME', '$(id); *', '{x}'] 32000\n"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("cat {input} > {output}", "without a shell"),
        ("cp {input}", "has no {output}"),
        ("touch {output}", "has no {input}"),
        ("cp '{input} {output}", "quotation marks"),
        ("no-such-program {input} {output}", "not a program that can be run"),
        ("cp {output} {input}", "status 1 .*output.wav"),
        ("true {input} {output}", "wrote nothing"),
        ("touch {input} {output}", "wrote no audio"),
    ],
)
def test_a_bad_command_line_is_refused(command, message):
    with pytest.raises(InputError, match=message):
        frontends.enhancer(command).enhance(NOISY, RATE)
