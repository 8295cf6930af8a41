//! What the searches need of a family of shifts, with its type and dimension left behind so that they compile once.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use polyshift_poly::{Complex, Polynomial};
use polyshift_shift::{Family, Shift};
use polyshift_solve::{ConjugateGradients, Filtering, Solution, SolveError, diagonal};

use crate::TaskError;
use crate::network::Network;
use crate::penalty::{Penalty, Term};
use crate::timelines::Timelines;

/// The sizes of a term that leave room in f64 for a coefficient to match.
const NORMS: Range<f64> = 1e-250..1e250;
/// Where [`Timelines`] suit the gaps, they need far fewer iterations than this. After so many misses they are given up.
const PATIENCE: [usize; 2] = [150, 2];
/// Up to so many sites, they also beat the planner's choice on a penalty that has no product of shifts.
const FEW_SITES: usize = 256;

/// Signals and their weights are reals, with each imaginary part after its real part.
pub(crate) struct Space<'a> {
    pub(crate) family: &'a dyn Operations,
    /// For each axis, its size and the indices that this process holds.
    pub(crate) extents: Vec<(usize, Range<usize>)>,
    /// A bound on the norm of each shift, and whether none of its eigenvalues is negative.
    pub(crate) norms: Vec<f64>,
    pub(crate) non_negative: Vec<bool>,
    /// The weights of the vertices in the inner product that makes the shifts symmetric.
    pub(crate) metric: Option<Vec<f64>>,
    /// One real shift for each axis, if this process holds them all.
    pub(crate) factors: Option<Vec<Shift>>,
    networks: OnceCell<Vec<Network>>,
    timelines: OnceCell<Option<Timelines>>,
    /// How often the timelines may yet fail.
    chances: Cell<usize>,
}

/// Whether readings may change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Observed {
    Smoothed,
    Kept,
}

pub(crate) trait Operations {
    fn add_up(&self, values: &mut [f64]);

    fn largest(&self, value: f64) -> f64;

    /// P·x.
    fn apply(&self, penalty: &Penalty, x: &[f64]) -> Result<Vec<f64>, SolveError>;

    /// (W + P)⁻¹b for [W, b], to a relative residual. The planner chooses the method unless there is a `g`.
    fn solve(&self, penalty: &Penalty, system: [&[f64]; 2], tolerance: f64, g: Option<&Timelines>) -> Solved;

    /// The fit to readings y, to a relative error.
    fn fit(&self, penalty: &Penalty, weighted: [&[f64]; 2], how: (Observed, f64)) -> Fitted;
}

type Solved = Result<Vec<f64>, SolveError>;
pub(crate) type Fitted = Result<Solution<Vec<f64>>, SolveError>;

/// Shifts, and whether their signals are complex.
pub(crate) struct Typed<'a, const D: usize, F>(pub(crate) &'a F, pub(crate) bool);

impl<const D: usize, F: Family<D>> Typed<'_, D, F> {
    pub(crate) fn space(&self) -> Space<'_> {
        let (axes, whole) = (self.0.spectrum().cube().axes(), self.0.whole());
        let product = whole.filter(|whole| whole.shape().len() == D && !whole.is_complex());
        Space {
            family: self,
            extents: self.0.extents(),
            norms: self.norms().to_vec(),
            non_negative: axes.iter().map(|axis| axis.lower() >= -1e-9 * axis.magnitude()).collect(),
            metric: whole.and_then(|whole| whole.inner_product_weights()),
            factors: product.map(|whole| whole.factors().to_vec()),
            networks: OnceCell::new(),
            timelines: OnceCell::new(),
            chances: Cell::new(0),
        }
    }

    /// The fit under a penalty with units.
    pub(crate) fn fit_to(
        &self,
        penalty: Polynomial<D>,
        [weights, y]: [&[f64]; 2],
        how: (Observed, f64),
        g: Option<&Timelines>,
    ) -> Fitted {
        let (filter, weights) = (self.0.filter(penalty).tolerance(how.1), self.for_each_value(weights));
        let masked = g.into_iter().fold(filter.trusting(&weights)?, |masked, g| masked.with(g.clone()));
        match (self.1, how.0) {
            (false, Observed::Smoothed) => masked.denoise(y),
            (false, Observed::Kept) => masked.fill(y),
            (true, Observed::Smoothed) => Ok(masked.denoise(&complex(y))?.map(reals)),
            (true, Observed::Kept) => Ok(masked.fill(&complex(y))?.map(reals)),
        }
    }

    /// Refuses weights that leave a component without a reading, before any work is done on them.
    pub(crate) fn check_anchored(&self, penalty: &Penalty, weights: &[f64]) -> Result<(), SolveError> {
        self.0.filter(penalty.polynomial(&self.norms())).trusting(&self.for_each_value(weights)).map(drop)
    }

    pub(crate) fn norms(&self) -> [f64; D] {
        self.0.spectrum().cube().axes().map(|axis| axis.magnitude())
    }

    fn for_each_value(&self, weights: &[f64]) -> Vec<f64> {
        weights.iter().step_by(1 + usize::from(self.1)).copied().collect()
    }
}

