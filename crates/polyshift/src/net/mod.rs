//! Filters run by one agent per vertex, or partitioned over MPI.
