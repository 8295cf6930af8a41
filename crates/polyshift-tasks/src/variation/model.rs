use itertools::{Itertools, izip};
use polyshift_graph::Graph;
use polyshift_poly::variables;
use polyshift_shift::{Family, Signal, Value};
use polyshift_solve::Filtering;

use super::admm::Admm;
use super::channel::Channel;
use super::restored::Fit;
use super::{Gradient, Restored};
use crate::TaskError;
use crate::error::{check_non_negative, check_tolerance};
use crate::values::robust_deviation;

/// The search for λ steps by this factor, at most so often, and solves to this gap.
const SEARCH: (f64, usize, f64) = (1.4, 40, 1e-5);

/// Denoises by minimising ½‖x − y‖² + λ·Σ wᵢⱼ|xᵢ − xⱼ|, with each edge counted once. The result is constant on
/// regions, with sharp jumps between them.
///
/// NaN is a gap. Channels are real, share λ, and are solved one by one. For a product, pass [`Graph::product`].
///
/// ```
/// use polyshift::prelude::*;
///
/// let x = TotalVariation::new(&Graph::path(4)?).penalty(0.5).denoise(&[0.1, -0.1, 3.1, 2.9])?;
/// assert!((x[0] - 0.25_f64).abs() < 1e-9 && (x[3] - 2.75_f64).abs() < 1e-9);
/// assert!(x.relative_gap() <= 1e-8);
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TotalVariation {
    gradient: Gradient,
    penalty: Option<f64>,
    noise: Option<f64>,
    weights: Option<Vec<f64>>,
    tolerance: f64,
}

impl TotalVariation {
    /// On this graph, with λ chosen from the data.
    ///
    /// The choice minimises Stein's unbiased estimate of the risk, in which the degrees of freedom are the number of
    /// regions. The noise is estimated from the median difference along the edges.
    pub fn new(graph: &Graph) -> Self {
        Self { gradient: Gradient::new(graph), penalty: None, noise: None, weights: None, tolerance: 1e-8 }
    }

    /// Sets λ.
    pub fn penalty(self, penalty: f64) -> Self {
        Self { penalty: Some(penalty), ..self }
    }

    /// States the standard deviation of the noise, for the choice of λ.
    pub fn noise(self, deviation: f64) -> Self {
        Self { noise: Some(deviation), ..self }
    }

    /// Multiplies each squared misfit by a weight: one for each vertex, or one for each value. A weight of 0 is a gap.
    pub fn weights(self, weights: &[f64]) -> Self {
        Self { weights: Some(weights.to_vec()), ..self }
    }

