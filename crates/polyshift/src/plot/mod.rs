//! Pictures of signals, approximations and runs.
