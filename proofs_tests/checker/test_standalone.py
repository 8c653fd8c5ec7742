"""The checker is one file that needs nothing but Python, and computes with integers."""

import ast
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import ModuleType

import pytest
from checker_examples import DRIFT, LINE, OUTER, edit, encoded, frozen

from exactrpi import checker

SOURCE = Path(checker.__file__).read_text(encoding="utf-8")
NODES = [*ast.walk(ast.parse(SOURCE))]
RUNS = {
    "yes": (LINE, 0, "The certificate is valid.\nProblem "),
    "no": (DRIFT, 1, "The certificate is valid.\nProblem "),
    "not decided": (OUTER, 3, "The certificate is valid.\nProblem "),
    "rejected": (edit(LINE, claim__index=2), 4, "REJECTED. index: "),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_copy_runs_in_isolation(name, tmp_path):
    document, status, start = RUNS[name]
    shutil.copy(checker.__file__, tmp_path / "copy.py")
    (tmp_path / "proof").write_bytes(encoded(document))
    words = [sys.executable, "-I", "-S", "copy.py", "proof"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout[: len(start)], done.stderr) == (status, start, "")


@pytest.mark.parametrize("name", RUNS)
def test_main_returns_the_status(name, tmp_path, capsys):
    document, status, start = RUNS[name]
    (path := tmp_path / "proof").write_bytes(encoded(document))
    assert checker.main([str(path)]) == status
    assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize("names", [[], ["missing"], ["."], ["a", "b"]])
def test_bad_usage_exits_2(names, tmp_path, capsys):
    assert checker.main([str(tmp_path / name) for name in names]) == 2
    out, err = capsys.readouterr()
    assert not out and err.startswith("usage: ")


def test_it_imports_only_the_standard_library():
    plain = [alias.name for node in NODES if isinstance(node, ast.Import) for alias in node.names]
    froms = [
        "." * node.level + str(node.module) for node in NODES if isinstance(node, ast.ImportFrom)
    ]
    assert {name.split(".")[0] for name in plain + froms} <= sys.stdlib_module_names
    assert "math" not in plain
    from_math = [
        node for node in NODES if isinstance(node, ast.ImportFrom) and node.module == "math"
    ]
    assert {alias.name for node in from_math for alias in node.names} <= {"gcd", "isqrt", "lcm"}


def test_it_has_no_assert_no_float_and_no_dynamic_code():
    assert not any(isinstance(node, ast.Assert) for node in NODES)
    constants = {type(node.value) for node in NODES if isinstance(node, ast.Constant)}
    assert not constants & {float, complex}
    names = {node.id for node in NODES if isinstance(node, ast.Name)}
    assert not names & {"float", "complex", "pow", "eval", "exec", "__import__"}


def test_every_division_and_power_is_exact():
    """Only / and ** can make a float from integers. Each one is run, and its result looked at."""
    sites, seen = set(), {}

    class Watch(ast.NodeTransformer):
        def visit_BinOp(self, node):
            self.generic_visit(node)
            if not isinstance(node.op, ast.Div | ast.Pow):
                return node
            sites.add(site := (node.lineno, node.col_offset, node.end_col_offset))
            return ast.Call(ast.Name("watched", ast.Load()), [ast.Constant(site), node], [])

    def watched(site, value):
        seen.setdefault(site, set()).add(type(value))
        return value

    tree = ast.fix_missing_locations(Watch().visit(ast.parse(SOURCE)))
    module = ModuleType("watched")
    module.watched = watched
    exec(compile(tree, "watched", "exec"), vars(module))
    for document in [LINE, *frozen().values(), *frozen(2).values(), *frozen(3).values()]:
        module.check(encoded(document))
    assert set(seen) == sites
    assert set().union(*seen.values()) == {int, Fraction}
    in_place = [node.op for node in NODES if isinstance(node, ast.AugAssign)]
    assert not any(isinstance(op, ast.Div | ast.Pow) for op in in_place)
