"""Mutation testing of the checker: python proofs_tests/support/mutate_checker.py [FUNCTION ...]

Each mutant is the checker's syntax tree with one small change. It is loaded in a forked process,
in place of the module, and meets the tests that run the changed statement. No file is changed.
The exit status is 1 unless the survivors are exactly those in surviving_mutants.txt.
"""

import ast
import gc
import io
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Threads do not survive a fork.

import pytest
from _pytest.runner import runtestprotocol

from exactrpi import checker

HERE = Path(__file__).parent
TESTS = ["obligations", "verdict", "gate", "arithmetic", "leading_bits"]
TESTS += ["frozen", "standalone", "limits", "design_rule"]
# These look at the file, which a mutant does not have, or at the rest of the package.
UNUSED = "a_copy_runs or file_alone or test_it_ or every_division or package_reads"
UNUSED += " or oracle or true_solutions or altered_design"  # These test the oracle, or are slow.
SLOW = "refuses_quickly"  # These tests are kept for the statements that word their refusal.
COMMON, QUICK = 150, 0.02  # Where this many tests run a statement, those over 20 ms are left out.
SWAPS = {
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.BitXor: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
}
TWINS = {"low": "high", "min": "max", "any": "all", "least": "most", "numerator": "denominator"}
TWINS |= {second: first for first, second in TWINS.items()}


def is_charge(node, scope):
    """A call whose arguments are only counted by the budget."""
    name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
    own = scope.startswith("Budget.") and name.startswith("self.")
    return own or "budget." in name or name in ("StepCost", "SupportCost")


def changed(node, **fields):
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def variants(node):
    """What may stand in this node's place."""
    match node:
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Raise():
            yield ast.Pass()
        case ast.If() | ast.IfExp():
            yield from (changed(node, test=ast.Constant(value)) for value in (True, False))
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                yield from (
                    changed(node, ops=[*ops[:k], new(), *ops[k + 1 :]]) for new in SWAPS[type(op)]
                )
        case ast.BoolOp(values=values):
            for k in range(len(values)):
                rest = values[:k] + values[k + 1 :]
                yield changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.UnaryOp(operand=operand) | ast.Call(ast.Name("abs"), [operand]):
            yield operand
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (ast.Constant(value + step) for step in (1, -1))
        case ast.Name(name, ast.Load()) if name in TWINS:
            yield changed(node, id=TWINS[name])
        case ast.Attribute(_, name, ast.Load()) if name in TWINS:
            yield changed(node, attr=TWINS[name])
    if isinstance(node, ast.BinOp | ast.AugAssign):
        yield from (changed(node, op=new()) for new in SWAPS[type(node.op)])


def sites(parent, scope="module", statement=None):
    """(scope, statement, parent, holder, key) for each node outside annotations and charges."""
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns"):
            continue
        holder, keys = (
            (value, range(len(value))) if isinstance(value, list) else (vars(parent), [field])
        )
        for key in keys:
            if isinstance(node := holder[key], ast.AST):
                inner = scope
                if isinstance(node, ast.FunctionDef | ast.ClassDef):
                    inner = f"{scope}.{node.name}".removeprefix("module.")
                around = node if isinstance(node, ast.stmt) else statement
                yield inner, around, parent, holder, key
                if not is_charge(node, inner):
                    yield from sites(node, inner, around)


def brief(node):
    return ast.unparse(node.test if isinstance(node, ast.If | ast.IfExp) else node).split("\n")[0][
        :50
    ]


def mutants(tree):
    """(name, statement, top-level statement), while the tree holds the change."""
    names = Counter()
    for top in tree.body:
        for scope, statement, parent, holder, key in [*sites(ast.Module([top], []))]:
            old = holder[key]
            context = f" in {brief(parent)}" if isinstance(old, ast.Constant | ast.Name) else ""
            for new in variants(old):
                names[name := f"{scope}: {brief(old)} -> {brief(new)}{context}".strip()] += 1
                holder[key] = new if new in ast.walk(old) else ast.copy_location(new, old)
                number = f" #{names[name]}" if names[name] > 1 else ""
                yield name + number, statement, new if old is top else top
                holder[key] = old


def install(tree, top, statement):
    """Put the changed top-level statement into the module.

    A function gets its new code in place, so that all who hold it, or its class, see the change.
    """

    def run(node, namespace):
        module = ast.fix_missing_locations(ast.Module([node], []))
        exec(compile(module, "mutant", "exec"), namespace)
        return namespace

    functions = top.body if isinstance(top, ast.ClassDef) else [top]
    for node in functions:
        if isinstance(node, ast.FunctionDef) and node.lineno <= statement.lineno <= node.end_lineno:
            old, new = getattr(checker, top.name), run(top, vars(checker).copy())[top.name]
            if node is not top:
                old, new = getattr(old, node.name), getattr(new, node.name)
            old, new = (getattr(each, "func", each) for each in (old, new))  # A cached property.
            old.__code__, old.__defaults__ = new.__code__, new.__defaults__
            return
    run(top, vars(checker))
    redefined = {getattr(top, "name", None)}
    for node in tree.body:  # A subclass must be defined again when its base is.
        if redefined.intersection(map(ast.unparse, getattr(node, "bases", []))):
            run(node, vars(checker))
            redefined.add(node.name)


