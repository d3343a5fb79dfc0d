"""The decorator of every compiled kernel."""

from collections.abc import Callable
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _CacheWithoutCompiler(FunctionCache):
    """Loads machine code without first importing Numba's compiler and SciPy, which would take ten times as long.

    If there is nothing to load, the compiler imports them itself.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, TypeError, OSError):
            # These are Numba's internals, which another release may change.
            return super().load_overload(signature, context)


def kernel(*signatures: Any, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function that releases the GIL, and keep it on disk. The `options` are those of `numba.njit`.

    With `signatures` it is loaded at once, and takes no others. Loading imports the part of Numba behind each NumPy
    function that it calls, so write out reductions such as `np.argmax`, whose part imports SciPy.
    """

    def compiled(function: Callable[..., Any]) -> Any:
        dispatcher = njit(nogil=True, cache=True, **options)(function)
        if dispatcher is function:  # under NUMBA_DISABLE_JIT
            return function
        dispatcher._cache = _CacheWithoutCompiler(function)
        for signature in signatures:
            dispatcher.compile(signature)
        if signatures:
            dispatcher.disable_compile()
        return dispatcher

    return compiled
