use std::fmt;
use std::sync::Arc;

use polyshift_shift::Provenance;
use polyshift_shift::machine::Work;

/// What is known about a solver before it runs.
///
/// After m iterations the residual is at most C·bᵐ times the first one, and so is the error, unless the tolerance has
/// been met by then. [`provenance`](Self::provenance) and [`rate_provenance`](Self::rate_provenance) say what that rests
/// on. A proven b includes the rounding in computing it. The statement is about the iteration in exact arithmetic; in
/// floating point it holds until the residual nears ε times the condition number, and every run checks its true residual.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub(crate) method: String,
    pub(crate) rate: Option<Rate>,
    pub(crate) curve: Option<Curve>,
    pub(crate) provenance: Provenance,
    /// Where the rate came from, given the spectrum.
    pub(crate) basis: Provenance,
    /// Whether the shifts commute by a test, and not by construction.
    pub(crate) probed: bool,
    pub(crate) tolerance: f64,
    /// The work of one, two and three iterations from zero; `None` if the method needs more than its neighbours.
    pub(crate) work: Option<[Work; 3]>,
}

/// residual(m) ≤ constant·contractionᵐ·residual(0).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rate {
    pub(crate) constant: f64,
    pub(crate) contraction: f64,
}

impl Rate {
    pub(crate) fn geometric(contraction: f64) -> Self {
        Self { constant: 1.0, contraction }
    }

    /// 1/Tₘ(1/b) ≤ 2ρᵐ, with ρ = b/(1 + √(1 − b²)), is what Chebyshev's polynomials make of a contraction b.
    pub(crate) fn accelerated(b: f64) -> Self {
        let root = ((1.0 - b) * (1.0 + b)).max(0.0).sqrt();
        Self { constant: 2.0, contraction: b / (1.0 + root) * (1.0 + 4.0 * f64::EPSILON) }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { constant: self.constant * factor, ..self }
    }

    pub(crate) fn after(self, iterations: usize) -> f64 {
        self.constant * self.contraction.powf(iterations as f64)
    }

    pub(crate) fn iterations(self, reduction: f64) -> Option<usize> {
        if !(self.contraction < 1.0 && reduction > 0.0 && self.constant.is_finite()) {
            return None;
        }
        let iterations = ((reduction / self.constant).ln() / self.contraction.ln()).ceil().max(1.0) as usize;
        Some(iterations.saturating_add(usize::from(self.after(iterations) > reduction)))
    }
}

/// residual(m) ≤ curve(m)·residual(0), for a solver whose bound is not geometric.
#[derive(Clone)]
pub(crate) struct Curve(pub(crate) Arc<dyn Fn(usize) -> f64 + Send + Sync + std::panic::RefUnwindSafe>);

impl Curve {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self(Arc::new(move |iterations| factor * self.0(iterations)))
    }

    /// By bisection, which finds the least if the curve never rises.
    pub(crate) fn iterations(&self, reduction: f64) -> Option<usize> {
        let mut high = (0..40).map(|power| 1 << power).find(|&m| self.0(m) <= reduction)?;
        let mut low = high / 2;
        while high - low > 1 {
            let middle = usize::midpoint(low, high);
            (low, high) = if self.0(middle) <= reduction { (low, middle) } else { (middle, high) };
        }
        Some(high)
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Curve")
    }
}

impl Certificate {
    /// The factor b by which each iteration shrinks the bound. For the paper's iteration it bounds sup |1 − g·h|.
    /// `None` for a method with no such bound.
    pub fn contraction(&self) -> Option<f64> {
        self.rate.map(|rate| rate.contraction)
    }

    /// C·bᵐ, or what a solver declared in its place: the bound on the relative residual, and on the relative error, after m iterations from zero.
    pub fn bound_after(&self, iterations: usize) -> Option<f64> {
        self.rate.map(|rate| rate.after(iterations)).or_else(|| Some(self.curve.as_ref()?.0(iterations)))
    }

    /// The iterations from zero that are enough for a tolerance; `None` if the bound does not fall.
    pub fn iterations(&self, tolerance: f64) -> Option<usize> {
        self.rate.map_or_else(|| self.curve.as_ref()?.iterations(tolerance), |rate| rate.iterations(tolerance))
    }

