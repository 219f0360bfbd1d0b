"""import-linter holds the rows of packages. This holds the files within them."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import htkseg


def imports_in(path):
    """Also those inside functions and under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((f"{node.module}.{alias.name}", node.module) for alias in node.names)


def test_no_file_imports_itself_by_way_of_others():
    root = Path(htkseg.__file__).parent
    files = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in root.rglob("*.py")
    }
    graph = {
        name: {inner if inner in files else outer for inner, outer in imports_in(path)}
        & files.keys()
        for name, path in files.items()
    }
    order = list(TopologicalSorter(graph).static_order())  # which raises on a cycle
    assert order.index("htkseg.core.segmentation") < order.index("htkseg.pipeline.align")
