"""The calling program's settings change no result, and no call changes them."""

import logging
import pickle
import random
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial

import numpy as np
import pytest
import torch
from contract_cases import audio_for, create
from numpy.testing import assert_allclose, assert_array_equal

import frontends
from frontends.robust.inference import gain_function
from support import speech_like

RATE = 16000
SPEECH = speech_like(0.9, noise=0.01)
SPEECH[5000:6000] *= 1e-20  # Its squares underflow.
SPEECH[-3000:] = 0
every_name = pytest.mark.parametrize("name", frontends.names())
networks = pytest.mark.parametrize("name", ["robust-v2", "robust-v3", "robust-stream"])


@contextmanager
def setting(change, value, usual):
    change(value)
    try:
        yield
    finally:
        change(usual)


MODES = {
    "float64": partial(setting, torch.set_default_dtype, torch.float64, torch.float32),
    "bfloat16": partial(setting, torch.set_default_dtype, torch.bfloat16, torch.float32),
    "another device": partial(torch.device, "meta"),
    "inference": torch.inference_mode,
    "autocast": partial(torch.autocast, "cpu"),
    "fast products": partial(setting, torch.set_float32_matmul_precision, "medium", "highest"),
    "NumPy raises": partial(np.errstate, all="raise"),
    "warnings raise": partial(warnings.catch_warnings, action="error"),
}


def host_state():
    return (
        torch.get_rng_state().tolist(),
        np.random.get_state()[1].tolist(),  # noqa: NPY002
        random.getstate(),
        (torch.get_default_dtype(), torch.get_default_device(), torch.get_num_threads()),
        (torch.is_grad_enabled(), torch.is_inference_mode_enabled()),
        (torch.is_autocast_enabled("cpu"), torch.backends.mkldnn.matmul.fp32_precision),
        (np.geterr(), list(warnings.filters), logging.root.level, list(logging.root.handlers)),
    )


def array_results(extractor):
    audio = audio_for(extractor.name, SPEECH)
    results = [extractor.extract(audio, RATE)]
    if hasattr(extractor, "enhance"):
        results.append(extractor.enhance(torch.from_numpy(audio), RATE).numpy())
    streams = [extractor.stream()] if hasattr(extractor, "stream") else []
    streams += [extractor.enhance_stream(RATE)] if hasattr(extractor, "enhance_stream") else []
    for stream in streams:
        results += [stream.accept(audio[:900]), stream.accept(audio[900:]), stream.finish()]
    return results


@cache
def usual_results(name):
    return array_results(create(name))


def assert_usual(name, results):
    for found, expected in zip(results, usual_results(name), strict=True):
        assert_array_equal(found, expected, strict=True)


@every_name
def test_every_mode_gives_the_same_bits_and_is_left_as_it_was(name):
    usual_results(name)
    for mode in MODES.values():
        gain_function.cache_clear()
        with mode():
            before = host_state()
            assert_usual(name, array_results(create(name)))
            assert host_state() == before


@pytest.mark.parametrize("name", ["plain-mfcc", "robust-v2", "robust-stream"])
@pytest.mark.parametrize("mode", MODES)
def test_a_module_made_in_any_mode_gives_the_features_and_then_learns(name, mode):
    waves = torch.from_numpy(SPEECH)[None]
    with MODES[mode]():
        module = create(name).module()
        features, _ = module(waves, [len(SPEECH)])
    # As any layer does, a module takes the host's precision for its products.
    tolerance = 0.5 if mode == "fast products" else 5e-3
    assert_allclose(features[0].detach(), usual_results(name)[0], atol=tolerance, strict=True)
    module(waves.requires_grad_())[0].sum().backward()
    assert all(own.grad.any() for own in (waves, *module.parameters()))


@networks
@pytest.mark.parametrize("is_unpickled", [False, True])
def test_an_extractor_first_used_in_inference_mode_passes_gradients(name, is_unpickled):
    extractor, wave = create(name), torch.tensor(SPEECH, requires_grad=True)
    with torch.inference_mode():
        extractor.extract(SPEECH, RATE)
        if is_unpickled:
            extractor = pickle.loads(pickle.dumps(extractor))
    extractor.extract_batch([wave], RATE)[0].sum().backward()
    assert wave.grad.any()


@networks
def test_loading_a_network_neither_draws_nor_rewinds_random_numbers(name, monkeypatch):
    """Putting the state back would repeat what another thread has drawn meanwhile."""
    before = torch.get_rng_state()
    monkeypatch.setattr(torch, "set_rng_state", lambda state: None)
    create(name).extract(SPEECH, RATE)
    assert torch.equal(torch.get_rng_state(), before)


@every_name
def test_threads_share_an_extractor_and_it_pickles_after_use(name):
    extractor = create(name)
    with ThreadPoolExecutor(3) as threads:
        for results in threads.map(array_results, [extractor] * 3):
            assert_usual(name, results)
    assert_usual(name, array_results(pickle.loads(pickle.dumps(extractor))))
