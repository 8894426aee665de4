"""What keeps the code easy to find one's way in."""

import ast
from collections import Counter
from pathlib import Path

import airslack

SOURCE, TESTS = Path(airslack.__file__).parent, Path(__file__).parents[1]


def test_each_test_file_is_named_after_a_module_or_a_package():
    tests = [path.relative_to(TESTS) for path in TESTS.rglob("test_*.py")]
    mirrored = (
        SOURCE / p.parent / p.stem.removeprefix("test_") for p in tests if p.parts[0] != "product"
    )
    assert [p for p in mirrored if not (p.is_dir() or p.with_suffix(".py").is_file())] == []


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for path in SOURCE.rglob("*.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef)
    )
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []
