//! Penalties without units, as the searches see them.

use polyshift_poly::Polynomial;

/// Σ strength·Π (tₖ/‖Sₖ‖)^powerₖ, for readings whose typical weight is 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Penalty(pub(crate) Vec<Term>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) powers: Vec<usize>,
    pub(crate) strength: f64,
}

impl Term {
    /// A power of one of so many shifts.
    pub(crate) fn pure(shifts: usize, shift: usize, power: usize, strength: f64) -> Self {
        Self { powers: (0..shifts).map(|k| if k == shift { power } else { 0 }).collect(), strength }
    }

    /// Its shift, if it has just one.
    pub(crate) fn only_shift(&self) -> Option<usize> {
        let mut used = (0..self.powers.len()).filter(|&k| self.powers[k] > 0);
        used.next().filter(|_| used.next().is_none())
    }

    /// Π tₖ^powerₖ.
    pub(crate) fn monomial(&self, t: &[f64]) -> f64 {
        self.powers.iter().zip(t).map(|(&power, t)| t.powi(power as i32)).product()
    }
}

impl Penalty {
    pub(crate) fn strength(&self) -> f64 {
        self.0.iter().map(|term| term.strength).sum()
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|term| Term { strength: factor * term.strength, ..term.clone() }).collect())
    }

    pub(crate) fn with(&self, term: Term) -> Self {
        let others = self.0.iter().filter(|other| other.powers != term.powers).cloned();
        Self(others.chain([term.clone()]).collect())
    }

    /// With units, for a penalty that has one term for each shift, or none.
    pub(crate) fn coefficients<const D: usize>(&self, norms: &[f64]) -> [f64; D] {
        let own = |k: usize| self.0.iter().find(|term| term.powers[k] > 0);
        std::array::from_fn(|k| own(k).map_or(0.0, |term| term.strength / term.monomial(norms)))
    }

    /// With units, for shifts of these norms.
    pub(crate) fn polynomial<const D: usize>(&self, norms: &[f64]) -> Polynomial<D> {
        let term = |term: &Term| (std::array::from_fn(|k| term.powers[k]), term.strength / term.monomial(norms));
        Polynomial::from_terms(self.0.iter().map(term))
    }
}
