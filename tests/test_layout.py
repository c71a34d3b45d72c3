"""The rules of the source tree that import-linter cannot hold."""

import ast
from collections import Counter

from allsubsets.spec.models import MODELS
from tests.support import ROOT

FILES = [
    *(ROOT / "python_core").rglob("*.py"),
    *(ROOT / "xl_addin" / "allsubsets_excel").rglob("*.py"),
]
TREES = {path: ast.parse(path.read_text("utf-8")) for path in FILES}


def nodes(kind):
    return [(p, n) for p, tree in TREES.items() for n in ast.walk(tree) if isinstance(n, kind)]


def test_no_folder_is_crowded():
    modules = Counter(path.parent for path in FILES if not path.name.startswith("__"))
    assert {folder: count for folder, count in modules.items() if count > 16} == {}


def test_each_folder_says_what_it_is_for():
    folders = {path.parent for path in FILES}
    assert [f for f in folders if not ast.get_docstring(TREES[f / "__init__.py"])] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_nothing_asks_which_family_it_has():
    asking = [
        f"{path.name}:{node.lineno}"
        for path, node in nodes(ast.Compare)
        if any(isinstance(part, ast.Constant) and part.value in MODELS for part in ast.walk(node))
        and any(isinstance(part, ast.Attribute) and part.attr == "model" for part in ast.walk(node))
    ]
    assert asking == []
