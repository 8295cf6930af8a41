//! Orthonormal transforms along one axis.

use std::f64::consts::PI;
use std::sync::Arc;

use polyshift_poly::Complex;
use polyshift_shift::{Shift, ShiftError};
use rustfft::{Fft, FftPlanner};

use crate::network::{Lines, Regular};

pub(super) enum Basis {
    /// Coefficient k is the real part of `turns[k]` times that of a Fourier transform. A line on a path is mirrored
    /// first, which gives cosines; a cycle gives Hartley's waves.
    Waves { fft: Arc<dyn Fft<f64>>, turns: Vec<Complex<f64>> },
    /// The eigenvectors, one after another.
    Dense(Vec<f64>),
}

impl Basis {
    /// Also gives the eigenvalues.
    pub(super) fn new(shift: &Shift, regular: Option<(Regular, f64)>) -> Result<(Self, Vec<f64>), ShiftError> {
        let Some((regular, weight)) = regular else {
            return shift.dense_eigenpairs().map(|(values, vectors)| (Self::Dense(vectors), values));
        };
        let size = shift.vertices();
        let period = if regular == Regular::Path { 2 * size } else { size };
        let angle = |k: usize| PI * k as f64 / period as f64;
        let turn = |k: usize| match (regular, k) {
            (Regular::Path, 0) => Complex::from(0.5),
            (Regular::Path, _) => Complex::cis(-angle(k)) * 0.5_f64.sqrt(),
            (Regular::Cycle, _) => Complex::new(1.0, 1.0),
        };
        let turns = (0..size).map(|k| turn(k) / (size as f64).sqrt()).collect();
        let values = (0..size).map(|k| 4.0 * weight * angle(k).sin().powi(2)).collect();
        Ok((Self::Waves { fft: FftPlanner::new().plan_fft_forward(period), turns }, values))
    }

    pub(super) fn transform(&self, values: &mut [f64], lines: Lines) {
        let mut line = vec![0.0; lines.length];
        let (mut buffer, mut scratch) = (Vec::new(), Vec::new());
        for first in (0..lines.count()).map(|line| lines.at(line, 0)) {
            line.iter_mut().zip(values[first..].iter().step_by(lines.step)).for_each(|(own, &value)| *own = value);
            let places = values[first..].iter_mut().step_by(lines.step);
            match self {
                Self::Dense(vectors) => {
                    vectors.chunks(lines.length).zip(places).for_each(|(vector, place)| *place = dot(vector, &line));
                }
                Self::Waves { fft, turns } => {
                    buffer.clear();
                    buffer.extend(line.iter().chain(line.iter().rev()).take(fft.len()).map(|&x| Complex::from(x)));
                    scratch.resize(fft.get_inplace_scratch_len(), Complex::ZERO);
                    fft.process_with_scratch(&mut buffer, &mut scratch);
                    itertools::izip!(turns, &buffer, places).for_each(|(turn, wave, place)| *place = (turn * wave).re);
                }
            }
        }
    }
}

/// In eight sums, which the compiler can keep in vector registers.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|k| sums[k] += a[k] * b[k]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[test]
fn each_coefficient_has_its_eigenvalue() {
    use polyshift_shift::GraphShifts;
    use polyshift_solve::Filtering;

    let (path, cycle) = (polyshift_graph::Graph::path(11).unwrap(), polyshift_graph::Graph::cycle(11).unwrap());
    let cases = [(&path, Some((Regular::Path, 1.0))), (&cycle, Some((Regular::Cycle, 1.0))), (&cycle, None)];
    for (graph, regular) in cases {
        let (shift, [t]) = (graph.laplacian(), polyshift_poly::variables());
        let (basis, eigenvalues) = Basis::new(&shift, regular).unwrap();
        let mut x: Vec<f64> = (0..11).map(|i| f64::from(i * i).sin()).collect();
        let (mut image, energy) = (shift.filter(t).apply(&x).unwrap(), dot(&x, &x));
        [&mut x, &mut image].into_iter().for_each(|values| basis.transform(values, Lines::along(&[11], 0, 1)));
        assert!((dot(&x, &x) - energy).abs() < 1e-12);
        assert!(itertools::izip!(x, image, eigenvalues).all(|(x, image, value)| (value * x - image).abs() < 1e-12));
    }
}
