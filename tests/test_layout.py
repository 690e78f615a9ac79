"""Rules for the source that the linters do not know."""

import ast
from collections import Counter
from pathlib import Path

import sphinxcontrib_linnaeus

PACKAGE = Path(sphinxcontrib_linnaeus.__file__).parent
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def test_one_name_means_one_type():
    names = Counter()
    for node in (node for tree in TREES.values() for node in tree.body):
        if isinstance(node, ast.ClassDef):
            names[node.name] += 1
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            name = node.targets[0].id
            names[name] += name[0].isupper() and not name.isupper()
    assert names["Scheme"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_table_of_oracles_knows_what_a_projection_permits():
    asking = [
        f"{path.name}:{node.lineno}"
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare)
        and any(isinstance(part, ast.Constant) and part.value == "projection" for part in ast.walk(node))
    ]
    assert asking == []