    /// The exchanges between neighbours in those iterations; `None` also if the method needs global sums.
    pub fn rounds(&self, tolerance: f64) -> Option<usize> {
        self.total(self.iterations(tolerance)?, Work::rounds)
    }

    /// The shift applications in those iterations, for each channel, without a final check of the residual.
    pub fn shift_applications(&self, tolerance: f64) -> Option<usize> {
        self.total(self.iterations(tolerance)?, Work::shift_applications)
    }

    /// Whether the method needs nothing but exchanges between neighbours.
    pub fn is_one_hop(&self) -> bool {
        self.work.is_some()
    }

    /// The tolerance that the method was planned for.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Where the bounds on the spectrum came from.
    pub fn provenance(&self) -> Provenance {
        self.provenance
    }

    /// Where the rate came from, given those bounds; `None` if there is no rate.
    ///
    /// It is proven for the built-in methods, estimated if it includes an allowance for the rounding in `f32` or in a
    /// transform, and declared if a solver or a preconditioner of your own stated it.
    pub fn rate_provenance(&self) -> Option<Provenance> {
        self.bound_after(1).map(|_| self.basis)
    }

    /// Whether the count of iterations is proven: the bound falls, its rate is proven, and it rests on an exact or proven
    /// spectrum. The test in `Shifts::commuting` is taken on trust.
    pub fn is_guaranteed(&self) -> bool {
        self.provenance.is_guaranteed() && self.basis.is_guaranteed() && self.iterations(0.5).is_some()
    }

    /// Iterations after the second all cost the same.
    pub(crate) fn total(&self, iterations: usize, count: impl Fn(&Work) -> usize) -> Option<usize> {
        let [one, two, three] = self.work?.each_ref().map(count);
        Some(match iterations {
            0 => 0,
            1 => one,
            _ => (three - two).saturating_mul(iterations - 2).saturating_add(two),
        })
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(iterations) = self.curve.as_ref().and_then(|curve| curve.iterations(self.tolerance)) {
            let (method, tolerance, count) = (&self.method, self.tolerance, counted(iterations, "iteration"));
            return write!(
                f,
                "{method}: by a bound that is not proven, but declared by its solver, {tolerance:e} should need at most {count}"
            );
        }
        let Some(b) = self.contraction() else {
            return write!(
                f,
                "{}: no count of iterations is proven beforehand; the residual is checked as it runs",
                self.method
            );
        };
        let standing = match self.basis {
            Provenance::Declared => "not proven, but declared by its solver",
            Provenance::Estimated => "not proven, as its allowance for rounding is an estimate",
            _ => "proven",
        };
        let basis = match self.provenance {
            Provenance::Exact | Provenance::Proven if self.probed && self.basis.is_guaranteed() => {
                "proven, if the shifts commute as they did in a test".into()
            }
            Provenance::Exact | Provenance::Proven => standing.into(),
            other => format!("not proven, as the spectrum is {other}"),
        };
        // Rounded upwards, so that what is printed is still a bound.
        let unit = 10.0_f64.powf(b.max(1e-300).log10().floor() - 3.0);
        match b {
            0.999..1.0 => write!(f, "{}: contraction ≤ 1 − {:.2e}", self.method, (1.0 - b) * 0.995),
            0.01..1e4 => write!(f, "{}: contraction ≤ {:.4}", self.method, (b * 1e4).ceil() / 1e4),
            _ => write!(f, "{}: contraction ≤ {:.3e}", self.method, (b / unit).ceil() * unit),
        }?;
        write!(f, " ({basis}); ")?;
        let Some(iterations) = self.iterations(self.tolerance) else { return write!(f, "it may diverge") };
        let verb = if self.is_guaranteed() { "needs" } else { "should need" };
        write!(f, "{:e} {verb} at most {}", self.tolerance, counted(iterations, "iteration"))?;
        match self.rounds(self.tolerance) {
            Some(rounds) => write!(f, " and {}", counted(rounds, "one-hop round")),
            None => write!(f, ", with global sums"),
        }
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
