"""Numba kernels that compile once per machine, not once per job."""

import fcntl
import functools
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` on its first call, or load it from numba's cache.

    Importing numba costs a third of a second, so jobs that run no kernel do not import it.
    """
    compiled = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            import numba

            compiled = _cached_dispatcher(function)
            with _one_at_a_time():
                compiled.compile(tuple(numba.typeof(argument) for argument in arguments))
        return compiled(*arguments)

    return call


def _cached_dispatcher(function: Callable[..., Any]) -> Any:
    import numba

    jit = numba.njit(cache=True, fastmath={"contract"}, error_model="numpy")
    try:
        return jit(function)
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written.
        numba.config.CACHE_DIR = str(Path(".thermodens", "numba").absolute())  # type: ignore[attr-defined]
        return jit(function)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Of jobs that start together, one compiles while the others wait for its cache entry."""
    path = Path(tempfile.gettempdir(), f"thermodens-compile-{os.getuid()}.lock")
    lock = None
    with suppress(OSError):  # without the lock the worst case is a second compilation
        lock = os.open(path, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o600)
        fcntl.flock(lock, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if lock is not None:
            os.close(lock)
