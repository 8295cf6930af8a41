"""PyGSP's wavelet analysis and SciPy's lowest eigenpairs, on a graph that `cargo xtask spectral` writes."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy
import scipy.sparse as sparse
from scipy.sparse.linalg import eigsh

from workload import laplacian, timed


def analysis(weights: Any, bands: int, degree: int) -> dict[str, Any]:
    import pygsp

    graph = pygsp.graphs.Graph(weights)
    graph.estimate_lmax()
    bank = pygsp.filters.Meyer(graph, Nf=bands)
    signal = np.random.default_rng(1).standard_normal(weights.shape[0])
    seconds, coefficients = timed(lambda: bank.analyze(signal, order=degree), 9)
    error = np.linalg.norm(bank.synthesize(coefficients, order=degree) - signal) / np.linalg.norm(signal)
    return {"peer": f"PyGSP {pygsp.__version__}", "seconds": seconds, "error": float(error), "values": []}


def lowest(weights: Any, count: int) -> dict[str, Any]:
    matrix = laplacian(weights, normalized=False).tocsc()
    seconds, (values, vectors) = timed(lambda: eigsh(matrix, count, sigma=-1e-6, tol=1e-8))
    error = np.linalg.norm(matrix @ vectors - vectors * values, axis=0).max()
    return {"peer": f"SciPy {scipy.__version__}", "seconds": seconds, "error": float(error), "values": sorted(values)}


def main() -> None:
    first, second = np.fromfile(Path(sys.argv[1]), dtype="<u4").reshape(-1, 2).T
    weights = sparse.csr_matrix((np.ones(len(first)), (first, second)))
    numbers = [int(argument) for argument in sys.argv[2:]]
    print(json.dumps(analysis(weights, *numbers) if len(numbers) == 2 else lowest(weights, *numbers)))


if __name__ == "__main__":
    main()
