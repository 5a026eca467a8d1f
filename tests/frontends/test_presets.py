"""The presets as names. Each paper's own test file checks that its preset is the printed method."""

import numpy as np
import pytest
from contract_cases import audio_for, create
from lhotse.features.base import FeatureExtractor
from numpy.testing import assert_array_equal

import frontends
from frontends import InputError
from support import speech_like

#: From the papers: sampling rate, frame length, frame shift and the features a frame.
ANALYSES = {
    "paper/ar-spectrogram": (16000, 0.025, 0.01, 2 * 24 * 14),
    "paper/ar-spectrogram-v2": (16000, 0.025, 0.01, 2 * 39 * 14),
    "paper/arma-spectrogram": (16000, 0.025, 0.01, 2 * 24 * 14),
    "paper/arma-spectrogram-v2": (16000, 0.025, 0.01, 2 * 39 * 14),
    "paper/conv-mbfe": (16000, 0.032, 0.01, 66),
    "paper/mbfe": (16000, 0.032, 0.01, 66),
    "paper/pa-pf": (16000, 0.025, 0.01, 13),
    "paper/postfilt": (8000, 0.032, 0.0125, 39),
    "paper/powerfilt": (8000, 0.032, 0.0125, 39),
    "paper/psil": (8000, 0.032, 0.0125, 39),
    "paper/sector-activity": (16000, 0.032, 0.016, 18),
    "paper/std-pf": (16000, 0.025, 0.01, 13),
    "paper/subband-ica": (8000, 0.03, 0.01, 13),
}
every_preset = pytest.mark.parametrize("name", ANALYSES)


def test_presets_are_listed_apart_from_the_names():
    assert frontends.presets() == list(ANALYSES)
    assert not set(frontends.presets()) & set(frontends.names())
    with pytest.raises(InputError, match="Did you mean 'paper/pa-pf'"):
        frontends.create("paper/papf")
    with pytest.raises(InputError, match="paper/psil: epsilon: "):
        frontends.create("paper/psil", epsilon=2)


@every_preset
def test_a_preset_has_its_papers_analysis(name):
    extractor = frontends.create(name)
    config, rate = extractor.config, extractor.config.sampling_rate
    found = (rate, config.frame_length, config.frame_shift, extractor.feature_dim(rate))
    assert found == ANALYSES[name]


@every_preset
@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_preset_works_without_a_file_at_both_rates_and_ignores_padding(name, rate):
    extractor = create(name, sampling_rate=rate)
    samples = audio_for(name, speech_like(1.2, rate))
    features = extractor.extract(samples, rate)
    assert features.shape == (round(1.2 / extractor.frame_shift), extractor.feature_dim(rate))
    padded = np.concatenate([samples, 0 * samples], axis=-1)
    assert_array_equal(extractor.extract(padded, rate)[: len(features)], features)


@every_preset
@pytest.mark.filterwarnings("ignore:the spectrogram model's EM")
def test_a_preset_copes_with_awkward_audio(name):
    extractor = create(name)
    click, tone = np.eye(1, 4000, 100)[0] + 1e-9, np.sin(np.arange(16000) * np.pi / 8)
    for samples in (np.zeros(4000), np.full(4000, 0.5), click, tone, speech_like()[:150]):
        features = extractor.extract(audio_for(name, samples), extractor.config.sampling_rate)
        assert np.isfinite(features).all()


@every_preset
def test_a_yaml_file_can_name_a_preset_for_us_and_for_lhotse(name, tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text(f"feature_type: {name}\nformat_version: 1\ndeltas: 1")
    expected = frontends.create(name, deltas=1)
    assert expected.config.deltas == 1
    assert frontends.create(path, deltas=3).config == frontends.create(name, deltas=3).config
    expected.to_yaml(tmp_path / "whole.yaml")
    for file in (path, tmp_path / "whole.yaml"):
        for found in (frontends.create(file), FeatureExtractor.from_yaml(file)):
            assert type(found) is type(expected)
            assert found.config == expected.config
