//! Denoising, filling gaps, Wiener and spectral filters.
