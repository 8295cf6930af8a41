"""PageRank by SciPy's or PETSc's BiCGSTAB, or by igraph. The arguments are a folder, the damping and the peer.

Each starts from the graph in memory: the arcs by head in compressed rows, or igraph's own type.
"""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import LinearOperator, bicgstab

from workload import TOLERANCE, report, timed

RUNS = 3


class Walk:
    """The graph and the damping."""

    def __init__(self) -> None:
        folder, self.damping = Path(sys.argv[1]), float(sys.argv[2])
        offsets, tails = (np.fromfile(folder / name, dtype="<i4") for name in ("offsets", "tails"))
        self.size = len(offsets) - 1
        self.by_head = csr_matrix((np.ones(len(tails)), tails, offsets), shape=(self.size, self.size))
        # Ours has the arcs by tail too, and so the out-degrees for nothing.
        self.degrees = np.maximum(np.bincount(tails, minlength=self.size), 1)

    def rows(self, start: int, end: int) -> Any:
        """Those rows of I - damping P."""
        part = self.by_head if end - start == self.size else self.by_head[start:end]
        part = csr_matrix(((-self.damping / self.degrees)[part.indices], part.indices, part.indptr), shape=part.shape)
        return part + identity(self.size, format="csr")[start:end]

    def residual(self, ranks: Any) -> float:
        """That of (I - damping P) x = 1, for the best multiple x of the ranks."""
        image = ranks - self.damping * (self.by_head @ (ranks / self.degrees))
        return float(np.linalg.norm(1 - image * image.sum() / (image @ image)) / np.sqrt(self.size))


def by_scipy(walk: Walk) -> None:
    # The keyword was `tol` before SciPy 1.12.
    keyword = "rtol" if "rtol" in inspect.signature(bicgstab).parameters else "tol"

    def unassembled() -> Any:
        shares = walk.damping / walk.degrees
        return LinearOperator(walk.by_head.shape, lambda x: x - walk.by_head @ (shares * x), dtype=float)

    builders: list[Callable[[], Any]] = [unassembled, lambda: walk.rows(0, walk.size)]
    for build in builders:

        def solve(build: Callable[[], Any] = build) -> Any:
            return bicgstab(build(), np.ones(walk.size), atol=0.0, **{keyword: TOLERANCE})[0]

        seconds, ranks = timed(solve, RUNS)
        report(f"SciPy {scipy.__version__}", 0.0, seconds, walk.residual(ranks))


def by_petsc(walk: Walk) -> None:
    from petsc4py import PETSc

    world = PETSc.COMM_WORLD
    start, end = (walk.size * rank // world.size for rank in (world.rank, world.rank + 1))

    def solve() -> Any:
        world.barrier()
        rows = walk.rows(start, end)
        matrix = PETSc.Mat().createAIJ(((end - start, walk.size),) * 2, csr=(rows.indptr, rows.indices, rows.data))
        x, y = matrix.createVecs()
        y.set(1.0)
        solver = PETSc.KSP().create()
        solver.setOperators(matrix)
        solver.setType("bcgs")
        solver.getPC().setType("none")
        solver.setTolerances(rtol=TOLERANCE, atol=0.0)
        solver.solve(y, x)
        return x

    seconds, x = timed(solve, RUNS)
    scatter, whole = PETSc.Scatter.toZero(x)
    scatter.scatter(x, whole)
    if world.rank == 0:
        version = ".".join(map(str, PETSc.Sys.getVersion()))
        report(f"PETSc {version}", 0.0, seconds, walk.residual(whole.array))


def by_igraph(walk: Walk) -> None:
    import igraph

    arcs = walk.by_head.tocoo()
    graph = igraph.Graph(walk.size, np.column_stack([arcs.col, arcs.row]), directed=True)
    # One run takes many times as long as any other peer's, so noise cannot change the winner.
    seconds, ranks = timed(lambda: graph.pagerank(damping=walk.damping))
    report(f"igraph {igraph.__version__}", 0.0, seconds, walk.residual(np.array(ranks)))


if __name__ == "__main__":
    {"SciPy": by_scipy, "Petsc": by_petsc, "Igraph": by_igraph}[sys.argv[3]](Walk())
