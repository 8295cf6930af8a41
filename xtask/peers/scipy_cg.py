"""SciPy's conjugate gradients on the assembled matrix."""

import inspect
from typing import Any

import scipy
from scipy.sparse.linalg import cg

from workload import TOLERANCE, Workload, report, timed


def main() -> None:
    workload = Workload.from_arguments()
    setup, matrix = timed(workload.assemble)
    # The keyword was `tol` before SciPy 1.12.
    keyword = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"

    def solve() -> list[Any]:
        return [cg(matrix, y, atol=0.0, **{keyword: TOLERANCE})[0] for y in workload.channels]

    seconds, solutions = timed(solve, workload.repeats)
    report(f"SciPy {scipy.__version__}", setup, seconds, workload.residual(matrix, solutions))


if __name__ == "__main__":
    main()
