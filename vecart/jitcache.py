"""numba's disk cache, quicker to load and aware of helpers in other files.

This is the one module that leans on numba's internals. If they move, it fails to import and
`jit` falls back to the plain cache.
"""

import os
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime.nrt import rtsys


class KernelCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all of its compiler, and scipy.linalg: half a second a process.
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            # A full disk or a damaged index costs the next run a compile, and no more.
            self.disable()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba watches only the kernel's own file, and would keep a changed helper's old code."""
        files = {
            value.py_func.__code__.co_filename
            for value in self._py_func.__globals__.values()
            if isinstance(value, Dispatcher)
        }
        changed = sorted(os.path.getmtime(file) for file in files if os.path.exists(file))
        return super()._index_key(signature, codegen), tuple(changed)
