//! The time that each stage takes, and on a terminal a sign of life.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const BAR_STEPS: u64 = 1000;

/// A run goes through reading, setting up and computing. Dropping this clears the terminal's line.
pub(crate) struct Progress {
    bar: ProgressBar,
    since: Instant,
    seconds: Vec<f64>,
}

impl Progress {
    pub(crate) fn reading() -> Self {
        Self::start("reading", io::stderr().is_terminal())
    }

    pub(crate) fn start(stage: &'static str, shown: bool) -> Self {
        let bar = if shown { ProgressBar::new(BAR_STEPS) } else { ProgressBar::hidden() };
        let progress = Self { bar, since: Instant::now(), seconds: Vec::new() };
        progress.spin(stage);
        // One iteration may be most of the run, so the spinner turns by itself.
        progress.bar.enable_steady_tick(Duration::from_millis(100));
        progress
    }

    /// Ends the current stage and names the next.
    pub(crate) fn stage(&mut self, name: &'static str) {
        self.seconds.push(self.since.elapsed().as_secs_f64());
        self.since = Instant::now();
        self.spin(name);
    }

    /// The seconds of the first three stages.
    pub(crate) fn seconds(&self) -> [f64; 3] {
        std::array::from_fn(|stage| self.seconds.get(stage).copied().unwrap_or(0.0))
    }

    pub(crate) fn iteration(&self, iteration: usize, residual: f64, share_done: f64) {
        if self.bar.is_hidden() {
            return;
        }
        if iteration == 1 {
            self.style("{spinner} {elapsed} [{bar:24}] {msg}");
        }
        self.bar.set_position((share_done.clamp(0.0, 1.0) * BAR_STEPS as f64) as u64);
        self.bar.set_message(format!("iteration {iteration}, residual {residual:.1e}"));
    }

    fn spin(&self, stage: &'static str) {
        self.style("{spinner} {elapsed} {msg}");
        self.bar.set_message(stage);
    }

    fn style(&self, template: &str) {
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.bar.set_style(style.progress_chars("=> "));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
