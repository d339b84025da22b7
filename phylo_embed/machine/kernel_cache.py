"""Keep compiled kernels on disk."""

import getpass
import hashlib
import logging
import os
import re
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from .jit import Budget, Compiled

_PACKAGE = Path(__file__).parent.parent
_CALLED = ("solver", "topology", "machine")
_LOG = logging.getLogger("phylo_embed")


def wanted_home() -> str:
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(numba.config.CACHE_DIR or usual, "phylo_embed")


@cache
def home() -> str | None:
    """The user's folder for kernels; or if that cannot be written, a private temporary one."""
    with suppress(OSError):
        return _writable(wanted_home(), 0o777)
    with suppress(OSError, KeyError):
        name = f"phylo_embed-{os.getuid() if hasattr(os, 'getuid') else getpass.getuser()}"
        status = os.lstat(folder := _writable(os.path.join(tempfile.gettempdir(), name), 0o700))
        # What is kept there will be run, so nobody else may be able to write it.
        if not hasattr(os, "getuid") or (status.st_uid, status.st_mode & 0o022) == (os.getuid(), 0):
            return folder
    return None


def _writable(folder: str, mode: int) -> str:
    os.makedirs(folder, mode, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def _processor() -> tuple[str, str]:
    """Its name and its features, as Numba compiles for them."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten()
    return name or binding.get_host_cpu_name(), f"{features} {numba.config.ENABLE_AVX}"


@cache
def _folder(layer: str) -> str | None:
    """Named for the processor, for Numba, and for the source of a layer and of those it calls.

    Numba checks only a kernel's own file, so it would go on using a kernel after a change to a
    helper in another. And two processors that write at once can get each other's code.
    """
    name, features = _processor()
    digest = hashlib.sha256(features.encode())
    for source in sorted({x for own in (layer, *_CALLED) for x in _PACKAGE.glob(f"{own}/**/*.py")}):
        digest.update(source.read_bytes())
    own = re.sub(r"[^\w.-]", "_", f"{name}-numba-{numba.__version__}-{digest.hexdigest()[:16]}")
    return (above := home()) and os.path.join(above, own)


def _folder_of(given: Compiled) -> str | None:
    return _folder((given.function.__module__ + ".-").split(".")[1])


def is_kept(given: Compiled) -> bool:
    """Whether an earlier run has compiled this kernel."""
    name = f"{given.function.__module__.rpartition('.')[2]}.{given.function.__name__}"
    folder = _folder_of(given)
    return folder is not None and any(Path(folder).glob(f"*/{name}-*.nbi"))


def keep_on_disk(dispatcher: Any, given: Compiled, is_lean: bool) -> None:
    if (folder := _folder_of(given)) is None:
        _announce(f"{wanted_home()} cannot be written, so every run does (set NUMBA_CACHE_DIR)")
        return
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        with suppress(RuntimeError, OSError, AttributeError):
            dispatcher.enable_caching()
            if is_lean:
                dispatcher._cache = _ForgivingCache(dispatcher._cache)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _announce(when: str) -> None:
    _LOG.warning(f"note: compiling for this kind of job; {when}")


class _ForgivingCache:
    """Numba's own, but a damaged or unwritable file only costs a compilation."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = self._load(signature, context)
            # Two processes that save different variants at once can choose the same file name.
            if found and found.signature.args == tuple(signature):
                return found
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(Exception):
                self._cache.flush()
        Budget.show_compiling()
        _announce("this happens once (phylo-embed compile does it for every kind)")
        return None

    def _load(self, signature: Any, context: Any) -> Any:
        """The short way spares importing Numba's compiler and SciPy, half of a short run."""
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            load = self._cache._load_overload
        except (ImportError, AttributeError, TypeError):
            load = self._cache.load_overload
        return load(signature, context)

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments)
