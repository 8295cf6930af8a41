//! Criteria as sums over a [`Spectrum`], and their global minimum for a given set of terms.
//!
//! A filter 1 + P leaves the part q = P/(1 + P) of each frequency in the residual. With energies E and counts c,
//! ‖r‖² = Σ q²E and m − tr A = Σ qc.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use itertools::{Itertools, izip};

use super::search::{Limits, Score, descend};
use crate::penalty::{Penalty, Term};
use crate::spectrum::Spectrum;

/// This strength changes a signal by at most a thousandth.
pub(crate) const WEAKEST: f64 = 1e-3;
/// The ratio from one strength of a scan to the next.
const SCAN_STEP: f64 = 4.0;
/// Strengths whose criteria differ by less than this over the number of readings are as good as each other.
const TIE: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    Gcv,
    /// GCV with a small charge on the root of the degrees of freedom. By chance, plain GCV now and then finds a shallow
    /// minimum that hardly smooths, and the more often the more terms it has.
    GuardedGcv,
    /// With the variance of the noise in each real.
    Sure(f64),
    /// The likelihood of white noise plus a signal whose spectrum is 1/P times the noise's.
    Likelihood,
}

impl Rule {
    /// GCV or SURE from ‖r‖²/m and tr A/m: its logarithm, and the derivatives of that in both.
    pub(crate) fn of(self, misfit: f64, share: f64, readings: f64) -> [f64; 3] {
        if let Self::Sure(variance) = self {
            let risk = misfit + 2.0 * variance * share;
            return [risk.ln(), risk.recip(), 2.0 * variance / risk];
        }
        let charge = if self == Self::GuardedGcv { 2.0 * (share / readings).sqrt() } else { 0.0 };
        [misfit.ln() - 2.0 * (1.0 - share).ln() + charge, misfit.recip(), 2.0 / (1.0 - share) + 0.5 * charge / share]
    }
}

#[derive(Clone)]
pub(crate) struct Spectral<'a> {
    pub(crate) points: &'a [Vec<f64>],
    pub(crate) energies: Vec<f64>,
    pub(crate) counts: Vec<f64>,
    pub(crate) readings: f64,
    pub(crate) rule: Rule,
    pub(crate) strongest: f64,
    pub(crate) evaluations: Rc<Cell<usize>>,
    monomials: Rc<RefCell<Monomials>>,
}

/// For some powers, the monomial in every cell.
type Monomials = HashMap<Vec<usize>, Rc<[f64]>>;

impl<'a> Spectral<'a> {
    /// Over some channels, each with a factor for its energy.
    pub(crate) fn new(spectrum: &'a Spectrum, channels: &[(usize, f64)], rule: Rule, strongest: f64) -> Self {
        let energy = |cell: usize| channels.iter().map(|&(c, factor)| factor * spectrum.energies[c][cell]).sum();
        let counts = spectrum.counts.iter().map(|count| count * channels.len() as f64).collect_vec();
        Self {
            points: &spectrum.points,
            energies: (0..counts.len()).map(energy).collect(),
            readings: counts.iter().sum(),
            counts,
            rule,
            strongest,
            evaluations: Rc::default(),
            monomials: Rc::default(),
        }
    }

    pub(crate) fn under(&self, rule: Rule) -> Self {
        Self { rule, ..self.clone() }
    }

    /// With all that is constant along an axis left as it is.
    pub(crate) fn with_levels(&self, axis: usize) -> Self {
        let mut this = self.clone();
        for cell in (0..self.points.len()).filter(|&cell| self.points[cell][axis] == 0.0) {
            (this.energies[cell], this.counts[cell]) = (0.0, 0.0);
        }
        this
    }

