"""From a python-control LQR design to a C header that holds a proven safe set."""

import control

import exactrpi

cart = control.c2d(control.ss([[0, 1], [0, -0.5]], [[0], [1]], [[1, 0]], 0), 0.1)
K, _, _ = control.dlqr(cart, [[10, 0], [0, 1]], 1)
problem = exactrpi.closed_loop(
    cart,
    K=K,
    feedback="u = -Kx",
    X={"lower": [-1, -2], "upper": [1, 2]},
    U={"lower": [-3], "upper": [3]},
    W={"lower": [-0.001, -0.01], "upper": [0.001, 0.01]},
)
safe = exactrpi.rounded_set(exactrpi.certify(problem), "single")
exactrpi.save_set(safe, "safe_set.h")
safe.save("safe_set.cert.json")
print(safe)
