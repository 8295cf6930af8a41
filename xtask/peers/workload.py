"""The inputs that `cargo xtask bench` writes, and what every peer does with them."""

import functools
import json
import math
import operator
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
    """A polynomial in the Laplacians of one or two graphs, perhaps with gaps in the signal."""

    graphs: list[Any]
    terms: list[tuple[list[int], float]]
    normalized: bool
    gaps: str | None
    known: Any
    channels: list[Any]
    repeats: int
    multigrid: bool
    # Whether the first answer counts, without the assembly of H.
    first: bool
    # The seconds after which a first answer is of no more interest, and the one configuration that is wanted, if any.
    bound: float
    only: str | None

    @staticmethod
    def from_arguments() -> "Workload":
        folder = Path(sys.argv[1])
        spec = json.loads((folder / "workload.json").read_text())
        graphs = []
        for index in range(spec["graphs"]):
            offsets = np.fromfile(folder / f"offsets{index}", dtype="<i4")
            columns = np.fromfile(folder / f"columns{index}", dtype="<i4")
            weights = np.fromfile(folder / f"weights{index}", dtype="<f8")
            entries = weights if len(weights) else np.ones(len(columns))
            graphs.append(sparse.csr_matrix((entries, columns, offsets), shape=(len(offsets) - 1,) * 2))
        signal = np.fromfile(folder / "signal", dtype="<f8").reshape(-1, spec["channels"])
        return Workload(
            graphs=graphs,
            known=np.fromfile(folder / "known", dtype=bool),
            channels=[np.ascontiguousarray(column) for column in signal.T],
            bound=float(sys.argv[2]),
            only=sys.argv[3] if len(sys.argv) > 3 else None,
            **{key: spec[key] for key in ["terms", "normalized", "gaps", "repeats", "multigrid", "first"]},
        )

    def h(self, *point: Any) -> Any:
        return sum(math.prod((t**k for t, k in zip(point, ks, strict=True) if k), start=c) for ks, c in self.terms)

    def assemble(self) -> Any:
        """The system's matrix in compressed rows with 32-bit indices. With gaps, the channels become its loads."""
        shifts = [laplacian(graph, self.normalized) for graph in self.graphs]
        terms = (c * functools.reduce(kronecker, map(power, shifts, ks)) for ks, c in self.terms)
        matrix = functools.reduce(operator.add, terms)
        if self.gaps == "Denoise":
            matrix = matrix + sparse.diags(self.known.astype(float), format="csr")
            self.channels = [self.known * y for y in self.channels]
        elif self.gaps == "Fill":
            rows = matrix[~self.known]
            matrix = rows[:, ~self.known]
            self.channels = [-(rows @ (self.known * y)) for y in self.channels]
        return matrix

    def residual(self, matrix: Any, solutions: list[Any]) -> float:
        pairs = zip(self.channels, solutions, strict=True)
        return max(float(np.linalg.norm(y - matrix @ x) / np.linalg.norm(y)) for y, x in pairs)


def laplacian(graph: Any, normalized: bool) -> Any:
    degrees = graph @ np.ones(graph.shape[0])
    if not normalized:
        return sparse.diags(degrees, format="csr") - graph
    scale = degrees**-0.5
    entries = np.repeat(scale, np.diff(graph.indptr)) * scale[graph.indices] * graph.data
    scaled = sparse.csr_matrix((entries, graph.indices, graph.indptr))
    return sparse.identity(graph.shape[0], format="csr") - scaled


def power(shift: Any, exponent: int) -> Any:
    if exponent == 0:
        return sparse.identity(shift.shape[0], format="csr")
    return functools.reduce(operator.matmul, [shift] * exponent)


def kronecker(outer: Any, inner: Any) -> Any:
    return sparse.kron(outer, inner, format="csr")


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
