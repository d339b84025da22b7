"""docs/architecture.md says that imports run one way."""

import ast
from collections import Counter
from functools import cache

from cases import ROOT

PACKAGE = ROOT / "phylo_embed"
LAYERS = [
    *(
        "_version",
        "patterns",
        "errors",
        "tree",
        "machine",
        "topology",
        "adapters",
        "prepare",
        "weights",
        "solver",
    ),
    *("search", "pair", "many", "render", "api", "__init__", "cli", "__main__"),
]


@cache
def sources():
    return {x: ast.parse(x.read_text(encoding="utf-8")) for x in PACKAGE.rglob("*.py")}


def imports():
    """Yield each module's path within the package, and a module that it imports."""
    for path, tree in sources().items():
        own = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom | ast.Import):
                level = getattr(node, "level", 0)
                start = ("phylo_embed", *own[:-level]) if level else ()
                for alias in node.names:
                    dotted = filter(None, (getattr(node, "module", None), alias.name))
                    yield own, (*start, *".".join(dotted).split("."))


def test_imports_run_one_way():
    for own, other in imports():
        if other[0] == "phylo_embed":
            assert LAYERS.index((*other, "__init__")[1]) <= LAYERS.index(own[0]), (own, other)


def test_commands_do_their_work_through_the_public_interface():
    used = {other[1:2] for own, other in imports() if own[0] == "cli" and other[0] == "phylo_embed"}
    assert used == {(), ("cli",), ("_version",), ("errors",), ("render",), ("api",)}


def test_each_library_stays_in_its_place():
    users = {}
    for own, other in imports():
        users.setdefault(other[0], set()).add("/".join(own[: 1 + (own[0] == "render")]))
    assert users["numba"] == {"machine"}
    assert users["dendropy"] == {"adapters"}
    assert users["ete3"] == {"adapters", "render/ete"}
    assert users["matplotlib"] == {"render/figures", "api"}
    assert users["jinja2"] == {"render/page"}


def test_no_two_classes_share_a_name():
    trees = sources().values()
    names = Counter(x.name for tree in trees for x in ast.walk(tree) if isinstance(x, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_test_folders_mirror_the_package():
    for path in ROOT.glob("tests/*/**/test_*.py"):
        assert (PACKAGE / path.parent.relative_to(ROOT / "tests")).is_dir(), path
