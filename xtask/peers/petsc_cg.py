"""PETSc's conjugate gradients under MPI. It prints a line for each configuration, and the fastest counts."""

from typing import Any

from petsc4py import PETSc

from workload import TOLERANCE, Workload, report, timed


def distribute(matrix: Any, storage: str) -> Any:
    rows = PETSc.Vec().createMPI(matrix.shape[0]).getOwnershipRange()
    own = matrix[rows[0] : rows[1]]
    own.sort_indices()
    distributed = PETSc.Mat().createAIJ(size=matrix.shape, csr=(own.indptr, own.indices, own.data))
    distributed.assemble()
    return distributed if storage == "aij" else distributed.convert(storage)


def measure(workload: Workload, matrix: Any, assembly: float, storage: str, preconditioner: str) -> None:
    def prepare() -> Any:
        solver = PETSc.KSP().create()
        solver.setOperators(distribute(matrix, storage))
        solver.setType("cg")
        solver.getPC().setType(preconditioner)
        solver.setNormType(PETSc.KSP.NormType.UNPRECONDITIONED)
        solver.setTolerances(rtol=TOLERANCE, atol=0.0, max_it=100_000)
        solver.setUp()
        return solver

    setup, solver = timed(prepare)
    operator = solver.getOperators()[0]
    # A matrix converted to sliced storage hands out vectors with a wrong ownership range.
    vector = PETSc.Vec().createMPI(matrix.shape[0])
    pairs = [(vector.duplicate(), vector.duplicate()) for _ in workload.channels]
    for (_, y), values in zip(pairs, workload.channels, strict=True):
        y.setArray(values[slice(*y.getOwnershipRange())])

    def solve() -> None:
        for x, y in pairs:
            solver.solve(y, x)

    PETSc.COMM_WORLD.barrier()
    seconds, _ = timed(solve, workload.repeats)
    residual = 0.0
    for x, y in pairs:
        operator.mult(x, vector)
        residual = max(residual, (y - vector).norm() / y.norm())
    if PETSc.COMM_WORLD.rank == 0:
        version = ".".join(map(str, PETSc.Sys.getVersion()))
        report(f"PETSc {version} ({storage}, preconditioner {preconditioner})", assembly + setup, seconds, residual)
    solver.destroy()
    operator.destroy()


def main() -> None:
    workload = Workload.from_arguments()
    assembly, matrix = timed(workload.assemble)
    configurations = [("aij", "none"), ("sell", "none"), ("aij", "bjacobi")]
    if workload.multigrid:
        configurations = [("aij", "bjacobi"), ("aij", "gamg")]
        configurations += [("aij", "hypre")] if PETSc.Sys.hasExternalPackage("hypre") else []
    for storage, preconditioner in configurations:
        measure(workload, matrix, assembly, storage, preconditioner)


if __name__ == "__main__":
    main()
