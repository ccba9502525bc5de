"""Compiles the solver's plain Python with numba, once, into a cache outside the installation."""

import contextlib
import functools
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import register_jitable

from platoon_core import radio
from platoon_core.solvers import problem, recovery, scaling
from platoon_core.solvers.fast import (
    capacity,
    cholesky,
    interior_point,
    newton,
    program,
    step_rule,
)

_ALLOCATING = (radio, problem, scaling, recovery, program, interior_point)
# These only loop over arrays that they are given, so they are inlined and count no references.
_LOOPING = (capacity, cholesky, newton, step_rule)


@functools.cache
def compiled_solve() -> Callable[..., Any]:
    for module in (*_ALLOCATING, *_LOOPING):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                allocates = module in _ALLOCATING or function is newton.new_system
                options = {"_nrt": allocates, "forceinline": not allocates}
                register_jitable(error_model="numpy", **options)(function)

    folder = _cache_folder()
    if not is_cached():
        print("platoon: compiling the fast solver, which takes about a minute", file=sys.stderr)
    config: Any = numba.config
    configured, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        solve: Callable[..., Any] = numba.njit(error_model="numpy", cache=folder is not None)(
            interior_point.solve
        )
    finally:
        config.CACHE_DIR = configured
    return solve


def is_cached() -> bool:
    folder = _cache_folder()
    return folder is not None and any(folder.rglob("*.nbc"))


@functools.cache
def _cache_folder() -> Path | None:
    """Named after all the sources, since numba notices a change only in the entry point's file."""
    sources = "".join(inspect.getsource(module) for module in (*_ALLOCATING, *_LOOPING))
    version = hashlib.sha256(f"{__file__}{sys.version}{numba.__version__}{sources}".encode())
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("NUMBA_CACHE_DIR") or home
    for base in (Path(chosen, "platoon"), Path(tempfile.gettempdir(), f"platoon-{user}")):
        with contextlib.suppress(OSError):
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so never one that another user could have filled.
            if base.stat().st_uid == user and os.access(base, os.W_OK):
                return base / version.hexdigest()[:16]
    return None
