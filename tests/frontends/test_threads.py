import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import frontends
from frontends.dsp.threads import one_blas_thread


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize(("method", "inner"), [("extract", "_compute"), ("enhance", "_gains")])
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
