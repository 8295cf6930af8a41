//! Runs the library on a problem, and judges what it returns and what it claims.

use anyhow::{bail, ensure};
use fastrand::Rng;
use itertools::Itertools;
use polyshift::net::Simulator;
use polyshift::prelude::*;
use polyshift::shift::Value;
use polyshift::solve::{SavedPlan, SolveError, Solver};

use super::dense::{Number, distance, norm};
use super::problem::{Problem, channel};

/// The library's rounding may be this many times what the formula as written cannot avoid.
const SLACK: f64 = 30.0;
/// A problem is well posed if that rounding is at most this share of the tolerance.
const WELL_POSED: f64 = 0.01;
const MOST_ROUNDS: usize = 30_000;

/// What became of a problem that showed no fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    SolvedWithABound,
    SolvedWithoutABound,
    IllPosedAndRefused,
    RefusedByAForcedMethod,
    TooSlowForAForcedMethod,
}

pub(super) struct Trial<'a, const D: usize, T> {
    problem: &'a Problem<D>,
    y: Vec<T>,
    /// The scale of each channel of y.
    exponents: Vec<i32>,
    tolerance: f64,
    epsilon: f64,
    /// The exponents that a value of `T` can have with all its digits, less a margin.
    range: f64,
}

impl<'a, const D: usize, T: Value> Trial<'a, D, T> {
    pub(super) fn new(problem: &'a Problem<D>, random: &mut Rng) -> Self {
        let single = size_of::<T>() == 4 * (1 + usize::from(T::COMPLEX));
        let (epsilon, range, tolerance) =
            if single { (f32::EPSILON.into(), 90.0, 1e-4) } else { (f64::EPSILON, 950.0, 1e-8) };
        let (channels, widest) = (random.usize(1..=3), if single { 120 } else { 1000 });
        let exponents =
            (0..channels).map(|_| if random.u8(..4) == 0 { random.i32(-widest..=widest) } else { 0 }).collect_vec();
        let is_flat = random.u8(..8) == 0;
        let value = |at: usize| {
            let value = if is_flat { 1.0.into() } else { Complex::new(random.f64() - 0.3, random.f64() - 0.5) };
            T::from_complex(value * 2.0_f64.powi(exponents[at % channels]))
        };
        let y = (0..problem.matrix.size * channels).map(value).collect();
        Self { problem, y, exponents, tolerance: tolerance * [1.0, 1.0, 100.0, 0.1][random.usize(..4)], epsilon, range }
    }

    pub(super) fn run(&self, random: &mut Rng) -> anyhow::Result<Verdict> {
        let choice = random.u8(..30);
        // A strategy takes seconds to find out that no degree will do.
        let Problem { shifts, h, .. } = self.problem;
        let range = || (h * h.conj()).re().range(shifts.spectrum().cube()).map(|range| range.interval());
        let is_mild = h.total_degree() <= 24 / D / D && range().is_ok_and(|range| range.upper() < 1e3 * range.lower());
        let is_real = || {
            h.cast::<f64>()
                .and_then(|h| h.range(shifts.spectrum().cube()))
                .is_ok_and(|range| !range.interval().contains(0.0))
        };
        let choice = match choice {
            0..=2 | 7 if !is_mild => FORCED,
            10 if !is_mild && !is_real() => FORCED,
            other => other,
        };
        self.run_with(solver::<D>(choice, random.usize(..5)), choice >= FORCED, random)
    }

