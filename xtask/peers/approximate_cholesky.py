"""SciPy's conjugate gradients with approx-chol's factorization. Unless H is diagonally dominant it prints nothing."""

import time
from importlib.metadata import version
from typing import Any

from approx_chol import factorize
from scipy.sparse.linalg import cg

from workload import TOLERANCE, Workload, report, timed


def main() -> None:
    workload = Workload.from_arguments()
    if workload.normalized or any(sum(powers) > 1 for powers, _ in workload.terms):
        return
    matrix = workload.assemble()
    matrix.sort_indices()
    deadline = time.perf_counter() + workload.bound

    def check_time(_: Any) -> None:
        if time.perf_counter() > deadline:
            raise TimeoutError

    def solve() -> list[Any]:
        return [cg(matrix, y, rtol=TOLERANCE, M=factor, callback=check_time)[0] for y in workload.channels]

    setup, factor = timed(lambda: factorize(matrix))
    try:
        seconds, solutions = timed(solve)
    except TimeoutError:
        return
    report(f"approx-chol {version('approx-chol')}", setup, seconds, workload.residual(matrix, solutions))


if __name__ == "__main__":
    main()
