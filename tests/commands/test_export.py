"""``frontbench export`` and ``export_onnx``, in the real runtimes against ``enhance``."""

import numpy as np
import onnx
import onnxruntime
import pytest
import sherpa_onnx
import torch
from numpy.testing import assert_allclose

import frontends
from frontbench.cli.export import export
from support import ROOT, call, speech_like

RATE, HOP = 16000, 256
NOISY = speech_like(2, noise=0.01)
NOISY[9000:12000] = 0


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """A YAML file of other weights, and their model for sherpa-onnx."""
    folder, module = tmp_path_factory.mktemp("tuned"), frontends.create("robust-stream").module()
    with torch.no_grad():
        module.network.places *= 2
    module.save(folder / "tuned.npz")
    config, model = folder / "frontend.yaml", folder / "model.onnx"
    config.write_text(f"feature_type: robust-stream\nweights: {folder / 'tuned.npz'}\n")
    call(export, config, model, "--for", "sherpa-onnx", "--strength", 0.9)
    return config, model


def sherpas_config(model):
    gtcrn = sherpa_onnx.OfflineSpeechDenoiserGtcrnModelConfig(model=str(model))
    return sherpa_onnx.OfflineSpeechDenoiserModelConfig(gtcrn=gtcrn, num_threads=1)


def test_sherpas_offline_denoiser_gives_our_audio(tuned):
    config, model = tuned
    options = sherpa_onnx.OfflineSpeechDenoiserConfig(model=sherpas_config(model))
    found = sherpa_onnx.OfflineSpeechDenoiser(options).run(NOISY, RATE)
    assert (found.sample_rate, len(found.samples)) == (RATE, len(NOISY))
    expected = frontends.create(config).enhance(NOISY, RATE, 0.9)
    # Its last frame mirrors the audio, where ours has zeros.
    assert_allclose(found.samples[:-HOP], expected[:-HOP], atol=1e-4)
    assert (
        np.abs(frontends.create("robust-stream").enhance(NOISY, RATE, 0.9) - expected).max() > 1e-3
    )


def test_sherpas_online_denoiser_gives_our_audio(tuned):
    config, model = tuned
    options = sherpa_onnx.OnlineSpeechDenoiserConfig(model=sherpas_config(model))
    denoiser = sherpa_onnx.OnlineSpeechDenoiser(options)
    results = [*(denoiser.run(piece, RATE) for piece in NOISY.reshape(-1, 320)), denoiser.flush()]
    found = np.hstack([result.samples for result in results])
    assert_allclose(found, frontends.create(config).enhance(NOISY, RATE, 0.9), atol=1e-4)


def test_a_model_holds_no_paths_and_suits_the_oldest_onnxruntime(tuned):
    config, path = tuned
    for text in (str(ROOT), str(config.parent), "site-packages", '.py"'):
        assert text.encode() not in path.read_bytes()
    model = onnx.load(path)
    onnx.checker.check_model(model, full_check=True)
    assert model.ir_version <= 9  # The limits of onnxruntime 1.17.
    assert [(own.domain, own.version <= 20) for own in model.opset_import] == [("", True)]


def test_onnxruntime_gives_our_audio_one_hop_late_whatever_the_hosts_modes(tmp_path, capfd):
    extractor, hop = frontends.create("robust-stream", sampling_rate=8000), HOP // 2
    torch.set_default_dtype(torch.float64)
    try:
        with torch.inference_mode(), torch.autocast("cpu"), torch.device("meta"):
            extractor.export_onnx(tmp_path / "model.onnx")
    finally:
        torch.set_default_dtype(torch.float32)
    assert capfd.readouterr() == ("", "")
    session = onnxruntime.InferenceSession(tmp_path / "model.onnx")
    samples_shape, state_shape = (own.shape for own in session.get_inputs())
    assert (samples_shape, state_shape) == ([hop], [2 * hop + 8002])
    samples = np.pad(NOISY[: 120 * hop], (3 * hop, hop))
    state, results = np.zeros(state_shape, np.float32), []
    for piece in samples.reshape(-1, hop):
        cleaned, state = session.run(["cleaned", "next_state"], {"samples": piece, "state": state})
        results.append(cleaned)
    expected = extractor.enhance(samples, 8000, strength=1)
    assert_allclose(np.hstack(results)[hop:], expected[:-hop], atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["robust-v2", "new.onnx"], "robust-v2 looks seconds ahead.*Export robust-stream"),
        (["robust-v3", "new.onnx"], "robust-v3 looks seconds ahead"),
        (["afe", "new.onnx"], "afe: cannot be exported, as it is not robust-stream"),
        (["tuned.npz", "new.onnx"], "holds weights only. Give a YAML file"),
        (["robust-stream", "mine.onnx"], "mine.onnx: exists"),
        (["robust-stream", "absent/new.onnx"], "absent: is no folder"),
        (["robust-stream", "new.onnx", "--sampling-rate", 16], "Give it in Hz"),
        (["robust-stream", "new.onnx", "--sampling-rate", 384000], "too large"),
    ],
)
def test_a_refusal_leaves_the_folder_as_it_was(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.onnx").write_text("mine")
    with pytest.raises(frontends.InputError, match=message):
        call(export, *arguments)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.onnx", "mine")]
