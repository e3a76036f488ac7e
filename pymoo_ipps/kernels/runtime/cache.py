"""Compiled code on disk. numba never syncs its files, so a crash can leave them damaged."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class _CheckedFiles(IndexDataCacheFile):
    """Files in which damage is a cache miss. Damaged machine code would crash the process."""

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        with suppress(OSError):  # a full disk costs only the next compilation
            super().save(key, (zlib.crc32(content), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            checksum, content = super().load(key)
            if checksum == zlib.crc32(content):
                stored_key, data = pickle.loads(content)
                return data if stored_key == key else None
        return None


class CheckedCache(FunctionCache):
    """numba's cache with checksums."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _CheckedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Read a kernel without first loading all that numba could compile."""
        return self._load_overload(signature, context)