    pub(crate) fn at(&self, penalty: &Penalty, with_gradient: bool) -> Score {
        self.evaluations.set(self.evaluations.get() + 1);
        let monomials = penalty.0.iter().map(|term| self.monomial(term)).collect_vec();
        let mut cells = vec![0.0; self.points.len()];
        for (term, monomial) in izip!(&penalty.0, &monomials) {
            izip!(&mut cells, &**monomial).for_each(|(sum, value)| *sum += term.strength * value);
        }
        cells.iter_mut().for_each(|cell| *cell /= 1.0 + *cell);
        let sum = |term: &dyn Fn(f64, f64, f64) -> f64| {
            izip!(&cells, &self.energies, &self.counts).map(|(&q, &e, &c)| term(q, e, c)).sum::<f64>()
        };
        let (mut misfit, mut left) = (0.0, 0.0);
        izip!(&cells, &self.energies, &self.counts)
            .for_each(|(q, e, c)| (misfit, left) = (misfit + q * q * e, left + q * c));
        let m = self.readings;
        let (misfit, share) = ((misfit / m).max(1e-60), (1.0 - left / m).clamp(1e-12, 1.0 - 1e-12));

        // The criterion, and its derivative in a cell's q as weights of qE, E, c and c/q.
        let (value, by) = if self.rule == Rule::Likelihood {
            let (fit, count) =
                (sum(&|q, e, _| q * e).max(1e-60), sum(&|q, _, c| if q > 0.0 { c } else { 0.0 }).max(1.0));
            let volume = sum(&|q, _, c| if q > 0.0 { c * q.ln() } else { 0.0 });
            ((count * (fit / count).ln() - volume) / m, [0.0, count / fit / m, 0.0, -m.recip()])
        } else {
            let [value, by_misfit, by_share] = self.rule.of(misfit, share, m);
            (value, [2.0 * by_misfit / m, 0.0, -by_share / m, 0.0])
        };
        let noise = (misfit / (1.0 - share)).sqrt();
        if !with_gradient {
            return Score { value, gradient: Vec::new(), share, noise };
        }
        for (q, e, c) in izip!(&mut cells, &self.energies, &self.counts).filter(|cell| *cell.0 > 0.0) {
            *q = (1.0 - *q).powi(2) * ((by[0] * *q + by[1]) * e + (by[2] + by[3] / *q) * c);
        }
        let slope = |(term, monomial): (&Term, Rc<[f64]>)| {
            term.strength * izip!(&cells, &*monomial).map(|(by, value)| by * value).sum::<f64>()
        };
        Score { value, gradient: izip!(&penalty.0, monomials).map(slope).collect(), share, noise }
    }

    /// The best strengths for these terms. Scans over the whole range come first, since there can be several minima.
    pub(crate) fn best(&self, terms: &Penalty) -> (Penalty, Score) {
        let all = |strength: f64| Penalty(terms.0.iter().map(|term| Term { strength, ..term.clone() }).collect());
        let mut penalty = self.scan(all);
        for term in terms.0.iter().cycle().take(if terms.0.len() > 1 { 2 * terms.0.len() } else { 0 }) {
            penalty = self.scan_term(&penalty, term);
        }
        self.polished(penalty)
    }

    /// With this term at its best strength, and the others as they are.
    pub(crate) fn scan_term(&self, penalty: &Penalty, term: &Term) -> Penalty {
        self.scan(|strength| penalty.with(Term { strength, ..term.clone() }))
    }

    pub(crate) fn polished(&self, penalty: Penalty) -> (Penalty, Score) {
        let limits = Limits {
            strengths: [WEAKEST, self.strongest],
            evaluations: 40,
            negligible_gain: 1e-4,
            least_curvature: 0.0,
        };
        let score = self.at(&penalty, true);
        descend((penalty, score), limits, |penalty| Some(self.at(penalty, true)))
    }

    /// Of the strengths that tie, the weakest, which is the easiest to solve with.
    fn scan(&self, at: impl Fn(f64) -> Penalty) -> Penalty {
        let strengths = std::iter::successors(Some(WEAKEST), |strength| Some(strength * SCAN_STEP));
        let scored =
            strengths.take_while(|&s| s <= self.strongest).map(|s| (s, self.at(&at(s), false).value)).collect_vec();
        let least = scored.iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min);
        at(scored.iter().find(|entry| entry.1 <= least + TIE / self.readings).map_or(1.0, |entry| entry.0))
    }

    fn monomial(&self, term: &Term) -> Rc<[f64]> {
        let values = || self.points.iter().map(|point| term.monomial(point)).collect();
        self.monomials.borrow_mut().entry(term.powers.clone()).or_insert_with(values).clone()
    }
}
