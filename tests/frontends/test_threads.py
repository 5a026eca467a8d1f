import os
import re
import threading
from concurrent.futures import ThreadPoolExecutor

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


def torch_threads():
    """The counts of OpenMP, and of MKL if torch has it."""
    counts = re.findall(
        r"(?:omp|mkl)_get_max_threads\(\) : (\d+)", torch.__config__.parallel_info()
    )
    return {torch.get_num_threads(), *map(int, counts)}


def in_new_thread(function):
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function).result()


@pytest.fixture
def two_threads():
    default = in_new_thread(torch.get_num_threads)
    with one_torch_thread(), threadpool_limits(2, "blas"):
        torch.set_num_threads(2)
        yield
        torch.set_num_threads(default)


def test_calls_that_overlap_restore_the_callers_setting(two_threads):
    first, second = one_blas_thread(), one_blas_thread()
    with ThreadPoolExecutor(1) as other:
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        assert blas_threads() == {1}
        other.submit(second.__exit__, None, None, None).result()
        assert blas_threads() == {2}


def test_a_torch_network_has_one_thread_and_gives_the_others_back(two_threads):
    extractor, seen = frontends.create("robust-stream"), []
    before = torch_threads()
    extractor._network.register_forward_hook(lambda *_: seen.append(torch_threads()))
    samples = np.random.default_rng(0).normal(0, 0.1, 16000)
    extractor.extract(samples, 16000)
    in_new_thread(lambda: extractor.enhance(samples, 16000))
    extractor.stream().accept(samples)
    assert (seen, torch_threads()) == ([{1}] * len(seen), before)
    assert len(seen) >= 3


def test_a_thread_that_starts_during_a_call_keeps_torchs_threads(two_threads):
    with one_torch_thread():
        assert in_new_thread(torch.get_num_threads) == 2


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_during_another_threads_call_gets_its_threads_back(two_threads):
    has_entered, may_leave = threading.Event(), threading.Event()

    def call():
        with one_blas_thread():
            has_entered.set()
            may_leave.wait()

    with ThreadPoolExecutor(1) as other:
        other.submit(call)
        has_entered.wait()
        if (child := os.fork()) == 0:
            with one_blas_thread():
                during = blas_threads()
            os._exit((during, blas_threads()) != ({1}, {2}))
        may_leave.set()
    assert os.waitpid(child, 0)[1] == 0
