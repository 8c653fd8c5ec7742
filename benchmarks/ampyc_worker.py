"""Time ampyc's compute_mrpi on arrays given as JSON. It runs in ampyc's own environment."""

import contextlib
import io
import json
import re
import sys
import time

import numpy as np
from ampyc.utils import Polytope, compute_mrpi

(A,), H, h, lower, upper = map(np.array, json.load(sys.stdin))
box = np.vstack([np.eye(len(A)), -np.eye(len(A))])
X, W = Polytope(A=H, b=h), Polytope(A=box, b=np.append(upper, -lower))
with contextlib.redirect_stdout(io.StringIO()) as said:
    start = time.perf_counter()
    M = compute_mrpi(X, A, W, max_iter=2000)
    seconds = time.perf_counter() - start
rounds = re.search(r"converged after (\d+)", said.getvalue())
print(json.dumps([seconds, int(rounds[1]) - 1 if rounds else None, len(M.b)]))
