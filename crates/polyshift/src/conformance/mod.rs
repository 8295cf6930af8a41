//! Checks for strategies, solvers and shifts of your own.
