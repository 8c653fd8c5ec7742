"""Certify the operating points of a gain schedule on a Dask cluster. Any Executor would do."""

from distributed import Client

import exactrpi


def operating_point(damping):
    return exactrpi.closed_loop(
        A=[[1, 0.1], [-0.1, 1 - damping / 100]],
        B=[[0], [0.1]],
        K=[[1, 2 - damping / 10]],
        feedback="u = -Kx",
        X={"lower": [-1, -1], "upper": [1, 1]},
        U={"lower": [-1], "upper": [1]},
        W={"lower": [-0.005, -0.005], "upper": [0.005, 0.005]},
        name=f"damping {damping}",
    )


if __name__ == "__main__":
    # For several machines, give Client the address of a scheduler.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        points = [operating_point(damping) for damping in range(12)]
        results = exactrpi.certify_many(points, executor=client.get_executor())
    for problem, result in zip(points, results, strict=True):
        print(problem.name, repr(result))
