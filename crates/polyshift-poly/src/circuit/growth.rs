//! How much rounding error a circuit commits.
//!
//! A stage commits an error in proportion to the numbers that it adds up. The later stages then act on that error as a
//! polynomial of their own, which one pass backwards evaluates for all stages at once. Rounding has no frequency, so
//! each of the two is taken at its largest over the cube.

use std::array;
use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::Circuit;
use crate::Cube;
use crate::terms::Terms;

/// The most stages and terms that are evaluated, over all points.
const MOST_WORK: usize = 1 << 22;

/// The rounding error of h(S)·x, in units of ε‖x‖, for shifts whose rows are short.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    typical: f64,
    worst: f64,
    peak: f64,
    faintest: f64,
}

impl Growth {
    /// An estimate of the error.
    pub fn typical(&self) -> f64 {
        self.typical
    }

    /// A bound to first order, in which each stage counts once for each of its shifts, and once more.
    pub fn worst(&self) -> f64 {
        self.worst
    }

    /// The decimal logarithm of the smallest product of a shift with a value that bears on the result, for an input of size 1.
    pub fn faintest(&self) -> f64 {
        self.faintest
    }

    /// The largest |h| that was sampled.
    pub fn peak(&self) -> f64 {
        self.peak
    }
}

impl<const D: usize> Circuit<D> {
    /// The growth of rounding error for a spectrum in this cube.
    pub fn growth(&self, cube: &Cube<D>) -> Growth {
        let (sampled, complete) = self.sampled(cube);
        let corner = cube.axes().map(|axis| Complex64::from(axis.magnitude()));
        let size = |piece: &Terms<D, Complex64>| piece.map(|c| Complex64::from(c.norm())).evaluate(corner).re;
        let sizes: Vec<f64> = self.pieces.iter().map(size).collect();

        let [typical, worst] = sampled.errors(&sizes);
        let slack = SQRT_2.powi(self.degrees.iter().filter(|&&degree| degree > 1).count() as i32);
        let worst = match self.stages[..] {
            [_] => worst,
            _ if complete => worst * slack * slack,
            _ => {
                let mut bounded = Peaks::new(self);
                bounded.include(|piece| largest(&self.pieces[piece], cube).unwrap_or(sizes[piece]).into());
                bounded.errors(&sizes)[1]
            }
        };
        Growth { typical, worst, peak: sampled.values[self.stages.len()], faintest: sampled.faintest(cube) }
    }

    /// The largest magnitude that was sampled of each value.
    pub(super) fn peaks(&self, cube: &Cube<D>) -> Vec<f64> {
        self.sampled(cube).0.values
    }

    /// The peaks on a grid, and whether that is complete.
    fn sampled(&self, cube: &Cube<D>) -> (Peaks<'_, D>, bool) {
        let work = self.stages.len() + self.pieces.iter().map(|piece| D * piece.0.len()).sum::<usize>();
        let ((points, complete), mut sampled) =
            (chebyshev_grid(cube, self.degrees, MOST_WORK / work), Peaks::new(self));
        for point in points {
            sampled.include(|piece| self.pieces[piece].evaluate(point.map(Complex64::from)));
        }
        (sampled, complete)
    }
}

/// A bound on |piece| that is sharp if it is linear.
fn largest<const D: usize>(piece: &Terms<D, Complex64>, cube: &Cube<D>) -> Option<f64> {
    let axes = cube.axes();
    let reach = |(powers, c): ([usize; D], Complex64)| {
        (0..D).map(|k| powers[k] as f64 * axes[k].radius()).sum::<f64>() * c.norm()
    };
    let centre = piece.evaluate(axes.map(|axis| axis.center().into())).norm();
    (piece.total_degree() <= 1).then(|| centre + piece.iter().map(reach).sum::<f64>())
}

/// For each value, the largest magnitude seen of it, and of what the later stages multiply it by.
struct Peaks<'a, const D: usize> {
    circuit: &'a Circuit<D>,
    values: Vec<f64>,
    gains: Vec<f64>,
    pieces: Vec<Complex64>,
    work: Vec<Complex64>,
}

