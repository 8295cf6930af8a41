"""PETSc's conjugate gradients under MPI. It prints a line for each configuration, and the fastest counts."""

import math
import time
from typing import Any

from petsc4py import PETSc

from workload import TOLERANCE, Workload, report, timed

# The options of each preconditioner. hypre's own defaults suit planar problems, and its second set all others.
PRECONDITIONERS = {
    "none": {"pc_type": "none"},
    "Jacobi": {"pc_type": "jacobi"},
    "block Jacobi": {"pc_type": "bjacobi"},
    "GAMG": {"pc_type": "gamg"},
    "hypre": {"pc_type": "hypre"},
    "hypre HMIS": {
        "pc_type": "hypre",
        "pc_hypre_boomeramg_coarsen_type": "HMIS",
        "pc_hypre_boomeramg_interp_type": "ext+i",
        "pc_hypre_boomeramg_P_max": "4",
    },
}
MULTIGRID = ["hypre HMIS", "hypre", "GAMG"] if PETSc.Sys.hasExternalPackage("hypre") else ["GAMG"]
# Multigrid's set-up costs more than this many products with H, so it cannot beat an answer that took no longer.
MULTIGRID_SET_UP = 100
# Iterations between two looks at the clock.
PATIENCE = 10


def distribute(matrix: Any, storage: str) -> Any:
    rows = PETSc.Vec().createMPI(matrix.shape[0]).getOwnershipRange()
    own = matrix[rows[0] : rows[1]]
    own.sort_indices()
    distributed = PETSc.Mat().createAIJ(size=matrix.shape, csr=(own.indptr, own.indices, own.data))
    distributed.assemble()
    return distributed if storage == "aij" else distributed.convert(storage)


def slowest(seconds: float) -> float:
    """The largest on any rank, so that all ranks decide alike."""
    times = PETSc.Vec().createMPI((1, None))
    times.setArray([seconds])
    return float(times.max()[1])


def measure(workload: Workload, matrix: Any, assembly: float, storage: str, preconditioner: str) -> float:
    """The seconds to a first answer, which are infinite if there was none within the workload's bound."""
    method = f"PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))} ({storage}, preconditioner {preconditioner})"
    if workload.only not in (None, method):
        return math.inf
    distribution, operator = timed(lambda: distribute(matrix, storage))
    # A matrix converted to sliced storage hands out vectors with a wrong ownership range.
    vector = PETSc.Vec().createMPI(matrix.shape[0])
    pairs = [(vector.duplicate(), vector.duplicate()) for _ in workload.channels]
    for (_, y), values in zip(pairs, workload.channels, strict=True):
        y.setArray(values[slice(*y.getOwnershipRange())])
    if workload.first and preconditioner in MULTIGRID and workload.bound < math.inf:
        product, _ = timed(lambda: operator.mult(pairs[0][1], vector), 3)
        if workload.bound < MULTIGRID_SET_UP * slowest(product):
            return math.inf

    solver = PETSc.KSP().create()
    solver.setOptionsPrefix(preconditioner.replace(" ", "_") + "_")
    for option, value in PRECONDITIONERS[preconditioner].items():
        PETSc.Options(solver.getOptionsPrefix())[option] = value
    solver.setOperators(operator)
    solver.setType("cg")
    solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
    solver.setTolerances(rtol=TOLERANCE, atol=0.0, max_it=100_000)
    solver.setFromOptions()

    def check_time(_: Any, iteration: int, __: float) -> None:
        if iteration % PATIENCE == 0 and slowest(time.perf_counter() - start) > workload.bound:
            solver.setTolerances(max_it=1)

    def solve() -> None:
        for x, y in pairs:
            solver.solve(y, x)

    if workload.bound < math.inf:
        solver.setMonitor(check_time)
    PETSc.COMM_WORLD.barrier()
    start = time.perf_counter()
    setup, _ = timed(solver.setUp)
    seconds, _ = timed(solve, workload.repeats)
    residual = 0.0
    for x, y in pairs:
        operator.mult(x, vector)
        missed = (y - vector).norm() / y.norm()
        residual = max(residual, missed if math.isfinite(missed) else 1.0)
    if PETSc.COMM_WORLD.rank == 0:
        report(method, setup if workload.first else assembly + distribution + setup, seconds, residual)
    solver.destroy()
    operator.destroy()
    return slowest(setup + seconds) if residual <= 1.01 * TOLERANCE else math.inf


def main() -> None:
    workload = Workload.from_arguments()
    assembly, matrix = timed(workload.assemble)
    if workload.first:
        # The likely winner goes first, so that the others can be cut short.
        simple = [("aij", "Jacobi"), ("aij", "block Jacobi"), ("aij", "none")]
        if len(workload.graphs) > 1:
            simple[:2] = simple[1::-1]
        multigrid = [("aij", name) for name in MULTIGRID]
        for configuration in multigrid + simple if workload.multigrid else simple + multigrid:
            workload.bound = min(workload.bound, measure(workload, matrix, assembly, *configuration))
        return
    for configuration in [("aij", "none"), ("sell", "none"), ("aij", "block Jacobi")]:
        measure(workload, matrix, assembly, *configuration)


if __name__ == "__main__":
    main()