    /// An `automatic` solver must not refuse a problem that is well posed.
    pub(super) fn run_with(
        &self,
        solver: Box<dyn Solver<D>>,
        automatic: bool,
        random: &mut Rng,
    ) -> anyhow::Result<Verdict> {
        self.check_application()?;
        let warm = random.u8(..6) == 0;
        let outcome = self.plan(solver).and_then(|inverse| {
            if !automatic && inverse.certificate().rounds(self.tolerance).is_some_and(|rounds| rounds > MOST_ROUNDS) {
                return Ok(None);
            }
            let run = || if automatic { inverse.on(&self.y) } else { inverse.on(&self.y).max_iterations(2000) };
            let x = if warm { run().starting_at(&run().tolerance(0.01).solve()?).solve() } else { run().solve() }?;
            Ok(Some((x, inverse)))
        });
        let (x, inverse) = match outcome {
            Ok(Some(solved)) => solved,
            Ok(None) => return Ok(Verdict::TooSlowForAForcedMethod),
            Err(_) if !automatic => return Ok(Verdict::RefusedByAForcedMethod),
            Err(error) if self.is_well_posed() => bail!("a well-posed problem was refused: {error}"),
            Err(_) => return Ok(Verdict::IllPosedAndRefused),
        };
        let (report, certificate) = (x.report(), inverse.certificate());
        self.check_solution(&x, Some(report.residual()), report.error_bound())
            .map_err(|fault| fault.context(report.to_string()))?;
        if certificate.is_guaranteed()
            && self.is_well_posed()
            && self.is_clear_of_rounding()
            && !warm
            && self.epsilon == f64::EPSILON
        {
            ensure!(
                Some(report.iterations()) <= certificate.iterations(self.tolerance),
                "{report}, against {certificate}"
            );
            if certificate.rounds(self.tolerance).is_some_and(|rounds| rounds < 500)
                && self.problem.h.cast::<f64>().is_ok()
            {
                self.check_agents(&inverse)?;
            }
        }
        if let (Ok(saved), 0) = (inverse.saved(), random.u8(..8)) {
            let saved: SavedPlan<D> = serde_json::from_str(&serde_json::to_string(&saved)?)?;
            if let Ok(again) = saved.load(&self.problem.shifts)?.solve(&self.y) {
                self.check_solution(&again, Some(again.report().residual()), again.report().error_bound())?;
            }
        }
        Ok(if report.error_bound().is_some() { Verdict::SolvedWithABound } else { Verdict::SolvedWithoutABound })
    }

    fn plan(&self, solver: impl Solver<D>) -> Result<Inverse<D>, SolveError> {
        let Problem { shifts, h, weights, .. } = self.problem;
        match (h.cast::<f64>(), weights) {
            (Ok(h), Some(weights)) => (shifts.filter(h) + diagonal(weights)).tolerance(self.tolerance).inverse(solver),
            (Ok(h), None) => shifts.filter(h).tolerance(self.tolerance).inverse(solver),
            _ => shifts.complex_filter(h.clone()).tolerance(self.tolerance).inverse(solver),
        }
    }

    /// Each channel's part of y, and of a signal that is y times 2^`gain`.
    fn channels(&self, signal: &[T], gain: i32) -> Vec<(Vec<Number>, Vec<Number>)> {
        let count = self.exponents.len();
        let pair = |(at, &exponent): (usize, &i32)| {
            (channel(&self.y, count, at, exponent), channel(signal, count, at, exponent + gain))
        };
        self.exponents.iter().enumerate().map(pair).collect()
    }

    fn fits(&self, gain: f64) -> bool {
        self.exponents.iter().all(|&exponent| (f64::from(exponent) + gain).abs() < self.range)
    }

    fn is_well_posed(&self) -> bool {
        let Problem { inverse: Some(inverse), noise, exponent, .. } = self.problem else { return false };
        let (growth, exponent) = (norm(&inverse.entries), f64::from(*exponent));
        let is_in_range = [growth.log2(), -noise.log2()]
            .into_iter()
            .all(|gain| self.fits(gain - exponent) && (gain - exponent).abs() < 950.0);
        is_in_range && !self.problem.is_strained && noise * growth * self.epsilon <= WELL_POSED * self.tolerance
    }

    /// A count of iterations is proven in exact arithmetic, and a three-term recurrence magnifies rounding by √κ.
    fn is_clear_of_rounding(&self) -> bool {
        let condition =
            self.problem.noise * self.problem.inverse.as_ref().map_or(f64::INFINITY, |inverse| norm(&inverse.entries));
        condition.powf(1.5) * self.epsilon <= WELL_POSED * self.tolerance
    }