@contextmanager
def traced(lines):
    def trace(frame, *_):
        if frame.f_code.co_filename == checker.__file__:
            lines.add(frame.f_lineno)
            return trace

    sys.settrace(trace)
    yield
    sys.settrace(None)


def passes(item):
    """A test without fixtures is simply called, which is several times as quick."""
    arguments = item.callspec.params if hasattr(item, "callspec") else {}
    if item.obj.__code__.co_argcount > len(arguments):
        return not any(report.failed for report in runtestprotocol(item, log=False))
    try:
        item.obj(**arguments)
    except (Exception, pytest.fail.Exception):
        return False
    return True


def in_process(path):
    with redirect_stdout(io.StringIO()) as output:
        return checker.main([str(path)]), output.getvalue()


def killer(mutate, items, seconds):
    """The first test that fails on the mutant, or overruns its time or memory. None if all pass."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            sys.stdout = sys.stderr = io.StringIO()
            resource.setrlimit(resource.RLIMIT_AS, (3 * 2**29, 3 * 2**29))
            for k, item in enumerate(items):
                os.write(writing, k.to_bytes(2))
                signal.setitimer(signal.ITIMER_PROF, 0.5 + 3 * seconds[item])
                if k == 0:
                    mutate()
                if not passes(item):
                    os._exit(1)
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with open(reading, "rb") as pipe:
        last = int.from_bytes(pipe.read()[-2:])
    return items[last] if os.waitpid(child, 0)[1] else None


def explained():
    """Each paragraph of the file is a reason, as comments, and the mutants that it excuses."""
    lines = (HERE / "surviving_mutants.txt").read_text(encoding="utf-8").split("\n\n")
    paragraphs = [paragraph.splitlines() for paragraph in lines if paragraph.startswith("#")]
    return {line for paragraph in paragraphs for line in paragraph if not line.startswith("#")}


class Run:
    """A pytest plugin that takes the place of the test loop."""

    def __init__(self, scopes):
        self.scopes, self.total, self.survivors = tuple(scopes) or "", 0, set()
        self.reached, self.seconds, self.kills = defaultdict(set), {}, Counter()

    def measure(self, item):
        """The test's time without a mutant."""
        if item not in self.seconds:
            start = time.process_time()
            if not passes(item):
                pytest.exit(f"{item.nodeid} fails without a mutant", 2)
            self.seconds[item] = time.process_time() - start
        return self.seconds[item]

    def tests_for(self, statement, top, excused):
        """Those that run the statement: first the ones that have killed nearby, then the quick."""
        head = getattr(statement, "test", getattr(statement, "iter", statement))
        lines = range(statement.lineno, head.end_lineno + 1)
        items = [item for item, reached in self.reached.items() if not reached.isdisjoint(lines)]
        charged = "budget" in ast.unparse(head) or getattr(top, "name", "") == "Budget"
        items = sorted(
            items or self.reached,
            key=lambda i: (
                -self.kills[statement, i],
                not (charged and "drift" in i.name),
                self.seconds[i] > QUICK,
                -self.kills[top, i],
                self.seconds[i],
            ),
        )
        if excused:  # A sample is enough to notice an explanation that no longer holds.
            return [i for i in items if self.seconds[i] < QUICK][:COMMON] or items
        if len(items) > COMMON:  # Leaving a test out can only add survivors.
            items = [i for i in items if self.seconds[i] < QUICK or "drift" in i.name]
        if "'limits" in (text := ast.unparse(statement)):
            slow = [i for i in self.slow if i.module.REFUSED[i.callspec.params["name"]][1] in text]
            items += sorted(slow[:4], key=self.measure)
        return items

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        self.slow = [item for item in session.items if SLOW in item.name]
        self.slow[0].module.run_capped = in_process
        for item in session.items:
            if item not in self.slow:
                self.measure(item)
                with traced(self.reached[item]):
                    passes(item)
        tree = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
        excused = explained()
        gc.freeze()  # Else each forked process copies the memory that the collector visits.
        for name, statement, top in mutants(tree):
            if name.startswith(self.scopes):
                items = self.tests_for(statement, top, name in excused)
                found = killer(partial(install, tree, top, statement), items, self.seconds)
                self.kills.update([(statement, found), (top, found)])
                self.total += 1
                if found is None:
                    self.survivors.add(name)
                    print(f"Survivor on line {statement.lineno}. {name}", flush=True)
        return True


def main(scopes):
    run, files = Run(scopes), [str(HERE.parent / "checker" / f"test_{name}.py") for name in TESTS]
    options = [
        "-qs",
        "--tb=no",
        "--assert=plain",
        "-p",
        "no:cacheprovider",
        "-k",
        f"not ({UNUSED})",
    ]
    if status := pytest.main([*options, *files], [run]):
        return status
    known = {name for name in explained() if name.startswith(run.scopes)}
    for label, names in (
        ("Not explained", run.survivors - known),
        ("Explained, but no survivor", known - run.survivors),
    ):
        print(*(f"{label}: {name}\n" for name in sorted(names)), sep="", end="")
    killed = run.total - len(run.survivors)
    print(f"Killed {killed} of {run.total} mutants. Explained {len(run.survivors & known)}.")
    return int(run.survivors != known or not run.total)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
