//! Bins on a logarithmic scale, for the magnitudes of eigenvalues of at most 1. The first bin is zero.

use std::collections::BTreeMap;

/// Computed eigenvalues below this are rounding error.
const ZERO: f64 = 1e-14;

/// For known eigenvalues: the bin of each, and the mean and the number of those in each bin.
pub(super) fn gather(eigenvalues: impl Iterator<Item = f64>, width: f64) -> (Vec<usize>, Vec<f64>, Vec<f64>) {
    let key = |value: f64| if value < ZERO { i64::MIN } else { (value.ln() / width).floor() as i64 };
    let (values, mut bins): (Vec<f64>, BTreeMap<i64, [f64; 2]>) =
        (eigenvalues.map(f64::abs).collect(), BTreeMap::new());
    for &value in &values {
        let [sum, count] = bins.entry(key(value)).or_default();
        (*sum, *count) = (*sum + if value < ZERO { 0.0 } else { value }, *count + 1.0);
    }
    let keys: Vec<i64> = bins.keys().copied().collect();
    let bin_of = values.iter().map(|&value| keys.partition_point(|&other| other < key(value))).collect();
    let (nodes, counts) = bins.values().map(|&[sum, count]| (sum / count, count)).unzip();
    (bin_of, nodes, counts)
}

/// Fixed nodes, among which the points of a quadrature rule are shared out.
pub(super) struct Bins {
    count: usize,
    width: f64,
}

impl Bins {
    /// Down to the second point of a rule, since the first stands for zero.
    pub(super) fn geometric(measure: &[[f64; 2]], width: f64) -> Self {
        let mut points: Vec<f64> = measure.iter().map(|point| point[0].abs()).filter(|&point| point > ZERO).collect();
        points.sort_by(f64::total_cmp);
        let least = 0.2 * points.get(1).copied().unwrap_or(1.0);
        Self { count: 2 + (-least.ln() / width).ceil() as usize, width }
    }

    pub(super) fn nodes(&self) -> Vec<f64> {
        (0..self.count).map(|bin| self.node(bin)).collect()
    }

    fn node(&self, bin: usize) -> f64 {
        if bin == 0 { 0.0 } else { (self.width * (bin as f64 + 1.0 - self.count as f64)).exp() }
    }

    /// Shares the mass at each [point, mass] between the nodes on either side.
    pub(super) fn spread(&self, measure: &[[f64; 2]]) -> Vec<f64> {
        let mut masses = vec![0.0; self.count];
        for &[point, mass] in measure {
            let place = point.abs().min(1.0).ln() / self.width + (self.count - 1) as f64;
            // Below the least node, a penalty of order 2 is still interpolated exactly.
            let place = if place < 1.0 { (point / self.node(1)).powi(2).min(1.0) } else { place };
            let below = (place as usize).min(self.count - 2);
            masses[below] += mass * (below as f64 + 1.0 - place);
            masses[below + 1] += mass * (place - below as f64);
        }
        masses
    }
}