    fn check_application(&self) -> anyhow::Result<()> {
        let Problem { shifts, h, matrix, noise, exponent, weights: None, .. } = self.problem else { return Ok(()) };
        let image = match h.cast::<f64>() {
            Ok(h) => shifts.filter(h).apply(&self.y),
            Err(_) => shifts.complex_filter(h.clone()).apply(&self.y),
        };
        let gain = f64::from(*exponent) + noise.log2();
        if !(self.fits(gain) && gain.abs() < 950.0) || (image.is_err() && self.problem.is_strained) {
            return Ok(());
        }
        for (x, image) in self.channels(&image?, *exponent) {
            let error = distance(&image, &matrix.apply(&x)) / norm(&x);
            ensure!(error <= SLACK * self.epsilon * noise, "H·x is off by {error:e}, where h has the size {noise:e}");
        }
        Ok(())
    }

    fn check_solution(&self, x: &[T], reported: Option<f64>, bound: Option<f64>) -> anyhow::Result<()> {
        let Problem { matrix, inverse, noise, exponent, .. } = self.problem;
        let (mut worst, mut hidden) = (0.0_f64, 0.0_f64);
        for (y, x) in self.channels(x, -exponent) {
            let residual = distance(&matrix.apply(&x), &y) / norm(&y);
            ensure!(residual.is_finite(), "the residual is {residual}");
            (worst, hidden) = (worst.max(residual), hidden.max(SLACK * self.epsilon * noise * norm(&x) / norm(&y)));
            if let Some(bound) = bound {
                let Some(expected) = inverse.as_ref().map(|inverse| inverse.apply(&y)) else { bail!("H is singular") };
                let error = distance(&x, &expected) / norm(&expected);
                ensure!(error <= bound, "the error is {error:e}, under a bound of {bound:e}");
            }
        }
        // However ill-posed the problem, success must not be claimed far from the tolerance.
        let hidden = hidden.min(100.0 * self.tolerance);
        ensure!(worst <= self.tolerance + hidden, "the residual is {worst:e}, against {:e}", self.tolerance);
        ensure!(
            reported.is_none_or(|reported| (reported - worst).abs() <= hidden + 1e-6 * worst),
            "the residual is {worst:e}"
        );
        Ok(())
    }

    fn check_agents(&self, inverse: &Inverse<D>) -> anyhow::Result<()> {
        let outcome = inverse.to_program().map(|program| Simulator::new().run(&program, &self.problem.shifts, &self.y));
        match outcome {
            Ok(Ok(outcome)) => {
                self.check_solution(outcome.signal(), None, None).map_err(|fault| fault.context("on agents"))
            }
            // Agents cannot rescale, so they may refuse what lies near the ends of the range.
            _ if self.problem.exponent != 0 || self.exponents.iter().any(|&exponent| exponent != 0) => Ok(()),
            Ok(Err(error)) => Err(error.into()),
            Err(error) => Err(error.into()),
        }
    }
}

const FORCED: u8 = 18;

fn solver<const D: usize>(choice: u8, degree: usize) -> Box<dyn Solver<D>> {
    let degree = degree / D;
    let cipa = Interpolation::first_kind().degree(degree);
    match choice {
        0 => Box::new(QuasiNewton::new(cipa)),
        1 => Box::new(QuasiNewton::new(ChebyshevSeries::new().degree(degree))),
        2 => Box::new(QuasiNewton::new(Minimax::new().degree(degree))),
        3 => Box::new(GradientDescent::new()),
        4 => Box::new(Arma::new()),
        5 => Box::new(ChebyshevAcceleration::new()),
        6 => Box::new(ConjugateGradients::new()),
        7 => Box::new(ConjugateGradients::new().with(cipa)),
        8 => Box::new(Minres::new()),
        9 => Box::new(Direct::new()),
        10 => Box::new(Planner::new().one_hop()),
        11 => Box::new(ConjugateGradients::new().with(Diagonal)),
        12 => Box::new(ChebyshevAcceleration::new().with(Diagonal)),
        13 => Box::new(ConjugateGradients::new().with(Transform::new())),
        14 => Box::new(QuasiNewton::with(Transform::new())),
        15 => Box::new(ConjugateGradients::new().with(Multilevel::new())),
        16 => Box::new(ConjugateGradients::new().with(GaussSeidel::new())),
        17..FORCED => Box::new(ConjugateGradients::new().with(SpanningForest::new())),
        _ => Box::new(Planner::new()),
    }
}
