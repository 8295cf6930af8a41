use std::f64::consts::PI;

use itertools::{Itertools, iproduct};
use polyshift_solve::{Response, SolveError};

use crate::{Curves, HeatMap};

const POINTS: usize = 600;
const SIDE: usize = 120;

impl HeatMap {
    /// The response of a filter, a ratio or a planned inverse over the bounds on the spectra of its first two shifts.
    /// Any others are at their lower ends. For one shift, use [`Curves::response`]: this does not compile.
    pub fn response<const D: usize>(title: impl Into<String>, filter: &dyn Response<D>) -> Result<Self, SolveError> {
        const { assert!(D > 1, "a surface needs two shifts; `Curves::response` draws one") };
        let axes = filter.cube().axes();
        let sample = |(row, column): (usize, usize)| {
            let step = |k: usize| [column, row].get(k).copied().unwrap_or(0) as f64;
            filter.response(std::array::from_fn(|k| axes[k].at_unit(2.0 * step(k) / (SIDE - 1) as f64 - 1.0)))
        };
        let values: Vec<f64> = iproduct!(0..SIDE, 0..SIDE).map(sample).try_collect()?;
        Ok(Self::new(title, &values, SIDE).axes("t1", "t2").extent(axes[0].into(), axes[1].into()))
    }
}

impl Curves {
    /// Adds the response of a filter, a ratio or a planned inverse as a line. With several shifts it runs along the
    /// diagonal of their cube, and is drawn against the sum of the variables.
    pub fn response<const D: usize>(
        self,
        label: impl Into<String>,
        filter: &dyn Response<D>,
    ) -> Result<Self, SolveError> {
        let axes = filter.cube().axes();
        let sample = |step: usize| {
            let point = axes.map(|axis| axis.at_unit(-(PI * step as f64 / POINTS as f64).cos()));
            filter.response(point).map(|value| (point.iter().sum(), value))
        };
        let points: Vec<(f64, f64)> = (0..=POINTS).map(sample).try_collect()?;
        Ok(self.axes("t", "response").line(label, points))
    }
}
