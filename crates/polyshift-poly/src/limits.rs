//! Sizes beyond which a request is refused, before any heavy work or allocation.

/// The longest formula that is parsed, in bytes.
pub const MAX_FORMULA_LENGTH: usize = 8 << 20;

/// How deeply parentheses, signs and exponents may nest in a formula.
pub const MAX_FORMULA_NESTING: usize = 100;

/// The highest power of any one variable in a formula.
pub const MAX_FORMULA_DEGREE: usize = 1000;

/// The most terms that a formula may expand to, if its degrees allow more than [`MAX_COEFFICIENTS`].
pub const MAX_FORMULA_TERMS: usize = 100_000;

/// The most operations on terms spent on reading one formula.
pub const MAX_FORMULA_WORK: usize = 2_000_000;

/// The most stages in which a formula is applied to a signal: one for each factor of a power, and each part of a sum.
pub const MAX_STAGES: usize = 1 << 20;

/// The highest degree of a Chebyshev form along one axis.
pub const MAX_DEGREE: usize = 1 << 16;

/// The most coefficients in a Chebyshev form.
pub const MAX_COEFFICIENTS: usize = 1 << 22;

/// The most multiplications spent on one conversion to Chebyshev form, or one product of forms.
pub const MAX_MULTIPLICATIONS: usize = 1 << 28;
