"""SciPy's cosine transform, which diagonalizes the Laplacians of a product of paths. Elsewhere it prints nothing."""

from typing import Any

import numpy as np
import scipy
import scipy.sparse as sparse
from scipy.fft import dctn, idctn

from workload import Workload, report, timed

WORKERS = 2


def is_path(graph: Any) -> bool:
    return bool((graph != sparse.diags([1.0, 1.0], [-1, 1], shape=graph.shape, format="csr")).nnz == 0)


def main() -> None:
    workload = Workload.from_arguments()
    if workload.normalized or workload.gaps or not all(map(is_path, workload.graphs)):
        return
    shape = [graph.shape[0] for graph in workload.graphs]
    setup, symbol = timed(lambda: workload.h(*np.ix_(*(2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in shape))))

    def solve(y: Any) -> Any:
        coefficients = dctn(y.reshape(shape), workers=WORKERS)
        coefficients /= symbol
        return idctn(coefficients, workers=WORKERS, overwrite_x=True).ravel()

    seconds, solutions = timed(lambda: [solve(y) for y in workload.channels])
    residual = workload.residual(workload.assemble(), solutions)
    report(f"SciPy {scipy.__version__} (cosine transform)", setup, seconds, residual)


if __name__ == "__main__":
    main()
