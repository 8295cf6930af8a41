//! The discrete Fourier transform of all the lines of a panel at once, for any length.
//!
//! It is written here because rustfft vectorizes within one contiguous line. That would take a transposition on every
//! axis but the last, and its bits depend on the processor. Here each lane of a register is a line of its own, so every
//! length and radix runs at full width, on Stockham's self-sorting scheme.

use std::f64::consts::TAU;

use num_complex::Complex64;
use polyshift_kernel::vectorized;

use super::panel::{Panel, Row, Scratch, row_of};

/// A pass with the radix p costs about p operations a value, and beyond this Bluestein's convolution is cheaper.
const LARGEST_RADIX: usize = 97;

pub(super) struct Fourier {
    len: usize,
    /// Of the length that is factorized: `len`, or that of the convolution.
    roots: Vec<Complex64>,
    radices: Vec<usize>,
    /// Bluestein's exp(−πi·j²/len), and the transform of its conjugate; empty if `len` is factorized.
    chirp: Vec<Complex64>,
    response: Vec<Complex64>,
}

impl Fourier {
    pub(super) fn new(len: usize) -> Self {
        let (size, radices) = factorized(len);
        let mut plan = Self { len, roots: roots(size, size), radices, chirp: Vec::new(), response: Vec::new() };
        if size > len {
            let turn = |j: usize| (j as u64 * j as u64 % (2 * len as u64)) as f64 / (2 * len) as f64;
            plan.chirp = (0..len).map(|j| Complex64::cis(-TAU * turn(j))).collect();
            Scratch::default().lend::<1>(size, |panel| {
                for (j, chirp) in plan.chirp.iter().enumerate() {
                    [j, (size - j) % size].into_iter().for_each(|at| panel.rows[at] = [[chirp.re], [-chirp.im]]);
                }
                plan.passes(panel);
                plan.response =
                    panel.rows[..size].iter().map(|&[[re], [im]]| Complex64::new(re, im) / size as f64).collect();
            });
        }
        plan
    }

    /// Passes over a panel, for each value of a line of this length.
    pub(super) fn work(len: usize) -> f64 {
        let (size, radices) = factorized(len);
        let passes: f64 = radices.iter().map(|&radix| (radix as f64 / 4.0).max(1.0)).sum();
        if size > len { (2.0 * passes + 2.0) * size as f64 / len as f64 } else { passes }
    }

    pub(super) fn room(&self) -> usize {
        self.roots.len()
    }

    /// zₖ ← Σⱼ zⱼ·exp(−2πi·jk/len).
    #[inline(never)]
    pub(super) fn run<const H: usize>(&self, panel: &mut Panel<'_, H>) {
        if self.chirp.is_empty() {
            return self.passes(panel);
        }
        let size = self.roots.len();
        multiply(panel.rows, &self.chirp);
        panel.rows[self.len..size].fill([[0.0; H]; 2]);
        self.passes(panel);
        multiply(panel.rows, &self.response);
        // Transforming again inverts, but for the order.
        self.passes(panel);
        panel.spare[0] = panel.rows[0];
        panel.spare[1..self.len].iter_mut().zip(panel.rows[..size].iter().rev()).for_each(|(to, from)| *to = *from);
        panel.flip();
        multiply(panel.rows, &self.chirp);
    }

    #[inline(never)]
    fn passes<const H: usize>(&self, panel: &mut Panel<'_, H>) {
        let (size, mut stride) = (self.roots.len(), 1);
        for &radix in &self.radices {
            let (from, to) = (&panel.rows[..size], &mut panel.spare[..size]);
            vectorized(
                #[inline(always)]
                || match radix {
                    2 => self.pass::<2, H>(2, stride, from, to),
                    3 => self.pass::<3, H>(3, stride, from, to),
                    4 => self.pass::<4, H>(4, stride, from, to),
                    5 => self.pass::<5, H>(5, stride, from, to),
                    7 => self.pass::<7, H>(7, stride, from, to),
                    _ => self.pass::<LARGEST_RADIX, H>(radix, stride, from, to),
                },
            );
            panel.flip();
            stride *= radix;
        }
    }

