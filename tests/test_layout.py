"""Rules for the source that the linters do not know."""

import ast
from pathlib import Path

import sphinxcontrib_linnaeus

PACKAGE = Path(sphinxcontrib_linnaeus.__file__).parent
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def test_only_the_table_of_oracles_knows_what_a_projection_permits():
    asking = [
        f"{path.name}:{node.lineno}"
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare)
        and any(isinstance(part, ast.Constant) and part.value == "projection" for part in ast.walk(node))
    ]
    assert asking == []
