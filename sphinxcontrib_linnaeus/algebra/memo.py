"""Results that are derived from an immutable object, and kept for as long as it lives."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar


@dataclass(frozen=True, eq=False)
class HasMemo:
    #: `dataclasses.replace` starts a new one, so a changed copy inherits nothing.
    memo: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False, repr=False)


Owner = TypeVar("Owner", bound=HasMemo)
Result = TypeVar("Result")


def memoized(function: Callable[[Owner], Result]) -> Callable[[Owner], Result]:
    """Compute a function once for each object. Callers must not change the result."""

    @wraps(function)
    def recall(owner: Owner) -> Result:
        if function not in owner.memo:
            owner.memo[function] = function(owner)
        result: Result = owner.memo[function]
        return result

    return recall
