//! From the values along an axis to the coefficients of its eigenvectors, and back.

use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use polyshift_kernel::vectorized;

use super::fourier::{Fourier, roots, times};
use super::panel::{Panel, Row, row_of};
use super::pattern::Wave;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Back,
}

pub(super) enum Basis {
    /// All are real, so two lines share a complex transform without being told apart.
    Waves { wave: Wave, len: usize, fourier: Fourier, twiddles: Vec<Complex64> },
    /// The matrices of both directions, row by row.
    Dense { len: usize, matrices: [Vec<f64>; 2] },
}

impl Wave {
    /// The length of the Fourier transform that it takes on `len` vertices.
    pub(super) fn period(self, len: usize) -> usize {
        match self {
            Self::Cosine | Self::Hartley => len,
            Self::EndCosine { .. } => 2 * (len - 1),
            Self::Sine => 2 * (len + 1),
        }
    }
}

impl Basis {
    pub(super) fn waves(wave: Wave, len: usize) -> Self {
        let twiddles = if wave == Wave::Cosine { roots(len, 4 * len) } else { Vec::new() };
        Self::Waves { wave, len, fourier: Fourier::new(wave.period(len)), twiddles }
    }

    /// From orthonormal eigenvectors, one after another, of the shift made symmetric by the roots of `metric`.
    pub(super) fn dense(len: usize, vectors: &[f64], metric: Option<&[f64]>) -> Self {
        let root = |vertex: usize| metric.map_or(1.0, |weights| weights[vertex].sqrt() / weights[0].sqrt());
        let forward = (0..len * len).map(|at| vectors[at] * root(at % len)).collect();
        let back = (0..len * len).map(|at| vectors[at % len * len + at / len] / root(at / len)).collect();
        Self::Dense { len, matrices: [forward, back] }
    }

    pub(super) fn room(&self) -> usize {
        match self {
            Self::Waves { fourier, .. } => fourier.room(),
            Self::Dense { len, .. } => *len,
        }
    }

    #[inline(never)]
    pub(super) fn apply<const H: usize>(&self, direction: Direction, panel: &mut Panel<'_, H>) {
        let (wave, n, fourier, twiddles) = match self {
            Self::Waves { wave, len, fourier, twiddles } => (*wave, *len, fourier, twiddles),
            Self::Dense { len, matrices } => return multiply(&matrices[direction as usize], *len, panel),
        };
        let period = wave.period(n);
        let gain = if direction == Direction::Back { (period as f64).recip() } else { 1.0 };
        let opposite = |k: usize| if k == 0 { 0 } else { n - k };
        let scaled = |z: Row<H>, factor: f64| row_of(|half, line| factor * z[half][line]);
        match (wave, direction) {
            // Makhoul's order: the even vertices, and then the odd ones backwards.
            (Wave::Cosine, Direction::Forward) => {
                rewrite(panel, n, |z, j| z[if 2 * j < n { 2 * j } else { 2 * (n - j) - 1 }]);
                fourier.run(panel);
                rewrite(
                    panel,
                    n,
                    #[inline(always)]
                    |z, k| blend(z[k], z[opposite(k)], 0.5 * twiddles[k]),
                );
            }
            (Wave::Cosine, Direction::Back) => {
                rewrite(
                    panel,
                    n,
                    #[inline(always)]
                    |z, k| {
                        let (own, other) = (z[k], if k == 0 { [[0.0; H]; 2] } else { z[n - k] });
                        let turned =
                            row_of(|h, l| if h == 0 { own[0][l] + other[1][l] } else { own[1][l] - other[0][l] });
                        times(turned, gain * twiddles[k].conj())
                    },
                );
                fourier.run(panel);
                rewrite(panel, n, |z, j| z[opposite(if j % 2 == 0 { j / 2 } else { n - 1 - j / 2 })]);
            }
            (Wave::Hartley, _) => {
                fourier.run(panel);
                rewrite(
                    panel,
                    n,
                    #[inline(always)]
                    |z, k| blend(z[k], z[opposite(k)], 0.5 * gain * Complex64::new(1.0, 1.0)),
                );
            }
            // The line and its mirror image are an even sequence, whose transform is even too.
            (Wave::EndCosine { balanced }, _) => {
                let scale_ends = |panel: &mut Panel<'_, H>, when: Direction, factor: f64| {
                    for end in [0, n - 1].into_iter().filter(|_| balanced && direction == when) {
                        panel.rows[end] = scaled(panel.rows[end], factor);
                    }
                };
                scale_ends(panel, Direction::Forward, SQRT_2);
                rewrite(panel, period, |z, j| scaled(z[j.min(period - j)], gain));
                fourier.run(panel);
                scale_ends(panel, Direction::Back, SQRT_2.recip());
            }
            (Wave::Sine, _) => {
                rewrite(panel, period, |z, j| match j {
                    _ if j == 0 || j == n + 1 => [[0.0; H]; 2],
                    _ if j <= n => z[j - 1],
                    _ => scaled(z[period - j - 1], -1.0),
                });
                fourier.run(panel);
                rewrite(panel, n, |z, k| times(z[k + 1], gain * Complex64::I));
            }
        }
    }
}

/// Replaces the lines by `count` rows, each a function of the old rows and its index.
#[inline(always)]
fn rewrite<const H: usize>(panel: &mut Panel<'_, H>, count: usize, row: impl Fn(&[Row<H>], usize) -> Row<H>) {
    let (from, to) = (&*panel.rows, &mut panel.spare[..count]);
    vectorized(
        #[inline(always)]
        || {
            for (index, to) in to.iter_mut().enumerate() {
                *to = row(from, index);
            }
        },
    );
    panel.flip();
}

/// w·p + w̄·q.
#[inline(always)]
fn blend<const H: usize>(p: Row<H>, q: Row<H>, w: Complex64) -> Row<H> {
    let turn = [-w.im, w.im];
    row_of(|half, l| w.re * (p[half][l] + q[half][l]) + turn[half] * (p[1 - half][l] - q[1 - half][l]))
}

fn multiply<const H: usize>(matrix: &[f64], len: usize, panel: &mut Panel<'_, H>) {
    rewrite(
        panel,
        len,
        #[inline(always)]
        |z, k| {
            // Two sums, so that neither waits for its own last addition.
            let ((entries, last), rows) = (matrix[k * len..][..len].as_chunks::<2>(), z.as_chunks::<2>().0);
            let mut even = last.first().map_or([[0.0; H]; 2], |entry| row_of(|h, l| entry * z[len - 1][h][l]));
            let mut odd = [[0.0; H]; 2];
            for (entries, rows) in entries.iter().zip(rows) {
                even = row_of(|h, l| even[h][l] + entries[0] * rows[0][h][l]);
                odd = row_of(|h, l| odd[h][l] + entries[1] * rows[1][h][l]);
            }
            row_of(|h, l| even[h][l] + odd[h][l])
        },
    );
}
