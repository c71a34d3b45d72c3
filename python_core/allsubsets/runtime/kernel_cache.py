"""Keeping compiled code between runs. A cache that fails costs time, and nothing else."""

import ast
import hashlib
import inspect
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from platformdirs import user_cache_path

from allsubsets.files import probe

# Its options shape the compiled code, but what it imports does not.
_DECORATOR_FILE = Path(__file__).with_name("jit.py")


def enable_caching(compiled: Any) -> None:
    """As numba's, which checks only the file that defines a function, and trusts what it finds."""
    root = _cache_root()
    if root is None:
        return
    folder = root / _source_key(compiled.py_func)
    # numba reads this setting once, as the cache is made.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        with suppress(OSError, RuntimeError):  # There is no room for the folder.
            kept = _ForgivingCache(compiled.py_func)
            if folder.name in Path(kept.cache_path).parts:  # numba's other places have no key.
                compiled._cache = kept
    finally:
        numba.config.CACHE_DIR = theirs


class _ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):
    """Code is stored with a checksum, and with what it is for: damaged code would crash.

    The index is saved first, so after a failed save it may point at another entry's file.
    """

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        super().save(key, (self._label(key, code), code))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling damaged bytes can raise anything.
            label, code = super().load(key)
            if label == self._label(key, code):
                return pickle.loads(code)
        return None

    def _label(self, key: Any, code: bytes) -> tuple[Any, ...]:
        return key, self._version, self._source_stamp, zlib.crc32(code)

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            index = super()._load_index()
            names = {self._data_name(number + 1) for number in range(len(index))}
            if set(index.values()) == names:
                return index
        return {}


def _source_key(function: Callable[..., Any]) -> str:
    return _digest(Path(inspect.getfile(function)), function.__module__)


@cache
def _digest(path: Path, module: str) -> str:
    """Of a file and of every file of its package that it imports, however indirectly."""
    root = path.parents[module.count(".") + (path.stem == "__init__")]
    package = module.partition(".")[0] if path.parent != root else ""
    files = [path]
    for file in files:
        files += [found for found in _imported(file, root, package) if found not in files]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


@cache
def _imported(file: Path, root: Path, package: str) -> list[Path]:
    """Read from the source, as a constant does not know which module it came from."""
    if file == _DECORATOR_FILE:
        return []
    stems: list[Path] = []
    for node in ast.parse(file.read_bytes()).body:
        if isinstance(node, ast.Import):
            stems += [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = file.parents[node.level - 1] if node.level else root
            stem = start.joinpath(*(node.module or "").split("."))
            stems += [stem, *(stem / alias.name for alias in node.names if stem.is_dir())]
    own = (stem for stem in stems if stem.is_relative_to(root / package))
    paths = (path for stem in own for path in (stem.with_suffix(".py"), stem / "__init__.py"))
    return [path for path in dict.fromkeys(paths) if path.is_file()]


@cache
def _cache_root() -> Path | None:
    """The first cache folder that can be written, or None to compile on every run."""
    chosen = os.environ.get("ALLSUBSETS_CACHE_DIR") or numba.config.CACHE_DIR
    usual = user_cache_path("allsubsets", appauthor=False)
    for folder in filter(None, [chosen, usual, Path(__file__).parent / "__pycache__"]):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            probe(Path(folder))
        except OSError:
            continue
        return Path(folder)
    return None
