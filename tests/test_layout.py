"""The limits that keep the source easy to find one's way in. `make lint` checks the directions of imports."""

import ast
import re
from collections import Counter

from tests.helpers import ROOT

PACKAGES = ("models", "parsers", "engine", "tables", "validation", "archive", "events", "jobs", "review", "kapma/cli")
SOURCE = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def files_with(pattern):
    """Those with such a string in their code."""
    return {
        path
        for path, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and re.search(pattern, node.value)
    }


def test_a_folder_can_be_read_at_a_glance():
    modules = Counter(path.parent.as_posix() for path in SOURCE)
    assert max(modules.values()) <= 16 and modules["parsers"] <= 6, modules


def test_each_module_says_what_it_is_for():
    assert [path for path, tree in SOURCE.items() if len(ast.get_docstring(tree) or "") < 10] == []


def test_few_imports_stand_inside_functions():
    inside = {
        (path, node.lineno)
        for path, tree in SOURCE.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert len(inside) < 100


def test_sql_stands_only_in_archive_and_events():
    assert {path.parts[0] for path in files_with(r"\b(SELECT|INSERT|PRAGMA|BEGIN IMMEDIATE)\b")} == {
        "archive",
        "events",
    }


def test_only_front_ends_name_flags():
    naming = {path.parts[0] for path in files_with(r"(?<![\w-])--[a-z]{2}")}
    assert "kapma" in naming and not naming & {"engine", "models", "tables"}
