"""The calls into pycddlib, version 2 or 3. Run as a script, it serves calls line by line.

A line [b, c...] means b + c·x >= 0, or for generators a vertex (b = 1) or a ray (b = 0).
The file imports nothing from the package, so that the script starts quickly.
"""

import json
import sys
from contextlib import suppress
from fractions import Fraction
from typing import Any

Lines = list[list[Fraction]]
Answer = tuple[str, Lines]

LP_METHODS = ("DUAL_SIMPLEX", "CRISS_CROSS")
_STATUS = {
    "OPTIMAL": "optimal",
    "INCONSISTENT": "infeasible",
    "STRUC_INCONSISTENT": "infeasible",
    "DUAL_UNBOUNDED": "infeasible",
    # These three leave open whether any point is feasible.
    "DUAL_INCONSISTENT": "no maximum",
    "STRUC_DUAL_INCONSISTENT": "no maximum",
    "UNBOUNDED": "no maximum",
}


def call(task: str, lines: Lines) -> Answer:
    """Run "generators", "inequalities", or one of LP_METHODS with the objective as last line."""
    import cdd

    old = hasattr(cdd, "NumberTypeable")
    if not old:
        import cdd.gmp

    data = lines[:-1] if task in LP_METHODS else lines
    matrix = cdd.Matrix(data, number_type="fraction") if old else cdd.gmp.matrix_from_array(data)
    matrix.rep_type = cdd.RepType.GENERATOR if task == "inequalities" else cdd.RepType.INEQUALITY
    if task in LP_METHODS:
        matrix.obj_type, matrix.obj_func = cdd.LPObjType.MAX, lines[-1]
        program = cdd.LinProg(matrix) if old else cdd.gmp.linprog_from_matrix(matrix)
        method = getattr(cdd.LPSolverType, task)
        program.solve(method) if old else cdd.gmp.linprog_solve(program, method)
        names = {getattr(cdd.LPStatusType, name): word for name, word in _STATUS.items()}
        status = names.get(program.status, "undecided")
        return status, [[*map(Fraction, program.primal_solution)]] if status == "optimal" else []
    if old:
        polyhedron = cdd.Polyhedron(matrix)
        found = (
            polyhedron.get_generators() if task == "generators" else polyhedron.get_inequalities()
        )
        array = [found[i] for i in range(found.row_size)]
    else:
        copy = cdd.gmp.copy_generators if task == "generators" else cdd.gmp.copy_inequalities
        found = copy(cdd.gmp.polyhedron_from_matrix(matrix))
        array = found.array
    result = [[*map(Fraction, line)] for line in array]
    # A line in the linearity set is an equation, or a ray that goes both ways.
    return "done", result + [[-v for v in result[i]] for i in sorted(found.lin_set)]


def encode(word: str, lines: Any) -> str:
    return json.dumps([word, [[[hex(v.numerator), hex(v.denominator)] for v in r] for r in lines]])


def decode(message: str) -> Answer:
    word, lines = json.loads(message)
    return word, [[Fraction(int(p, 16), int(q, 16)) for p, q in line] for line in lines]


if __name__ == "__main__":
    if sys.platform == "linux":  # Die with the parent, even if that is killed.
        with suppress(ImportError):
            import ctypes

            ctypes.CDLL(None).prctl(1, 9)  # PR_SET_PDEATHSIG, SIGKILL
    sys.path[:] = sys.argv[1:]
    sys.set_int_max_str_digits(0)
    for request in sys.stdin:
        print(encode(*call(*decode(request))), flush=True)