    /// Sets the duality gap to reach in every channel, relative to the objective. The default is 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Smooths the readings and fills the gaps.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Restored<Y::Owned>, TaskError> {
        self.restore(y, self.penalty)
    }

    /// The signal of least variation that keeps every reading. There may be several, and this is one of them.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Restored<Y::Owned>, TaskError> {
        self.restore(y, Some(0.0))
    }

    fn restore<Y: Signal + ?Sized>(&self, y: &Y, penalty: Option<f64>) -> Result<Restored<Y::Owned>, TaskError> {
        if Y::Value::COMPLEX {
            return Err(TaskError::NotReal);
        }
        let values = y.values().iter().map(|value| value.to_complex().re).collect_vec();
        let Restored { signal, fit } = self.solve(&values, y.rows(), penalty)?;
        let signal = y.with_values(signal.into_iter().map(|value| Y::Value::from_complex(value.into())).collect());
        Ok(Restored { signal, fit })
    }

    fn solve(&self, y: &[f64], rows: Option<usize>, penalty: Option<f64>) -> Result<Restored<Vec<f64>>, TaskError> {
        check_tolerance(self.tolerance)?;
        penalty.map(|penalty| check_non_negative("penalty", penalty)).transpose()?;
        self.noise.map(|deviation| check_non_negative("noise", deviation)).transpose()?;
        let (trust, channels) = self.trust(y, rows)?;
        let noise = penalty.is_none().then(|| self.noise.unwrap_or_else(|| self.estimated_noise(y, &trust, channels)));
        let keeps_readings = penalty.or(noise) == Some(0.0) || self.gradient.edges().is_empty();
        let start = |channel: usize| {
            let [y, trust] = [y, &trust].map(|all| all[channel..].iter().step_by(channels).copied().collect_vec());
            Admm::new(Channel::new(self.gradient.edges(), &y, trust, keeps_readings), &self.gradient.laplacian)
        };
        let mut searched = Vec::new();
        let penalty = match noise.filter(|_| !keeps_readings) {
            Some(noise) => {
                searched = (0..channels).map(start).collect();
                self.chosen(&mut searched, noise)?
            }
            None => penalty.unwrap_or(0.0),
        };

        let gaps = trust.iter().filter(|&&trust| trust == 0.0).count();
        let (mut signal, mut fit) = (y.to_vec(), Fit { penalty, noise, gaps, ..Fit::default() });
        let mut searched = searched.into_iter();
        for channel in 0..channels {
            let mut run = searched.next().unwrap_or_else(|| start(channel));
            let verdict = run.run(penalty, self.tolerance)?;
            let Channel { centre, radius, trust, .. } = &run.channel;
            for (x, level, &trust) in izip!(signal[channel..].iter_mut().step_by(channels), &verdict.x, trust) {
                *x = if keeps_readings && trust > 0.0 { *x } else { centre + radius * level };
            }
            let unit = if keeps_readings { *radius } else { radius * radius };
            fit.objective += unit * verdict.primal;
            fit.duality_gap += unit * verdict.gap();
            fit.relative_gap = fit.relative_gap.max(verdict.relative_gap());
            fit.iterations = fit.iterations.max(run.iterations);
            fit.shift_applications = fit.shift_applications.max(run.shift_applications);
        }
        Ok(Restored { signal, fit })
    }

    /// The weight of each value, and the number of channels.
    fn trust(&self, y: &[f64], rows: Option<usize>) -> Result<(Vec<f64>, usize), TaskError> {
        let (laplacian, [t]) = (&self.gradient.laplacian, variables());
        let channels =
            laplacian.count_channels(&y.iter().map(|&y| if y.is_nan() { 0.0 } else { y }).collect_vec(), rows)?;
        let weights = self.weights.as_deref().unwrap_or(&[1.0]);
        if self.weights.is_some() && ![y.len(), laplacian.vertices()].contains(&weights.len()) {
            let (values, vertices) = (y.len(), laplacian.vertices());
            return Err(TaskError::WeightCount { found: weights.len(), values, vertices });
        }
        let weight = |(at, y): (usize, &f64)| {
            if y.is_nan() {
                Ok(0.0)
            } else {
                check_non_negative("weight", weights[at / (self.repeats(weights, channels))])
            }
        };
        let trust: Vec<f64> = y.iter().enumerate().map(weight).try_collect()?;
        laplacian.filter(t).masked(&trust.iter().map(|&trust| trust > 0.0).collect_vec())?;
        Ok((trust, channels))
    }

    /// The values that share each weight.
    fn repeats(&self, weights: &[f64], channels: usize) -> usize {
        self.gradient.laplacian.vertices() * channels / weights.len()
    }

    /// Most edges cross no jump, so their differences are noise.
    fn estimated_noise(&self, y: &[f64], trust: &[f64], channels: usize) -> f64 {
        let ends = itertools::iproduct!(self.gradient.edges(), 0..channels)
            .map(|(&(i, j, _), c)| [i * channels + c, j * channels + c]);
        let read = ends.filter(|ends| ends.iter().all(|&end| trust[end] > 0.0));
        robust_deviation(
            read.map(|[i, j]| (y[i] - y[j]).abs() / (trust[i].recip() + trust[j].recip()).sqrt()).collect(),
        )
    }

    /// Walks up from a small λ, each solve starting from the last, until the estimated risk has clearly turned.
    fn chosen(&self, runs: &mut [Admm<'_>], noise: f64) -> Result<f64, TaskError> {
        let mean =
            |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / self.gradient.laplacian.vertices() as f64;
        let degree = mean(&mut self.gradient.edges().iter().map(|edge| 2.0 * edge.2));
        let mut penalty = 0.4 * noise * mean(&mut runs[0].channel.trust.iter().copied()).sqrt() / degree;
        let (mut best, mut since) = ((f64::INFINITY, penalty), 0);
        for _ in 0..SEARCH.1 {
            let mut risk = 0.0;
            for run in runs.iter_mut() {
                let verdict = run.run(penalty, SEARCH.2)?;
                risk += run.channel.misfit(&verdict.x) * (run.channel.radius / noise).powi(2)
                    + 2.0 * verdict.plateaus as f64;
            }
            (best, since) = if risk < best.0 - 1e-6 { ((risk, penalty), 0) } else { (best, since + 1) };
            if since == 3 {
                break;
            }
            penalty *= SEARCH.0;
        }
        Ok(best.1)
    }
}
