"""The decorator that compiles kernels, with a disk cache that is neither stale nor required.

numba's own cache misses edits to helpers in other files, and raises where no folder is writable.
So each module gets a folder named after its source and that of the kernel modules it imports.
"""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

_KERNELS = Path(__file__).parent


def _sources(path: Path, found: dict[Path, bytes]) -> dict[Path, bytes]:
    if path not in found and path.is_file():
        found[path] = path.read_bytes()
        for module in re.findall(rb"^from drylands\.kernels\.(\w+) import", found[path], re.MULTILINE):
            _sources(_KERNELS / f"{module.decode()}.py", found)
    return found


@functools.cache
def _cache_folder(source_file: str) -> str | None:
    digest = hashlib.sha256(b"".join(_sources(Path(source_file), {}).values())).hexdigest()[:12]
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    roots = [Path(chosen)] if chosen else [_KERNELS / "__pycache__", platformdirs.user_cache_path("drylands")]
    for root in roots:
        folder = root / f"{Path(source_file).stem}-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit(nogil=True, cache=True)`, bare or with further options.

    Division follows NumPy's rules, because Python's check for zero stops loops from vectorising.
    """
    if function is None:
        return functools.partial(kernel, **options)
    folder = _cache_folder(function.__code__.co_filename)
    # numba reads this setting once, as it decorates.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        return numba.njit(nogil=True, cache=folder is not None, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
