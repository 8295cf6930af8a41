//! Graph and signal files for polyshift.
