"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

# Kernels allocate nothing, so numba's reference counting, which would cost more than their work, is off.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return register_jitable(**_OPTIONS)(function)


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk for later runs."""
    # numba notices an edit to this function's file but not to its callees'; the name is part of its cache key.
    function.__qualname__ += f"_{_SOURCE_DIGEST}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to
        return numba.njit(nogil=True, **_OPTIONS)(function)


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[str], None]) -> None:
        self.tell = notify  # `notify` is the listener's own method
        self.told = False

    def on_start(self, event: event.Event) -> None:
        if not self.told:
            self.told = True
            self.tell("Compiling the planner, which takes about half a minute. Later runs start at once.")

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def compile_notice(notify: Callable[[str], None]) -> Iterator[None]:
    """Tell the user, once, if anything inside has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        yield
