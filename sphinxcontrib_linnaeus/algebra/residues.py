"""Random points of prime fields, the same in every run."""

import sys
from collections.abc import Mapping
from functools import cache
from hashlib import blake2b

from .scalar import Scalar, names_of


@cache
def random_number(name: str) -> int:
    """Return sixty bits that are as good as random."""
    return int.from_bytes(blake2b(name.encode(), digest_size=8).digest()) >> 4


def residue(value: Scalar, prime: int, point: Mapping[str, int] | None = None) -> int:
    """Evaluate modulo a prime, with each symbol at its number in `point`, or else at its own random one."""
    at = [point[n] if point and n in point else random_number(n) for n in names_of(value.numerator.context())]
    inverse = 1 if value.denominator.is_one() else pow(int(value.denominator(*at)), -1, prime)
    return int(value.numerator(*at)) * inverse % prime


#: flint's `nmod` needs a modulus that fits a machine word, and WebAssembly's has 32 bits.
PRIME = 2**61 - 1 if sys.maxsize > 2**32 else 2**32 - 5
