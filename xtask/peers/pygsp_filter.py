"""PyGSP's Chebyshev filter, at the least order that meets the tolerance. Finding that order is not timed."""

from typing import Any

import pygsp

from workload import TOLERANCE, Workload, report, timed

MAX_ORDER = 4096


def main() -> None:
    workload = Workload.from_arguments()
    matrix = workload.assemble()

    def prepare() -> Any:
        graph = pygsp.graphs.Graph(workload.graphs[0], lap_type="normalized")
        graph.estimate_lmax()
        return pygsp.filters.Filter(graph, lambda t: 1 / workload.h(t))

    setup, inverse = timed(prepare)

    def solve(order: int) -> list[Any]:
        return [inverse.filter(y, order=order) for y in workload.channels]

    def is_enough(order: int) -> bool:
        return workload.residual(matrix, solve(order)) <= TOLERANCE

    low, high = 1, 16
    while high < MAX_ORDER and not is_enough(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    seconds, solutions = timed(lambda: solve(high), workload.repeats)
    report(f"PyGSP {pygsp.__version__}", setup, seconds, workload.residual(matrix, solutions))


if __name__ == "__main__":
    main()
