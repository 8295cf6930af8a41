//! Inverse graph filters: solvers, their driver and the planner.
