//! Graph shifts, commuting families, spectrum bounds and the kernels that apply them.
