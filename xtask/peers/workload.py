"""The inputs that `cargo xtask bench` writes, and what every peer does with them."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sparse

TOLERANCE = 1e-8
T = TypeVar("T")


@dataclass
class Workload:
    """h = Σ coefficients[j]·tʲ on one graph, or 1 + t1 + t2 on a product of two."""

    graphs: list[Any]
    coefficients: list[float]
    channels: list[Any]
    repeats: int
    multigrid: bool

    @staticmethod
    def from_arguments() -> "Workload":
        folder = Path(sys.argv[1])
        spec = json.loads((folder / "workload.json").read_text())
        graphs = []
        for index in range(spec["graphs"]):
            offsets = np.fromfile(folder / f"offsets{index}", dtype="<i4")
            columns = np.fromfile(folder / f"columns{index}", dtype="<i4")
            graphs.append(sparse.csr_matrix((np.ones(len(columns)), columns, offsets)))
        signal = np.fromfile(folder / "signal", dtype="<f8").reshape(-1, spec["channels"])
        channels = [np.ascontiguousarray(column) for column in signal.T]
        return Workload(graphs, spec["coefficients"], channels, spec["repeats"], spec["multigrid"])

    def assemble(self) -> Any:
        """H in compressed rows with 32-bit indices."""
        shifts = [normalized_laplacian(graph) for graph in self.graphs]
        shift = shifts[0] if len(shifts) == 1 else sparse.kronsum(shifts[1], shifts[0], format="csr")
        identity = sparse.identity(shift.shape[0], format="csr")
        matrix = self.coefficients[-1] * shift + self.coefficients[-2] * identity
        for coefficient in reversed(self.coefficients[:-2]):
            matrix = matrix @ shift + coefficient * identity
        return matrix

    def residual(self, matrix: Any, solutions: list[Any]) -> float:
        pairs = zip(self.channels, solutions, strict=True)
        return max(float(np.linalg.norm(y - matrix @ x) / np.linalg.norm(y)) for y, x in pairs)


def normalized_laplacian(graph: Any) -> Any:
    scale = np.diff(graph.indptr) ** -0.5
    entries = np.repeat(scale, np.diff(graph.indptr)) * scale[graph.indices]
    scaled = sparse.csr_matrix((entries, graph.indices, graph.indptr))
    return sparse.identity(graph.shape[0], format="csr") - scaled


def timed(task: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least time of several runs, and the result of the last."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = task()
        best = min(best, time.perf_counter() - start)
    return best, result


def report(method: str, setup: float, solve: float, residual: float) -> None:
    print(json.dumps({"method": method, "setup": setup, "solve": solve, "residual": residual}))
