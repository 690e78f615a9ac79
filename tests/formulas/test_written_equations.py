import random

import numpy as np
import pytest
from support import algorithms
from support.blocks import Values, prepared, solved

from sphinxcontrib_linnaeus.catalogue.variants import MAX_VARIANTS, variants
from sphinxcontrib_linnaeus.formulas.equations import write
from sphinxcontrib_linnaeus.results.source import AlgorithmError
from sphinxcontrib_linnaeus.systems import transform


def reads_back(body, scheme):
    """With operators as matrices. The calls come back in the order in which they are evaluated."""
    values = Values(**dict.fromkeys(scheme.operators, (3, 3)))
    again = prepared(body, operators=" ".join(name for name in scheme.operators if name in body))
    expected, found = solved(scheme, values), solved(again, values)
    orders = [[]]
    for call in scheme.calls:
        orders = [
            [*order, n]
            for order in orders
            for n, other in enumerate(again.calls)
            if n not in order and other.conjugate == call.conjugate
        ]
    return len(again.calls) == len(scheme.calls) and any(
        np.allclose(np.block([[found[i][j] for j in order] for i in order]), np.block(expected))
        for order in orders
    )


@pytest.mark.parametrize(
    ("body", "count"),
    [
        (algorithms.HEAVY_BALL, 1),
        (algorithms.TRACKING, 1),
        (algorithms.EXTRAGRADIENT, 2),
        (algorithms.INERTIAL, 4),
        ("x[k+1] = proj_C(x[k] - t*F(x[k]))", 2),
        ("x[k+1] = J_A(t, x[k] - 2*t*F(x[k]) + t*F(x[k-1]))", 4),
        (r"x^{k+1} \in x^k - t \partial f(x^{k+1})", 2),
        (algorithms.DOUGLAS_RACHFORD, 8),
        (algorithms.COMPOSED, 8),
        (algorithms.PRIMAL_DUAL, 8),
        (algorithms.MULTIPLIERS, 8),
    ],
)
def test_every_variant_reads_back(body, count):
    scheme = prepared(body)
    found = variants(scheme)
    assert (len(found.variants), found.truncated) == (count, False)
    for variant in found.variants:
        claimed = transform.conjugate(scheme, [function.text for function in variant.conjugated])
        assert reads_back(variant.body, transform.shift(claimed, variant.delays)), variant.body


def test_the_diagram_of_douglas_rachford_is_a_cube():
    found = variants(prepared(algorithms.DOUGLAS_RACHFORD))
    assert len(found.moves) == 12
    for move in found.moves:
        start, end = found.variants[move.start], found.variants[move.end]
        added = set(end.conjugated) - set(start.conjugated)
        expected = (set(), False) if move.kind == "shift" else ({move.function}, True)
        assert (added, start.delays == end.delays) == expected


def test_a_shift_keeps_the_authors_letters():
    assert write(transform.shift(prepared(algorithms.DOUGLAS_RACHFORD), [1, 0])).split(" \\\\\n") == [
        r"x_2^{k+1} &= \operatorname{prox}_{t g}(2 x_1^{k} - x_3^{k})",
        r"x_3^{k+1} &= x_3^{k} + x_2^{k+1} - x_1^{k}",
        r"x_1^{k+1} &= \operatorname{prox}_{t f}(x_3^{k+1})",
    ]


def test_unconnected_calls_have_endless_shifts():
    found = variants(prepared("x[k+1] = x[k] - t*grad_f(x[k])\ny[k+1] = y[k] - t*grad_g(y[k])"))
    assert (len(found.variants), found.truncated) == (MAX_VARIANTS, True)


@pytest.mark.parametrize("seed", range(25))
def test_random_algorithms_read_back(seed):
    scheme = prepared(algorithms.random_body(random.Random(seed)))
    for form in scheme, transform.repeat(scheme, 2):
        assert reads_back(write(form), form)


def test_calls_that_wait_for_each_other_stay_inclusions():
    scheme = prepared(r"x^{k+1} \in x^k - t \partial f(x^{k+1}) - t \partial g(x^{k+1})")
    assert reads_back(write(scheme), scheme)


def test_what_is_not_causal_is_refused():
    scheme = prepared(algorithms.PROXIMAL_GRADIENT)
    for form in transform.conjugate(scheme, {"f"}), transform.shift(scheme, [0, 1]):
        with pytest.raises(AlgorithmError, match="later iteration"):
            write(form)


def test_a_state_that_carries_the_starting_point_is_kept():
    anchored = prepared("x[k+1] = prox_f(t, x[k] + v[k] - x[k-1]/2)\nv[k+1] = v[k]")
    assert "v^{k+1} &= v^{k}" in write(anchored)


def test_the_conjugate_of_a_projection_is_refused():
    with pytest.raises(AlgorithmError, match="no notation"):
        write(transform.conjugate(prepared("x[k+1] = proj_C(x[k] - t*F(x[k]))"), {"C"}))
