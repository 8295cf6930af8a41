//! Typed multivariate polynomials, Chebyshev forms and proven range bounds.
