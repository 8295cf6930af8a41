//! Truncated Jacobi series.

use itertools::Itertools;
use polyshift_poly::Chebyshev;

use super::gauss_jacobi::{Recurrence, Rule};
use super::refine::{Estimate, ROUGHLY_SETTLED, Refinement, SETTLED, sampling_noise};
use crate::error::check_degree;
use crate::grid::{Nodes, indices};
use crate::{ApproxError, Degree, Strategy, Target};

/// Finding n nodes takes time n², which sets both limits.
const MAX_NODES: usize = 5000;
const MAX_DEGREE: usize = 2048;

/// The truncated Jacobi series in the weight (1 − u)^α (1 + u)^β: the paper's JPA(α, β).
///
/// The variable u runs from −1 at the lower end of each axis to 1 at the upper. Coefficients come
/// from Gauss–Jacobi quadrature, refined until they settle as for
/// [`ChebyshevSeries`](crate::ChebyshevSeries), which is the case α = β = −½. The degree is at
/// most 2048.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jacobi {
    alpha: f64,
    beta: f64,
}

/// A Jacobi series with its own weight on each axis, made by [`Jacobi::per_axis`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JacobiPerAxis<const D: usize>([Jacobi; D]);

impl Jacobi {
    /// The same weight on every axis.
    ///
    /// # Errors
    /// Unless both exponents are finite and greater than −1.
    pub fn new(alpha: f64, beta: f64) -> Result<Self, ApproxError> {
        if [alpha, beta].iter().all(|&exponent| exponent > -1.0 && exponent.is_finite()) {
            return Ok(Self { alpha, beta });
        }
        Err(ApproxError::invalid(format!(
            "a Jacobi weight needs finite α and β greater than -1, but α = {alpha} and β = {beta}"
        )))
    }

    /// One `(α, β)` for each axis.
    ///
    /// # Errors
    /// Unless every exponent is finite and greater than −1.
    pub fn per_axis<const D: usize>(exponents: [(f64, f64); D]) -> Result<JacobiPerAxis<D>, ApproxError> {
        for (alpha, beta) in exponents {
            Self::new(alpha, beta)?;
        }
        Ok(JacobiPerAxis(exponents.map(|(alpha, beta)| Self { alpha, beta })))
    }

    fn recurrence(&self, degree: usize) -> Recurrence {
        Recurrence::new(self.alpha, self.beta, degree)
    }
}

impl<const D: usize> Strategy<D> for Jacobi {
    fn name(&self) -> String {
        JacobiPerAxis([*self]).name()
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        JacobiPerAxis([*self; D]).approximate(target, degree)
    }
}

impl<const D: usize> Strategy<D> for JacobiPerAxis<D> {
    fn name(&self) -> String {
        let pairs = self.0.iter().map(|Jacobi { alpha, beta }| format!("{alpha}, {beta}"));
        format!("JPA({})", pairs.format("; "))
    }

    fn approximate(&self, target: &Target<'_, D>, degree: Degree<D>) -> Result<Chebyshev<D>, ApproxError> {
        let degrees = degree.on(target.cube())?;
        for m in degrees {
            check_degree("a Jacobi series", m, MAX_DEGREE)?;
        }
        let refinement = Refinement { max_nodes: MAX_NODES, accepted: ROUGHLY_SETTLED };
        let mut noise = 0.0;
        let Estimate { coefficients: mut series, scale, .. } = refinement.run(target.cube(), degrees, |counts| {
            let estimate;
            (estimate, noise) = self.project(target, degrees, counts)?;
            Ok(estimate)
        })?;

        // At the ends pₖ grows like k^(α + ½), which would amplify coefficients that are only noise.
        for (index, c) in indices(series.counts).zip(&mut series.data) {
            if !degree.admits(index) || c.abs() <= noise * scale {
                *c = 0.0;
            }
        }
        for (axis, m) in degrees.into_iter().enumerate() {
            let (recurrence, nodes, ones) =
                (self.0[axis].recurrence(m), Nodes::FirstKind.unit(m + 1), vec![1.0; m + 1]);
            series.along(axis, m + 1, |coefficients, values| {
                let used = coefficients.iter().rposition(|&c| c != 0.0).unwrap_or(0);
                recurrence.sweep(&nodes, &ones, used, |k, p| {
                    values.iter_mut().zip(p).for_each(|(value, p)| *value += coefficients[k] * p);
                });
            });
        }
        degree.truncate(series.into_coefficients(Nodes::FirstKind, degrees).into_form(target.cube())?)
    }
}

impl<const D: usize> JacobiPerAxis<D> {
    /// The Jacobi coefficients by Gauss rules of these sizes, and the rules' relative noise.
    fn project(
        &self,
        target: &Target<'_, D>,
        degrees: [usize; D],
        counts: [usize; D],
    ) -> Result<(Estimate<D>, f64), ApproxError> {
        let rules: Vec<Rule> = (0..D).map(|k| self.0[k].recurrence(counts[k] - 1).gauss_rule()).try_collect()?;
        let mut tensor = target.sample_at(&std::array::from_fn(|k| rules[k].nodes.clone()))?;
        let scale = tensor.largest_magnitude();
        let (mut noise, mut mass_error) = (f64::EPSILON, 0.0_f64);
        for (axis, Rule { nodes, weights }) in rules.iter().enumerate().rev() {
            let (m, recurrence) = (degrees[axis], self.0[axis].recurrence(degrees[axis]));
            // For an exponent near −1 the heaviest weight is also the least accurate. Integrating
            // the function less its value at that node leaves it out.
            let heaviest = weights.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
            let project_line = |values: &[f64], coefficients: &mut [f64]| {
                let level = values[heaviest];
                let weighted = values.iter().zip(weights).map(|(f, w)| (f - level) * w).collect_vec();
                recurrence.sweep(nodes, &weighted, m, |k, terms| coefficients[k] = terms.iter().sum());
                coefficients[0] += level;
            };
            tensor.along(axis, m + 1, project_line);

            // An exact rule would give the function u no coefficients beyond the first two.
            let mut of_u = vec![0.0; m + 1];
            project_line(nodes, &mut of_u);
            noise = of_u.iter().skip(2).fold(noise, |noise, c| noise.max(2.0 * c.abs()));
            mass_error = mass_error.max((weights.iter().sum::<f64>() - 1.0).abs());
        }
        let settled = SETTLED.max(8.0 * (noise + mass_error)).max(sampling_noise(target, scale));
        Ok((Estimate { coefficients: tensor, scale, settled }, noise))
    }
}
