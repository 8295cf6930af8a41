//! Polynomial approximation strategies with proven error bounds.
