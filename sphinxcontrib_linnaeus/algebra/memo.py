"""Results that are derived from an object, and kept for as long as it lives."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])


def memoized(function: Function) -> Function:
    """Compute a function or a method once for all equal arguments. Callers must not change the result.

    As with `cached_property`, results are kept in the first argument, so a changed copy inherits none.
    """

    @wraps(function)
    def recall(owner: object, *arguments: Any) -> object:
        results, key = vars(owner).setdefault("_memo", {}), (function, arguments)
        if key not in results:
            results[key] = function(owner, *arguments)
        return results[key]

    return cast(Function, recall)