impl<const D: usize, F: Family<D>> Operations for Typed<'_, D, F> {
    fn add_up(&self, values: &mut [f64]) {
        self.0.add_up(values);
    }

    fn largest(&self, value: f64) -> f64 {
        self.0.largest(value)
    }

    fn apply(&self, penalty: &Penalty, x: &[f64]) -> Result<Vec<f64>, SolveError> {
        let filter = self.0.filter(penalty.polynomial(&self.norms()));
        if self.1 { filter.apply(&complex(x)).map(reals) } else { filter.apply(x) }
    }

    fn solve(&self, penalty: &Penalty, [weights, b]: [&[f64]; 2], tolerance: f64, g: Option<&Timelines>) -> Solved {
        let filter = self.0.filter(penalty.polynomial(&self.norms())).tolerance(tolerance);
        if let Some(g) = g {
            // The shifts are real, so an imaginary part is just another channel.
            let inverse = (filter + diagonal(weights)).inverse(ConjugateGradients::new().with(g.clone()))?;
            return Ok(inverse.on(b).max_iterations(PATIENCE[0]).solve()?.into_signal());
        }
        let masked = filter.trusting(&self.for_each_value(weights))?;
        Ok(if self.1 { reals(masked.solve(&complex(b))?.into_signal()) } else { masked.solve(b)?.into_signal() })
    }

    fn fit(&self, penalty: &Penalty, weighted: [&[f64]; 2], how: (Observed, f64)) -> Fitted {
        self.fit_to(penalty.polynomial(&self.norms()), weighted, how, None)
    }
}

impl Space<'_> {
    /// Lets its solves use [`Timelines`].
    pub(crate) fn along_timelines(self) -> Self {
        Self { chances: Cell::new(PATIENCE[1]), ..self }
    }

    /// One for each axis, if the factors are at hand.
    pub(crate) fn networks(&self) -> &[Network] {
        self.networks.get_or_init(|| self.factors.iter().flatten().map(Network::new).collect())
    }

    /// The axis that stands for time: the longest chain, or else the last.
    pub(crate) fn time(&self) -> usize {
        let networks = self.networks();
        let chains = (0..networks.len()).filter(|&axis| networks[axis].is_chain);
        chains.max_by_key(|&axis| networks[axis].links.len()).unwrap_or(self.extents.len() - 1)
    }

    /// (W + P)⁻¹b, to a relative residual.
    pub(crate) fn solve(&self, penalty: &Penalty, weights: &[f64], b: &[f64], tolerance: f64) -> Solved {
        self.preconditioned(penalty, weights, |g| self.family.solve(penalty, [weights, b], tolerance, g))
    }

    /// Runs a solve with [`Timelines`] where they are likely to be the quickest, and without them if that fails.
    pub(crate) fn preconditioned<T>(
        &self,
        penalty: &Penalty,
        weights: &[f64],
        solve: impl Fn(Option<&Timelines>) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let sites = self.vertices() / self.extents[self.time()].0.max(1);
        let pays = sites <= FEW_SITES || penalty.0.iter().any(|term| term.only_shift().is_none());
        let symmetric = self.factors.as_deref().filter(|_| self.metric.is_none());
        if pays
            && self.chances.get() > 0
            && weights.iter().any(|&weight| weight != weights[0])
            && let Some(g) = self.timelines.get_or_init(|| Timelines::new(symmetric?, self.time()))
        {
            match solve(Some(g)) {
                Ok(solution) => return Ok(solution),
                Err(_) => self.chances.set(self.chances.get() - 1),
            }
        }
        solve(None)
    }

    pub(crate) fn shifts(&self) -> usize {
        self.norms.len()
    }

    /// The sizes of the axes of this process's part of a signal.
    pub(crate) fn shape(&self) -> Vec<usize> {
        self.extents.iter().map(|extent| extent.1.len()).collect()
    }

    /// Over all processes.
    pub(crate) fn vertices(&self) -> usize {
        self.extents.iter().map(|extent| extent.0).product()
    }

    pub(crate) fn sum(&self, own: f64) -> f64 {
        let mut sum = [own];
        self.family.add_up(&mut sum);
        sum[0]
    }

    /// Σ of one term for each real of a signal, weighted by the metric.
    pub(crate) fn integral(&self, terms: impl ExactSizeIterator<Item = f64>) -> f64 {
        let Some(metric) = &self.metric else { return self.sum(terms.sum()) };
        let lanes = terms.len() / metric.len();
        terms.enumerate().map(|(at, term)| metric[at / lanes] * term).sum()
    }

    pub(crate) fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.integral(a.iter().zip(b).map(|(a, b)| a * b))
    }

    /// Refuses a shift that is not zero, if f64 cannot hold a coefficient for this power of it.
    pub(crate) fn check_sizes(&self, order: usize) -> Result<(), TaskError> {
        let beyond = |size: f64| size >= 1e-300 && !NORMS.contains(&size.powi(order as i32));
        let first = self.norms.iter().position(|&size| beyond(size));
        first.map_or(Ok(()), |k| Err(TaskError::ShiftScale { shift: k + 1, size: self.norms[k] }))
    }

    /// Whether a term is never negative, is not zero, and has a coefficient that f64 can hold.
    pub(crate) fn admits(&self, term: &Term) -> bool {
        let signs = term.powers.iter().zip(&self.non_negative).all(|(power, &positive)| positive || power % 2 == 0);
        signs && NORMS.contains(&term.monomial(&self.norms))
    }

    /// Σ tₖᵖ with one strength, over the shifts that are not zero. A shift with negative eigenvalues takes the power 2.
    pub(crate) fn plain(&self, order: usize, strength: f64) -> Penalty {
        let term = |k: usize| Term::pure(self.shifts(), k, if self.non_negative[k] { order } else { 2 }, strength);
        Penalty((0..self.shifts()).map(term).filter(|term| self.admits(term)).collect())
    }
}

fn complex(reals: &[f64]) -> Vec<Complex<f64>> {
    reals.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im)).collect()
}

fn reals(values: Vec<Complex<f64>>) -> Vec<f64> {
    values.into_iter().flat_map(|value| [value.re, value.im]).collect()
}
