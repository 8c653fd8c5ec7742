"""The problem that the solvers take: x⁺ = A x + w, its graph and its step."""