impl<'a, const D: usize> Peaks<'a, D> {
    fn new(circuit: &'a Circuit<D>) -> Self {
        let (count, pieces) = (circuit.stages.len() + 1, vec![Complex64::ZERO; circuit.pieces.len()]);
        Self { circuit, values: vec![0.0; count], gains: vec![0.0; count], pieces, work: vec![Complex64::ZERO; count] }
    }

    fn include(&mut self, piece: impl Fn(usize) -> Complex64) {
        let (stages, work) = (&self.circuit.stages, &mut self.work);
        let raise = |peaks: &mut [f64], work: &[Complex64]| {
            for (peak, value) in peaks.iter_mut().zip(work) {
                *peak = if value.is_finite() { peak.max(value.l1_norm()) } else { f64::INFINITY };
            }
        };
        self.pieces.iter_mut().enumerate().for_each(|(at, value)| *value = piece(at));
        work[0] = Complex64::ONE;
        for (at, stage) in stages.iter().enumerate() {
            let addend = stage.addend.map_or(Complex64::ZERO, |addend| work[addend]);
            work[at + 1] = self.pieces[stage.piece] * work[stage.source] + addend;
        }
        raise(&mut self.values, work);

        work.fill(Complex64::ZERO);
        work[stages.len()] = Complex64::ONE;
        for (at, stage) in stages.iter().enumerate().rev() {
            let gain = work[at + 1];
            work[stage.source] += self.pieces[stage.piece] * gain;
            stage.addend.into_iter().for_each(|addend| work[addend] += gain);
        }
        raise(&mut self.gains, work);
    }

    fn faintest(&self, cube: &Cube<D>) -> f64 {
        let (reach, peak) =
            (cube.axes().map(|axis| axis.magnitude().log10()), self.values[self.circuit.stages.len()].log10());
        let mut faintest = f64::INFINITY;
        for (stage, gain) in self.circuit.stages.iter().zip(&self.gains[1..]) {
            let source = self.values[stage.source].log10();
            for (powers, c) in self.circuit.pieces[stage.piece].iter() {
                let used = || (0..D).filter(|&k| powers[k] > 0);
                let share =
                    gain.log10() + source + c.norm().log10() + used().map(|k| powers[k] as f64 * reach[k]).sum::<f64>();
                if share > peak + f64::EPSILON.log10() {
                    faintest = used()
                        .fold(faintest, |faintest, k| faintest.min(source + reach[k] + c.norm().log10().min(0.0)));
                }
            }
        }
        faintest
    }

    /// The stages' errors, added as independent ones and in the worst case.
    fn errors(&self, sizes: &[f64]) -> [f64; 2] {
        self.circuit.stages.iter().zip(&self.gains[1..]).fold([0.0, 0.0], |[typical, worst], (stage, gain)| {
            let added = sizes[stage.piece] * self.values[stage.source] + stage.addend.map_or(0.0, |at| self.values[at]);
            let operations = self.circuit.pieces[stage.piece].0.len() + self.circuit.pieces[stage.piece].total_degree();
            [f64::hypot(typical, gain * added), worst + gain * added * operations as f64]
        })
    }
}

/// About `most` points of a cube or fewer, and whether they are complete: then a polynomial of these degrees exceeds
/// its largest value on them by at most √2 for each axis (Ehlich and Zeller).
pub fn chebyshev_grid<const D: usize>(
    cube: &Cube<D>,
    degrees: [usize; D],
    most: usize,
) -> (impl Iterator<Item = [f64; D]> + use<D>, bool) {
    let wanted = degrees.map(|degree| if degree > 1 { degree.saturating_mul(2) } else { degree });
    let count =
        |gaps: &[usize; D]| gaps.iter().fold(1_usize, |count, gaps| count.saturating_mul(gaps.saturating_add(1)));
    let mut gaps = wanted;
    while count(&gaps) > most
        && let Some(widest) = gaps.iter_mut().filter(|gaps| **gaps > 2).max()
    {
        *widest = (*widest / 4 * 2).max(2);
    }
    let (axes, taken) = (cube.axes(), count(&gaps).min(most.max(1 << 12)));
    let point = move |mut number: usize| {
        array::from_fn(|k| {
            let step = number % (gaps[k] + 1);
            number /= gaps[k] + 1;
            axes[k].at_unit((PI * step as f64 / gaps[k].max(1) as f64).cos())
        })
    };
    ((0..taken).map(point), taken == count(&wanted))
}
