"""Catching frontbench's warnings, which do not reach pytest's handler once a command has run."""

import logging
from contextlib import contextmanager


@contextmanager
def warnings_of():
    """Gives a list, which fills with their messages."""
    messages, handler = [], logging.Handler(logging.WARNING)
    handler.emit = lambda record: messages.append(record.getMessage())
    logging.getLogger("frontbench").addHandler(handler)
    try:
        yield messages
    finally:
        logging.getLogger("frontbench").removeHandler(handler)
