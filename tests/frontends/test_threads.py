import numpy as np
import pytest
import torch
from threadpoolctl import threadpool_info, threadpool_limits

import frontends
from frontends.dsp.threads import one_blas_thread, one_torch_thread


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize(("method", "inner"), [("extract", "compute"), ("enhance", "_gains")])
def test_a_front_end_has_one_thread_and_gives_the_others_back(monkeypatch, method, inner):
    extractor, seen = frontends.create("postfilt"), []
    original = getattr(type(extractor), inner)

    def watched(self, samples):
        seen.append(blas_threads())
        return original(self, samples)

    monkeypatch.setattr(type(extractor), inner, watched)
    with threadpool_limits(2, "blas"):
        getattr(extractor, method)(np.random.default_rng(0).normal(0, 0.1, 8000), 16000)
        assert seen == [{1}]
        assert blas_threads() == {2}


def test_calls_that_overlap_restore_the_callers_setting():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert blas_threads() == {1}
        second.__exit__(None, None, None)
        assert blas_threads() == {2}


def test_a_torch_network_has_one_thread_and_gives_the_others_back():
    extractor, seen = frontends.create("robust-stream"), []
    extractor._network.register_forward_hook(lambda *_: seen.append(torch.get_num_threads()))
    samples = np.random.default_rng(0).normal(0, 0.1, 8000)
    with one_torch_thread():
        torch.set_num_threads(2)
        extractor.extract(samples, 16000)
        extractor.enhance(samples, 16000)
        extractor.stream().accept(samples)
        assert (seen, torch.get_num_threads()) == ([1, 1, 1], 2)
