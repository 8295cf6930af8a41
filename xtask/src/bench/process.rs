//! What every measurement has in common: its terms, its record, and the gauges of a process.

use std::time::Instant;

pub(super) const THREADS: usize = 2;
pub(super) const TOLERANCE: f64 = 1e-8;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(super) struct Timing {
    pub(super) method: String,
    pub(super) setup: f64,
    pub(super) solve: f64,
    pub(super) residual: f64,
}

impl Timing {
    pub(super) fn total(&self) -> f64 {
        self.setup + self.solve
    }
}

/// Freeing the result is not timed.
pub(super) fn least_time<T, E>(repeats: usize, mut task: impl FnMut() -> Result<T, E>) -> Result<f64, E> {
    (0..repeats).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        task().map(|_kept| start.elapsed().as_secs_f64().min(least))
    })
}

/// The largest ‖y − image‖/‖y‖ of any channel.
pub(super) fn worst_residual(y: &[f64], image: &[f64], channels: usize) -> f64 {
    let residuals = (0..channels).map(|channel| {
        let pairs = y.iter().zip(image).skip(channel).step_by(channels);
        let (missed, all) = pairs.fold((0.0, 0.0), |sums, (y, back)| (sums.0 + (y - back).powi(2), sums.1 + y * y));
        f64::sqrt(missed / all)
    });
    residuals.fold(0.0, f64::max)
}

/// Makes the memory held now the peak, so that reading the input is no part of it. Only Linux can.
pub(super) fn reset_peak_memory() -> bool {
    std::fs::write("/proc/self/clear_refs", "5").is_ok()
}

pub(super) fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
}
