"""Keeping BLAS and torch to one thread while a front-end computes.

Our matrices are small, and some loops multiply several for each frame. When other processes fill
the cores, as Lhotse's jobs do, BLAS's threads wait for each other at every product. A particle
filter is then tens of times slower. Sums also depend on how threads split them, so one thread makes
results repeatable.
"""

import ctypes
import importlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache

import torch
from threadpoolctl import LibController, ThreadpoolController


class SharedSetting:
    """A ``setting`` of the whole process. The first call in makes it, and the last undoes it."""

    def __init__(self, setting: Callable[[], AbstractContextManager[None]]) -> None:
        self._setting = setting
        self._lock = threading.Lock()
        self._undo = ExitStack()
        #: The Python thread of each call under way.
        self._users: list[int] = []
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._lock.acquire,
                after_in_parent=self._lock.release,
                after_in_child=self._forget_other_threads,
            )

    @contextmanager
    def held(self) -> Iterator[None]:
        user = threading.get_ident()
        with self._lock:
            if not self._users:
                self._undo.enter_context(self._setting())
            self._users.append(user)
        try:
            yield
        finally:
            with self._lock:
                self._users.remove(user)
                if not self._users:
                    self._undo.close()

    def _forget_other_threads(self) -> None:
        """Their calls never end in a forked child."""
        self._users = [user for user in self._users if user == threading.get_ident()]
        if not self._users:
            self._undo.close()
        self._lock.release()


@cache
def thread_pools() -> ThreadpoolController:
    # A controller sees only what is loaded, and Numba's loops would load SciPy's own BLAS later.
    importlib.import_module("scipy.linalg")
    return ThreadpoolController()


def _is_shared(pool: LibController) -> bool:
    """MKL, OpenMP and a BLAS that is built on OpenMP have a count for each Python thread."""
    layer = getattr(pool, "threading_layer", None)
    return pool.user_api == "blas" and pool.internal_api != "mkl" and layer != "openmp"


def _resize(pool: LibController, count: int) -> None:
    """Recent threadpoolctl obeys only one thread, but ours take turns to set and to restore."""
    release = getattr(pool, "clear_controlling_thread", lambda force: None)
    release(force=True)
    pool.set_num_threads(count)
    release(force=True)


@contextmanager
def _limited(pools: list[LibController]) -> Iterator[None]:
    larger = [(pool, count) for pool in pools if (count := pool.get_num_threads()) != 1]
    for pool, _ in larger:
        _resize(pool, 1)
    try:
        yield
    finally:
        for pool, count in larger:
            _resize(pool, count)


one_blas_thread = SharedSetting(
    lambda: _limited([pool for pool in thread_pools().lib_controllers if _is_shared(pool)])
).held


@cache
def _mkl_setters() -> list[Callable[[int], int]]:
    """Each sets the calling thread's count, and returns the old one. torch has its own MKL."""
    paths = [pool.filepath for pool in thread_pools().select(internal_api="mkl").lib_controllers]
    libraries = map(ctypes.CDLL, [torch._C.__file__, *paths])
    name = "MKL_Set_Num_Threads_Local"
    return [getattr(library, name) for library in libraries if hasattr(library, name)]


@contextmanager
def one_torch_thread() -> Iterator[None]:
    """For the calling thread alone.

    ``torch.set_num_threads`` would also set the count that any other thread takes, for good, when
    it first uses torch. So this limits the libraries under torch instead.
    """
    torch.get_num_threads()  # A thread's first call sets its counts, and would undo the limit.
    openmp = [pool for pool in thread_pools().lib_controllers if pool.user_api == "openmp"]
    with _limited(openmp):
        counts = [(setter, setter(1)) for setter in _mkl_setters()]
        try:
            yield
        finally:
            for setter, count in reversed(counts):
                setter(count)
