"""What each name is: an iterate, a constant vector, a number, an operator or an oracle."""

from __future__ import annotations

from collections.abc import Mapping

from ...results.source import Role
from ..names import is_capital, is_greek
from ..syntax import tree as t
from ..syntax.tree import names_in
from .uses import Uses, key


class Roles(Uses):
    def __init__(self, tree: t.Tree, declared: Mapping[str, str]) -> None:
        super().__init__(tree, declared)
        self.vectors: set[str] = set()
        self._find_vectors()

    def of(self, name: t.Name) -> Role:
        """The role of a name that is not the identity or bound. Schedules count as defined."""
        found = key(name)
        if found in self.vectors:
            return "iterate" if found in self.rows else "constant"
        if found in self.rows:
            return "defined"
        if found in self.oracles:
            return "oracle"
        role = self.declared.get(name.name)
        if role == "operator" or not role and self._is_operator(name):
            return "operator"
        return "parameter" if name.offset is None and not name.drifts else "varying"

    def _is_operator(self, name: t.Name) -> bool:
        """A number that differs from node to node is a diagonal operator."""
        found = key(name)
        if found in self.matrices or name.node or found in self.transposed and name.name[0].isupper():
            return True
        return (is_capital(name.name) or name.name == "Op") and found not in self.scalars

    def moves(self, node: t.Node) -> bool:
        """Whether a node is an iterate, defined or not."""
        if not isinstance(node, t.Name) or key(node) not in self.vectors:
            return False
        return key(node) in self.rows or node.offset is not None

    def is_map(self, node: t.Node) -> bool:
        """Whether a node still waits for a vector to act on."""
        if isinstance(node, t.Name):
            found = key(node)
            if found in self.oracles or self.is_identity(node):
                return True
            if found in self.vectors or found in self.scalars or node.offset is not None:
                return False
            rights = (name for row in self.rows.get(found, ()) for name in names_in(row.right))
            return is_capital(node.name) and all(key(name) != found for name in rights)
        if isinstance(node, t.Product):
            return self.is_map(node.factors[-1])
        if isinstance(node, t.Power | t.Quotient):
            return self.is_map(node.left)
        if isinstance(node, t.Sum | t.Group | t.Adjoint | t.Composite):
            return any(map(self.is_map, node.children()))
        return isinstance(node, t.Gradient | t.Prox)

    def _holds_oracle(self, node: t.Node) -> bool:
        if not isinstance(node, t.Name):
            return isinstance(node, t.Gradient | t.Prox) or any(map(self._holds_oracle, node.children()))
        found = key(node)
        defined = found in self.rows and found not in self.vectors and found not in self.scalars
        return (
            found in self.oracles
            or defined
            and node.name[0].isupper()
            and any(map(self.acts, self.rows[found]))
        )

    def is_vector(self, node: t.Node) -> bool:
        if isinstance(node, t.Name):
            return node.bound or key(node) in self.vectors
        if isinstance(node, t.Product):
            if any(map(self.is_vector, node.factors)):
                return True
            return any(map(self._holds_oracle, node.factors[:-1])) and not self.is_map(node.factors[-1])
        if isinstance(node, t.Norm | t.Inner | t.Value | t.Prox):
            return False
        if isinstance(node, t.Quotient):
            return self.is_vector(node.left)
        return isinstance(node, t.Argmin | t.Mixing) or any(map(self.is_vector, node.children()))

    def _expect(self, node: t.Node) -> None:
        """Mark the names that must be vectors for `node` to be one."""
        if isinstance(node, t.Name):
            other = (
                node.name in self.declared
                or key(node) in self.oracles
                or key(node) == self.tree.indexing.letter
            )
            if not (other or node.bound or self.is_identity(node)):
                self.vectors.add(key(node))
        elif isinstance(node, t.Sum | t.Group | t.Row):
            for child in node.children():
                self._expect(child)
        elif isinstance(node, t.Quotient | t.Power):
            self._expect(node.left)
        elif isinstance(node, t.Mixing):
            self._expect(node.right)
        elif isinstance(node, t.Product):
            for factor in [f for f in node.factors if self.is_vector(f)] or self._vector_among(node.factors):
                self._expect(factor)
        elif isinstance(node, t.Argmin):
            for inner in t.walk(node.inner):
                if isinstance(inner, t.Inner | t.Value | t.Norm) and t.has_variable(inner):
                    for side in inner.children()[: 1 + isinstance(inner, t.Inner)]:
                        self._expect(side)

    def _vector_among(self, factors: tuple[t.Node, ...]) -> list[t.Node]:
        """An oracle's argument; or the last factor, unless that is a Greek step, as in g_k α."""
        for first, second in zip(factors[-2::-1], factors[::-1], strict=False):
            if isinstance(second, t.Group) and self._holds_oracle(first) and not self.is_map(second):
                return [second]
        named = [factor for factor in factors if not isinstance(factor, t.Number)]
        last = named[-1] if named else None
        if isinstance(last, t.Name) and is_greek(last.name) and last.offset is None:
            names = (factor for factor in named if isinstance(factor, t.Name))
            named += [name for name in names if name.offset is not None and not is_greek(name.name)]
        return named[-1:]

    def _find_vectors(self) -> None:
        """A row is a vector's if it calls an oracle or holds a vector; then so is each of its terms."""
        rows, targets = self.tree.rows, self.targets
        waiting = dict.fromkeys(range(len(rows)))
        found: list[int] = []
        #: The rows that each name stands in, so that only those are looked at again.
        holding: dict[str, list[int]] = {}
        for number, row in enumerate(rows):
            for name in names_in(row):
                holding.setdefault(key(name), []).append(number)
        queue = list(waiting)[::-1]
        while queue:
            while queue:
                number = queue.pop()
                if number in waiting and self.is_vector(rows[number]):
                    del waiting[number]
                    found.append(number)
                    self.vectors.add(key(targets[number]))
                    queue += holding[key(targets[number])]
            before = set(self.vectors)
            if not self.vectors:
                latin = [name for name in targets if not is_greek(name.name) and not is_capital(name.name)]
                self.vectors.update(map(key, latin or targets))
            for number in sorted(found):
                self._expect(rows[number])
            found.clear()
            for new in sorted(self.vectors - before):
                for number in (n for n in holding[new] if n in waiting and key(targets[n]) == new):
                    del waiting[number]
                    self._expect(rows[number])
            queue = [number for new in sorted(self.vectors - before) for number in holding[new]]
        for number in waiting:
            row, target = rows[number], targets[number]
            schedule = target.offset is not None and target.name[0] != "W"
            if (schedule or not target.name[0].isupper()) and not self.acts(row):
                self.mark_scalars(row)
