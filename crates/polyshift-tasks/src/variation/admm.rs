//! The alternating direction method of multipliers, with an inverse filter for its smooth half.
//!
//! The differences of x are copied to z. Each iteration solves (M/ρ + L)x = My/ρ + div(p/ρ − z), shrinks z towards
//! zero, and moves the multipliers p. The solve starts from the last x, and need only gain two digits on it.

use itertools::izip;
use polyshift_graph::Graph;
use polyshift_poly::variables;
use polyshift_shift::{GraphShifts, Shift, ShiftError};
use polyshift_solve::{Filtering, Inverse, Planner, diagonal};

use super::channel::{Channel, Verdict};
use crate::TaskError;

const SOLVE_TOLERANCE: f64 = 1e-2;
const RELAXATION: f64 = 1.7;
/// Iterations between two looks at the gap.
const STRIDE: usize = 10;
const MAX_ITERATIONS: usize = 50_000;
/// ρ is changed when the two residuals ask for this factor, and by no more than its cube.
const IMBALANCE: f64 = 2.0;

pub(super) struct Admm<'a> {
    pub(super) channel: Channel<'a>,
    laplacian: &'a Shift,
    x: Vec<f64>,
    jumps: Vec<f64>,
    multipliers: Vec<f64>,
    /// λ for the scaled readings, ρ, and the inverse for that ρ.
    penalty: f64,
    rho: f64,
    inverse: Option<Inverse<1>>,
    pub(super) iterations: usize,
    pub(super) shift_applications: usize,
}

impl<'a> Admm<'a> {
    pub(super) fn new(channel: Channel<'a>, laplacian: &'a Shift) -> Self {
        let (x, zeros) = (channel.y.clone(), vec![0.0; channel.edges.len()]);
        let (jumps, multipliers) = (zeros.clone(), zeros);
        Self {
            channel,
            laplacian,
            x,
            jumps,
            multipliers,
            penalty: 0.0,
            rho: 0.0,
            inverse: None,
            iterations: 0,
            shift_applications: 0,
        }
    }

    /// Goes on from where it stands, with this λ, until the relative gap meets the tolerance.
    pub(super) fn run(&mut self, penalty: f64, tolerance: f64) -> Result<Verdict, TaskError> {
        self.set_penalty(if self.channel.keeps_readings { 1.0 } else { penalty / self.channel.radius });
        let (mut rounds, mut next_change) = (0, 1);
        loop {
            let verdict = self.channel.judge(self.penalty, &self.x, &self.jumps, &self.multipliers);
            if verdict.relative_gap() <= tolerance || verdict.primal <= self.rounding() {
                return Ok(verdict);
            }
            if rounds * STRIDE >= MAX_ITERATIONS {
                return Err(TaskError::GapNotClosed {
                    gap: verdict.relative_gap(),
                    tolerance,
                    iterations: MAX_ITERATIONS,
                });
            }
            let mut balance = 1.0;
            for _ in 0..STRIDE {
                balance = self.step()?;
            }
            rounds += 1;
            // Changes grow rarer, since convergence needs ρ to settle.
            if rounds >= next_change && balance.max(balance.recip()) > IMBALANCE {
                self.set_rho(self.rho * balance.clamp(IMBALANCE.powi(-3), IMBALANCE.powi(3)));
                next_change = rounds + 1 + rounds / 3;
            }
        }
    }

    /// The objective of an x that is constant but for rounding.
    fn rounding(&self) -> f64 {
        if self.channel.keeps_readings {
            4.0 * f64::EPSILON * self.channel.edges.iter().map(|edge| edge.2).sum::<f64>()
        } else {
            1e-30 * self.channel.trust.iter().sum::<f64>()
        }
    }

