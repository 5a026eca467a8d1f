"""Tasks for the cluster tests, in a module that a worker imports at once."""

import ctypes
import os
import signal
import time


def outlast_jobs(mark, count):
    """Runs until its job is killed, the first ``count`` times."""
    with mark.open("a") as file:
        file.write("x")
    if len(mark.read_text()) <= count:
        time.sleep(600)
    return mark.name


def hold_the_gil(mark, seconds):
    with mark.open("a") as file:
        file.write("x")
    ctypes.PyDLL(None).sleep(seconds)
    return mark.name


def die(mark, count):
    with mark.open("a") as file:
        file.write("x")
    if len(mark.read_text()) <= count:
        os.kill(os.getpid(), signal.SIGKILL)
    return mark.name