    /// Splits each of `stride` interleaved transforms into `radix` shorter ones. `P` is at least the radix.
    #[inline(always)]
    fn pass<const P: usize, const H: usize>(&self, radix: usize, stride: usize, from: &[Row<H>], to: &mut [Row<H>]) {
        let part = from.len() / radix;
        let (mut own, mut twiddles) = ([Complex64::ONE; P], [Complex64::ONE; P]);
        (0..radix).for_each(|r| own[r] = self.roots[r * part]);
        let (mut a, mut b) = ([[[0.0; H]; 2]; P], [[[0.0; H]; 2]; P]);
        for (to, start) in to.chunks_exact_mut(radix * stride).zip((0..).step_by(stride)) {
            for (r, twiddle) in twiddles[..radix].iter_mut().enumerate() {
                *twiddle = self.roots[r * start];
            }
            for q in 0..stride {
                for r in 0..radix {
                    a[r] = from[r * part + start + q];
                }
                butterfly(radix, &own, &mut a, &mut b);
                to[q] = b[0];
                for r in 1..radix {
                    to[r * stride + q] = times(b[r], twiddles[r]);
                }
            }
        }
    }
}

/// b ← the transform of a, of length 2, 4 or an odd one.
#[inline(always)]
fn butterfly<const P: usize, const H: usize>(
    radix: usize,
    roots: &[Complex64; P],
    a: &mut [Row<H>; P],
    b: &mut [Row<H>; P],
) {
    let both = |x: Row<H>, y: Row<H>| (row_of(|h, l| x[h][l] + y[h][l]), row_of(|h, l| x[h][l] - y[h][l]));
    let times_i = |z: Row<H>| row_of(|h, l| if h == 0 { -z[1][l] } else { z[0][l] });
    if P == 2 {
        (b[0], b[1]) = both(a[0], a[1]);
    } else if P == 4 {
        let (even, odd) = (both(a[0], a[2]), both(a[1], a[3]));
        (b[0], b[2]) = both(even.0, odd.0);
        (b[3], b[1]) = both(even.1, times_i(odd.1));
    } else {
        // Terms r and −r have the same cosine and opposite sines.
        b[0] = a[0];
        for r in 1..radix.div_ceil(2) {
            (a[r], a[radix - r]) = both(a[r], a[radix - r]);
            b[0] = both(b[0], a[r]).0;
        }
        for k in 1..radix.div_ceil(2) {
            let (mut cosines, mut sines, mut turn) = (a[0], [[-0.0; H]; 2], 0);
            for r in 1..radix.div_ceil(2) {
                turn = if turn + k >= radix { turn + k - radix } else { turn + k };
                cosines = row_of(|h, l| cosines[h][l] + roots[turn].re * a[r][h][l]);
                sines = row_of(|h, l| sines[h][l] + roots[turn].im * a[radix - r][h][l]);
            }
            (b[k], b[radix - k]) = both(cosines, times_i(sines));
        }
    }
}

#[inline(always)]
pub(super) fn times<const H: usize>([re, im]: Row<H>, w: Complex64) -> Row<H> {
    row_of(|half, l| if half == 0 { re[l] * w.re - im[l] * w.im } else { re[l] * w.im + im[l] * w.re })
}

fn multiply<const H: usize>(rows: &mut [Row<H>], factors: &[Complex64]) {
    vectorized(
        #[inline(always)]
        || {
            for (row, &factor) in rows.iter_mut().zip(factors) {
                *row = times(*row, factor);
            }
        },
    );
}

/// exp(−2πi·k/`order`) for k below `count`. Each is the product of two from short tables, which saves most of the sines.
pub(super) fn roots(count: usize, order: usize) -> Vec<Complex64> {
    let (root, step) = (|k: usize| Complex64::cis(-TAU * (k as f64 / order as f64)), count.isqrt() + 1);
    let fine: Vec<_> = (0..step).map(root).collect();
    (0..count)
        .step_by(step)
        .map(root)
        .flat_map(|coarse| fine.iter().map(move |fine| coarse * fine))
        .take(count)
        .collect()
}

/// `len` with its radices if it has no large prime factor, and otherwise the length of its convolution.
fn factorized(len: usize) -> (usize, Vec<usize>) {
    let up_to = |size: usize, largest: usize| {
        let (mut left, mut radices) = (size, Vec::new());
        for radix in [4, 2].into_iter().chain((3..=largest).step_by(2)) {
            while left.is_multiple_of(radix) {
                radices.push(radix);
                left /= radix;
            }
        }
        (left == 1).then_some((size, radices))
    };
    let convolution = || (2 * len - 1..).find_map(|size| up_to(size, 5)).expect("a power of two will come");
    up_to(len, LARGEST_RADIX).unwrap_or_else(convolution)
}
