"""Keep compiled kernels on disk so that a damaged file or a full disk costs only a compile.

numba's own files have no checksum, and it takes a reinstall for a change of the source.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """One file for a kernel on one kind of processor. Its folder is named after the source."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def is_filled(self) -> bool:
        """Tell whether a sound file is there."""
        return bool(self._saved())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with suppress(Exception):  # Whatever is wrong with the file, compiling mends it.
            return CompileResult._rebuild(target_context, *pickle.loads(self._saved())[sig])
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        known = {}
        with suppress(Exception):
            known = pickle.loads(self._saved())
        content, path = dumps(known | {sig: cres._reduce()}), self._path()
        scratch = path.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            try:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)

    def _path(self) -> Path:
        machine = sys.implementation.cache_tag, cpu_target.target_context.codegen().magic_tuple()
        digest = hashlib.sha256(repr(machine).encode()).hexdigest()[:12]
        return self._folder / f"{self._name}-{digest}.nbc"

    def _saved(self) -> bytes:
        with suppress(OSError):
            file = self._path().read_bytes()
            digest, content = file[:_DIGEST_BYTES], file[_DIGEST_BYTES:]
            return content if hashlib.sha256(content).digest() == digest else b""
        return b""
