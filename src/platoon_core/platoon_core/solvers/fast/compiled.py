"""Compiles the solver's plain Python with numba, once, into a cache outside the installation."""

import functools
import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching
from numba.core.registry import cpu_target
from numba.extending import register_jitable

from platoon_core.radio import superposition
from platoon_core.solvers import powers, problem, recovery, scaling, settling, ties
from platoon_core.solvers.fast import (
    capacity,
    cholesky,
    interior_point,
    newton,
    program,
    senders,
    step_rule,
)
from platoon_core.support.cache import cache_folder

_SHARED = (superposition, problem, scaling, powers, recovery, ties, settling)
_ALLOCATING = (*_SHARED, program, senders, interior_point)
# These only loop over arrays that they are given, so they are inlined and count no references.
_LOOPING = (capacity, cholesky, newton, step_rule)
_ENTRY_POINTS: tuple[Callable[..., Any], ...] = (interior_point.solve, settling.settle)


@functools.cache
def compiled_entry_points() -> list[Callable[..., Any]]:
    """`interior_point.solve` and `settling.settle`, which compile or load at their first call."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return list(_ENTRY_POINTS)
    for module in (*_ALLOCATING, *_LOOPING):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                allocates = module in _ALLOCATING or function is newton.new_system
                options = {"_nrt": allocates, "forceinline": not allocates}
                register_jitable(error_model="numpy", **options)(function)

    if not is_cached():
        print("platoon: compiling the fast solver, which takes about a minute", file=sys.stderr)
    dispatchers: list[Any] = [numba.njit(error_model="numpy")(each) for each in _ENTRY_POINTS]
    for each in dispatchers if _cache_folder() else ():
        each._cache = _SharedCache(each.py_func)  # as `cache=True` sets numba's own
    return dispatchers


def is_cached() -> bool:
    """Whether the code is there for this processor. Computers may share a home folder."""
    folder = _cache_folder()
    return folder is not None and len(list(folder.rglob("*.nbc"))) >= len(_ENTRY_POINTS)


@functools.cache
def _cache_folder() -> Path | None:
    """Named after all that decides the code, and not after where or when it was installed."""
    modules = (*_ALLOCATING, *_LOOPING, sys.modules[__name__])
    tools = [sys.version, numba.__version__, llvmlite.__version__, np.__version__]
    processor = cpu_target.target_context.codegen().magic_tuple()  # as numba's index has it
    content = "\0".join([*tools, *processor, *map(inspect.getsource, modules)])
    base = cache_folder(os.environ.get("NUMBA_CACHE_DIR"))
    return base and base / f"solver-{hashlib.sha256(content.encode()).hexdigest()[:16]}"


class _ContentLocator(caching._CacheLocator):
    """The place of the cache, which follows the content of all the solver's modules.

    numba's own locators go by the entry point's path, and notice changes only in its file.
    """

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> "_ContentLocator":
        return cls()

    def get_cache_path(self) -> str:
        return str(_cache_folder())

    def get_source_stamp(self) -> int:
        return 0  # other sources have another folder

    def get_disambiguator(self) -> str:
        return "0"  # the functions differ in their names


class _SharedCache(caching.FunctionCache):
    """numba's cache, at the place that `_ContentLocator` gives."""

    class _Results(caching.CompileResultCacheImpl):
        _locator_classes: Any = (_ContentLocator,)

    _impl_class = _Results
