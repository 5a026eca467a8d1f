"""Keeping BLAS and torch to one thread while a front-end computes.

Our matrices are small, and some loops multiply several for each frame. When other processes fill
the cores, as Lhotse's jobs do, BLAS's threads wait for each other at every product. A particle
filter is then tens of times slower.
"""

import importlib
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import torch
from threadpoolctl import ThreadpoolController


@cache
def thread_pools() -> ThreadpoolController:
    # A controller sees only what is loaded, and Numba's loops would load SciPy's own BLAS later.
    importlib.import_module("scipy.linalg")
    return ThreadpoolController()


class _SharedLimit:
    """The limit holds for the whole process, so the last Python thread to leave lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._limit = ExitStack()
        self._users = 0

    @contextmanager
    def held(self) -> Iterator[None]:
        pools = thread_pools()
        with self._lock:
            if self._users == 0:
                self._limit.enter_context(pools.limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._limit.close()


one_blas_thread = _SharedLimit().held


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """Sums depend on how threads split them, so one thread also makes results repeatable."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