    fn set_penalty(&mut self, penalty: f64) {
        let weights: f64 = self.channel.edges.iter().map(|edge| edge.2).sum();
        if self.penalty > 0.0 {
            self.multipliers.iter_mut().for_each(|p| *p = (*p / self.penalty).clamp(-1.0, 1.0) * penalty);
        } else if self.channel.keeps_readings {
            self.rho = 4.0;
        } else {
            // The first shrinks differences by a tenth of the range. The second weighs both terms of the filter alike.
            let even = self.channel.trust.iter().sum::<f64>() / weights;
            self.rho = (10.0 * penalty).clamp(0.1 * even, 1e3 * even);
        }
        self.penalty = penalty;
    }

    fn set_rho(&mut self, rho: f64) {
        self.rho = rho;
        self.inverse.take_if(|_| !self.channel.keeps_readings);
    }

    /// Returns the factor on ρ that would balance the two residuals.
    fn step(&mut self) -> Result<f64, TaskError> {
        let inverse = self.inverse.take().map_or_else(|| self.planned(), Ok)?;
        let Self { channel, x, jumps, multipliers, rho, .. } = self;
        let lags = izip!(channel.edges, &*jumps, &*multipliers).map(|(&(i, j, _), z, p)| z - p / *rho - (x[j] - x[i]));
        let mut residual = channel.gathered(lags);
        for (residual, x, y, &trust) in izip!(&mut residual, &*x, &channel.y, &channel.trust) {
            *residual = if channel.keeps_readings && trust > 0.0 { 0.0 } else { *residual + trust * (y - x) / *rho };
        }
        let correction = inverse.solve(&residual)?;
        for (x, more, &trust) in izip!(&mut *x, &correction, &channel.trust) {
            *x += if channel.keeps_readings && trust > 0.0 { 0.0 } else { *more };
        }
        self.shift_applications += correction.report().shift_applications();
        (self.iterations, self.inverse) = (self.iterations + 1, Some(inverse));

        let (threshold, [mut apart, mut moved]) = (self.penalty / *rho, [0.0; 2]);
        for (&(i, j, weight), z, p) in izip!(channel.edges, jumps, multipliers) {
            let difference = x[j] - x[i];
            let target = RELAXATION * difference + (1.0 - RELAXATION) * *z + *p / *rho;
            let held = target.clamp(-threshold, threshold);
            let (jump, force) = (target - held, (*rho * held).clamp(-self.penalty, self.penalty));
            (apart, moved) = (apart + weight * (difference - jump).powi(2), moved + weight * (jump - *z).powi(2));
            (*z, *p) = (jump, force);
        }
        Ok(if apart > 0.0 { (apart / moved).powf(0.25) } else { 1.0 })
    }

    /// If the readings are kept, an edge to one of them is a weight on the diagonal at its other end.
    fn planned(&self) -> Result<Inverse<1>, TaskError> {
        let (Channel { edges, trust, keeps_readings, .. }, [t]) = (&self.channel, variables());
        let (laplacian, weights): (Shift, Vec<f64>) = if *keeps_readings {
            let mut weights = trust.iter().map(|&trust| f64::from(trust > 0.0)).collect::<Vec<_>>();
            let (inner, outer): (Vec<_>, Vec<_>) =
                edges.iter().partition(|&&(i, j, _)| trust[i] == 0.0 && trust[j] == 0.0);
            outer.into_iter().for_each(|(i, j, weight): (usize, usize, f64)| {
                [i, j].into_iter().for_each(|end| weights[end] += weight)
            });
            (Graph::from_weighted_edges(trust.len(), inner).map_err(ShiftError::from)?.laplacian(), weights)
        } else {
            (self.laplacian.clone(), trust.iter().map(|trust| trust / self.rho).collect())
        };
        let planner = Planner::new().signals(20 * STRIDE);
        Ok(if weights.iter().all(|&weight| weight == weights[0]) {
            laplacian.filter(weights[0] + t).tolerance(SOLVE_TOLERANCE).inverse(planner)?
        } else {
            (laplacian.filter(t).tolerance(SOLVE_TOLERANCE) + diagonal(&weights)).inverse(planner)?
        })
    }
}
