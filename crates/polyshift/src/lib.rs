//! Polynomial graph filters and their inverses, with convergence proven before they run.
