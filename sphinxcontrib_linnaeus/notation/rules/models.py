"""The minimum of a quadratic model that has a Hessian, written as the linear system that it is."""

from ..limits import refuse
from ..syntax import tree as t
from .draft import Draft


def _centre(step: t.Node) -> list[tuple[int, t.Node]] | None:
    """Return the terms of p, if a node is the variable minus p."""
    (sign, first), *rest = t.terms_of(t.ungroup(step))
    plain = sign > 0 and isinstance(first, t.Name) and first.bound
    return [(-s, term) for s, term in rest] if plain and not any(t.has_variable(n) for _, n in rest) else None


def _quadratic_form(core: t.Node) -> tuple[t.Node, t.Node | None, list[t.Node]] | None:
    """Return u, v and the factors of M for uᵀMv or ‖u‖²_M, and u, None and g for ⟨g, u⟩."""
    if isinstance(core, t.Power) and t.is_number(core.right, 2) and isinstance(norm := core.left, t.Norm):
        matrix = t.group(norm.metric) if norm.metric else t.Name(norm.place, "I", "I")
        return None if norm.kind else (norm.inner, norm.inner, [matrix])
    if not isinstance(core, t.Inner):
        return None
    fixed, moving = sorted(core.children(), key=t.has_variable)
    if not t.has_variable(fixed):
        return moving, None, [t.group(fixed)]
    bare, weighted = sorted(core.children(), key=lambda side: len(t.factors_of(side)))
    *factors, last = (f for factor in t.factors_of(weighted) for f in t.factors_of(factor))
    return (
        None if any(map(t.has_variable, factors)) else (bare, last, factors or [t.Name(core.place, "I", "I")])
    )


def minimise_models(draft: Draft) -> Draft:
    """Replace argmin ⟨g, x - p⟩ + ½ (x - p)ᵀH(x - p) by p - H⁻¹g."""
    return draft.rewritten(_minimiser) if draft.has(t.Derivative) else draft


def _minimiser(node: t.Node) -> t.Node | None:
    if not isinstance(node, t.Argmin):
        return None
    terms = [pair for pair in t.terms_of(t.ungroup(node.inner)) if t.has_variable(pair[1])]
    if not any(t.holds(term, t.Derivative) for _, term in terms):
        return None
    hint = r"Write the model as g^T d + \frac12 d^T H d over all d, or add :no-classify:."
    refusal = refuse(
        "a Hessian or a Jacobian stands in an argmin of more than a quadratic model", hint, node.place
    )
    place, slopes, curves, centres = node.place, [], [], []
    for sign, term in terms:
        *weights, core = t.factors_of(term)
        form = None if any(map(t.has_variable, weights)) else _quadratic_form(core)
        if not form or (centre := _centre(form[0])) is None or form[1] and _centre(form[1]) != centre:
            raise refusal
        if form[1]:
            curves.append((sign, t.product([t.whole(2, place), *weights, *form[2]])))
            centres.append(centre)
        else:
            slopes.append((sign, t.product([*weights, *form[2]])))
    convex = all(sign > 0 for sign, _ in curves) and not node.maximum
    if node.over or not (slopes and curves and convex) or any(other != centres[0] for other in centres):
        raise refusal
    step = t.application(t.inverse(t.Sum(place, tuple(curves))), t.Sum(place, tuple(slopes)))
    return t.Sum(place, (*centres[0], (-1, step)))
