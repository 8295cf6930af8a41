use crate::certificate::Rate;
use crate::error::Cause;

/// A residual this many times the first is taken for divergence.
const DIVERGENCE: f64 = 1e12;

/// Notices from the true residuals that a run will not get there.
pub(crate) struct Watch {
    first: f64,
    best: (usize, f64),
    /// Iterations in which the certificate promises a tenth of the residual.
    patience: usize,
    rate: Option<Rate>,
}

impl Watch {
    pub(crate) fn new(first: f64, rate: Option<Rate>) -> Self {
        let patience = rate.and_then(|rate| rate.iterations(0.1)).map_or(usize::MAX, |m| m.saturating_add(2));
        Self { first, best: (0, first), patience, rate }
    }

    pub(crate) fn diverged(&self) -> Cause {
        Cause::Diverged { promised: self.rate.is_some_and(|rate| rate.contraction < 1.0) }
    }

    /// `claimed` says that the method's own estimate had met the tolerance.
    pub(crate) fn verdict(&mut self, iteration: usize, residual: f64, claimed: bool) -> Option<Cause> {
        if residual < 0.5 * self.best.1 {
            self.best = (iteration, residual);
            return None;
        }
        // An accelerated residual can dip far below its bound and rise again, so a lull alone proves nothing.
        let late = self.rate.is_some_and(|rate| residual > self.first * rate.after(iteration));
        let hopeless = claimed || (late && iteration - self.best.0 >= self.patience);
        if residual > DIVERGENCE * self.first || (hopeless && residual > 10.0 * self.first) {
            return Some(self.diverged());
        }
        hopeless.then_some(Cause::Stalled)
    }
}
