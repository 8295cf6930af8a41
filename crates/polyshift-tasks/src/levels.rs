//! The level that each vertex keeps through time.
//!
//! A plain mean would take the season in which a sensor happened to work for its level. So the readings are fitted by a
//! level for each vertex plus a course that all vertices share.

use polyshift_solve::SolveError;

use crate::network::Lines;
use crate::readings::Readings;
use crate::space::{Observed, Space};

/// Each sweep shrinks the error by about the share of values that are missing, or its square.
const SWEEPS: usize = 12;

/// One for each real of the signal.
pub(crate) struct Levels {
    pub(crate) own: Vec<f64>,
    /// The same with the shared course added.
    pub(crate) with_course: Vec<f64>,
    /// Whether the real's vertex has any reading.
    known: Vec<f64>,
}

impl Levels {
    /// With one axis, there is only the mean of each channel.
    pub(crate) fn of(space: &Space<'_>, time: usize, y: &Readings) -> Self {
        let (lanes, lines) = (y.lanes(), Lines::along(&space.shape(), time, y.lanes()));
        let time_is_divided = space.sum(f64::from(lines.length < space.extents[time].0)) > 0.0;
        let lane_of: Vec<usize> = (0..lines.count()).map(|line| line % lanes).collect();
        let (mut levels, mut course) = (vec![0.0; lines.count()], vec![0.0; lines.length * lanes]);
        let mut known = Vec::new();
        // Sums go across the ranks where these divide the axis that is summed over.
        let means = |mut sums: Vec<[f64; 2]>, across: bool| {
            if across {
                space.family.add_up(sums.as_flattened_mut());
            }
            sums.iter().map(|&[sum, weight]| (if weight > 0.0 { sum / weight } else { 0.0 }, weight > 0.0)).unzip()
        };
        let add = |sum: &mut [f64; 2], at: usize, less: f64| {
            *sum = [sum[0] + y.weights[at] * (y.values[at] - less), sum[1] + y.weights[at]];
        };
        for _ in 0..if space.extents.len() == 1 { 1 } else { SWEEPS } {
            let mut sums = vec![[0.0; 2]; levels.len()];
            lines.each(|at, line, index| add(&mut sums[line], at, course[index * lanes + lane_of[line]]));
            (levels, known) = means(sums, time_is_divided);
            if space.extents.len() > 1 {
                let mut sums = vec![[0.0; 2]; course.len()];
                lines.each(|at, line, index| add(&mut sums[index * lanes + lane_of[line]], at, levels[line]));
                (course, _) = means(sums, !time_is_divided);
            }
        }
        let mut typical = vec![[0.0; 2]; lanes];
        for line in (0..levels.len()).filter(|&line| known[line]) {
            typical[lane_of[line]] = [typical[lane_of[line]][0] + levels[line], typical[lane_of[line]][1] + 1.0];
        }
        let (typical, _): (Vec<f64>, Vec<bool>) = means(typical, true);

        let zeros = vec![0.0; y.values.len()];
        let mut this = Self { own: zeros.clone(), with_course: zeros.clone(), known: zeros };
        lines.each(|at, line, index| {
            this.own[at] = if known[line] { levels[line] } else { typical[lane_of[line]] };
            this.with_course[at] = this.own[at] + course[index * lanes + lane_of[line]];
            this.known[at] = f64::from(known[line]);
        });
        this
    }

    /// The levels, with that of a vertex that has no reading taken from its neighbours.
    pub(crate) fn completed(self, space: &Space<'_>) -> Result<Vec<f64>, SolveError> {
        if space.sum(f64::from(self.known.contains(&0.0))) == 0.0 {
            return Ok(self.own);
        }
        Ok(space.family.fit(&space.plain(1, 1.0), [&self.known, &self.own], (Observed::Kept, 1e-6))?.into_signal())
    }
}

impl Readings {
    /// The readings less one number for each real.
    pub(crate) fn less(&self, levels: &[f64]) -> Self {
        let departure = |(y, &weight, level): (&f64, &f64, &f64)| if weight > 0.0 { y - level } else { 0.0 };
        self.with_values(itertools::izip!(&self.values, &self.weights, levels).map(departure).collect())
    }
}
