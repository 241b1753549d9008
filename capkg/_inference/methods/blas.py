"""Holds linear algebra to one thread.

Matrices this small gain nothing from threads, and their number would change the bits.
"""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager:
    """Return a context in which every BLAS library that is loaded has one thread."""
    return _controller(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _controller(modules: int) -> ThreadpoolController:
    """Find the libraries, which takes milliseconds. Only an import can bring a new one."""
    return ThreadpoolController()
