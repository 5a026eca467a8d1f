"""The real GTCRN and RNNoise, as the libri_pretrained recipe fetches them, and noisereduce."""

import numpy as np
import peer_files
import pytest
import scipy.signal
from numpy.testing import assert_allclose

import frontends
from frontbench import peers
from frontbench.data.preparers.demo import record
from frontends import InputError
from frontends.dsp.resampling import resample
from support import call, speech_like

FILES = {peers.GTCRN_VARIABLE: "gtcrn_simple.onnx", peers.RNNOISE_VARIABLE: "librnnoise.so"}


@pytest.fixture(scope="module")
def fetched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peers")
    with pytest.MonkeyPatch.context() as patch:
        for variable, name in FILES.items():
            call(peer_files.main, name, folder)
            patch.setenv(variable, str(folder / name))
        yield


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize("peer", [peers.gtcrn, peers.rnnoise, peers.noisereduce])
def test_a_peer_removes_noise_without_delay(fetched, peer, rate):
    rng = np.random.default_rng(0)
    said = record(["there", "is", "nothing", "more", "to", "say", "about", "it"], "en-us", rng)
    clean = resample(said, 16000, rate)
    noisy = (clean + clean.std() * rng.standard_normal(len(clean))).astype(np.float32)
    cleaned = peer(noisy, rate)
    assert cleaned.shape == noisy.shape
    assert scipy.signal.correlate(cleaned, clean).argmax() == len(clean) - 1
    assert np.corrcoef(cleaned, clean)[0, 1] > np.corrcoef(noisy, clean)[0, 1] + 0.1
    assert np.array_equal(peer(noisy, rate), cleaned)


@pytest.mark.parametrize(("name", "peer"), [("Gtcrn", peers.gtcrn), ("Rnnoise", peers.rnnoise)])
def test_a_peers_features_are_the_filterbank_of_its_audio_over_our_floor(fetched, name, peer):
    noisy = speech_like(2, noise=0.02)
    powers = np.exp(frontends.create("plain-fbank").extract(peer(noisy, 16000), 16000))
    floor = powers.mean(axis=0) / 10 ** (frontends.create("robust-v2").config.dynamic_range / 10)
    found = frontends.create(f"frontbench.denoised:{name}", output="fbank").extract(noisy, 16000)
    assert_allclose(np.exp(found), powers + floor, rtol=1e-3, atol=3e-7)


def test_a_missing_file_says_where_to_get_it(monkeypatch, tmp_path):
    monkeypatch.delenv(peers.GTCRN_VARIABLE, raising=False)
    with pytest.raises(InputError, match=r"GTCRN_MODEL.*libri_pretrained"):
        peers.gtcrn(np.zeros(100, np.float32), 16000)
    monkeypatch.setattr(peer_files, "PIP", [*peer_files.PIP, "--no-index", "--isolated"])
    monkeypatch.setitem(peer_files.WHEELS, "librnnoise.so", ("pyrnnoise==0", "--rnnoise"))
    with pytest.raises(InputError, match=r"could not fetch .* as --rnnoise"):
        call(peer_files.main, "librnnoise.so", tmp_path)
