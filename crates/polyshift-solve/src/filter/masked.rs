//! Filters together with a mask of missing readings.

use std::sync::Arc;

use polyshift_precond::NearInverse;
use polyshift_precond::internal::Request;
use polyshift_shift::machine::{Family, Sum};
use polyshift_shift::{Shifts, Signal, Value};

use super::Filter;
use crate::driver::Goal;
use crate::methods::{ApproximateInverse, ConjugateGradientSteps};
use crate::problem::Expected;
use crate::system::Mask;
use crate::{Inverse, Plan, Problem, Solution, SolveError, System};

/// Steps of the Chebyshev polynomial that preconditions the solve.
const PRECONDITIONER_STEPS: usize = 3;

/// A penalty h(S) ≥ 0 and a mask M of the values that were observed. It comes from [`Filter::masked`].
///
/// A mask does not commute with the shifts, so these solves are preconditioned conjugate gradients, with no certificate
/// and no bound on the error. Readings that were not observed are ignored, and may be NaN.
#[derive(Clone, Debug)]
pub struct Masked<'a, const D: usize> {
    penalty: &'a Filter<D>,
    observed: &'a [bool],
}

impl<const D: usize> Filter<D> {
    /// This filter as the penalty for a signal with gaps. `observed` has one flag for each value of the signal.
    ///
    /// It refuses if a connected component has no reading in some channel, and the penalty is zero on constants.
    pub fn masked<'a>(&'a self, observed: &'a [bool]) -> Result<Masked<'a, D>, SolveError> {
        let vertices = self.shifts.vertices();
        if observed.is_empty() || !observed.len().is_multiple_of(vertices) {
            return Err(SolveError::Shape { what: "mask", found: observed.len(), expected: vertices });
        }
        if self.shifts.spectrum().holds_origin() && self.symbol.evaluate([0.0; D]) == 0.0 {
            let active = self.symbol.on(self.shifts.spectrum().cube())?.degrees().map(|degree| degree > 0);
            check_readings(&self.shifts, active, observed)?;
        }
        Ok(Masked { penalty: self, observed })
    }
}

impl<const D: usize> Masked<'_, D> {
    /// (M + h(S))⁻¹·My, which minimises ‖M(x − y)‖² + xᵀh(S)x.
    pub fn denoise<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        Ok(self.run(&self.readings(y)?, y.rows(), true)?.map(|x| y.with_values(x)))
    }

    /// (M + h(S))⁻¹·b. Every value of `b` counts, those in the gaps included, so it may be a load on the whole graph
    /// or the residual of an earlier solution. [`denoise`](Self::denoise) is this for b = My.
    pub fn solve<B: Signal + ?Sized>(&self, b: &B) -> Result<Solution<B::Owned>, SolveError> {
        let values = b.values();
        if values.len() != self.observed.len() {
            return Err(SolveError::Shape { what: "mask", found: self.observed.len(), expected: values.len() });
        }
        Ok(self.run(&values, b.rows(), true)?.map(|x| b.with_values(x)))
    }

    /// The x that minimises xᵀh(S)x among those that equal y where it was observed.
    pub fn fill<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Solution<Y::Owned>, SolveError> {
        let readings = self.readings(y)?;
        let pull = (-self.penalty).apply_to(&readings, y.rows(), true)?;
        let zeros = vec![Y::Value::from_complex(0.0.into()); readings.len()];
        let gaps = self.run(&self.select(&zeros, &pull), None, false)?;
        Ok(gaps.map(|gaps| y.with_values(self.select(&readings, &gaps))))
    }

    fn readings<Y: Signal + ?Sized>(&self, y: &Y) -> Result<Vec<Y::Value>, SolveError> {
        let values = y.values();
        if values.len() != self.observed.len() {
            return Err(SolveError::Shape { what: "mask", found: self.observed.len(), expected: values.len() });
        }
        Ok(self.select(&values, &vec![Y::Value::from_complex(0.0.into()); values.len()]))
    }

    fn select<T: Copy>(&self, observed: &[T], missing: &[T]) -> Vec<T> {
        itertools::izip!(self.observed, observed, missing).map(|(&seen, &a, &b)| if seen { a } else { b }).collect()
    }

    /// The preconditioner is W·q(h(S))·W, with q ≈ 1/(c + h) for the mean c of the mask. The diagonal W makes up for
    /// the difference between c and the mask where the penalty is weak.
    fn run<T: Value>(&self, y: &[T], rows: Option<usize>, smooth: bool) -> Result<Solution<Vec<T>>, SolveError> {
        let Filter { shifts, symbol, .. } = self.penalty;
        let format = shifts.survey(y, rows)?;
        let (precision, lanes) = (format.precision(), format.lanes());
        let problem = Problem::new(
            shifts,
            symbol,
            None,
            Expected { tolerance: self.penalty.tolerance_for(precision)?, lanes, precision },
        )?;
        let top = Some(problem.range().upper()).filter(|&top| top > 0.0).unwrap_or(1.0);
        let share = self.observed.iter().filter(|&&seen| seen).count().max(1) as f64 / self.observed.len() as f64;

        let (offset, typical) = (if smooth { share } else { share * top / 4.0 }, top / 4.0);
        let entries = |seen: f64, missing: f64| {
            let entry =
                |&flag: &bool| std::iter::repeat_n(if flag { seen } else { missing }, lanes / format.channels());
            self.observed.iter().flat_map(entry).collect::<Vec<f64>>()
        };
        let weight = |mask: f64| ((offset + typical) / (mask + typical)).sqrt();
        let [diagonal, scaling] = if smooth {
            [entries(1.0, 0.0), entries(weight(1.0), weight(0.0))]
        } else {
            [entries(0.0, 1.0), entries(0.0, 1.0)]
        };

        // A few steps cannot cover a wide range, and do more good on its upper part.
        let preconditioner =
            ApproximateInverse::in_filter(offset, offset.max(top / 30.0), offset + top, PRECONDITIONER_STEPS);
        let parts = Arc::new((preconditioner, problem.recurrence.clone(), scaling));
        let g = NearInverse::from_steps(move |engine, _| {
            let (parts, scaling) = (parts.clone(), engine.acquire(precision)?);
            engine.load_diagonal(scaling, &parts.2)?;
            Ok(Box::new(move |engine, Request { out, scale, r, sum, .. }| {
                let [scaled, middle] = [engine.acquire(precision)?, engine.acquire(precision)?];
                engine.multiply(scaled, scaling, r)?;
                parts.0.apply(engine, &parts.1, middle, scaled, Sum::zero())?;
                engine.multiply(scaled, scaling, middle)?;
                engine.set(out, scale * scaled + sum)?;
                [scaled, middle].into_iter().try_for_each(|vector| engine.release(vector))
            }))
        });
        let plan = Plan::new("preconditioned conjugate gradients with a mask", ConjugateGradientSteps(Some(g.fixed())));
        let prepare = |system: &mut System<'_>| {
            let mask = Mask { diagonal: system.engine.acquire(precision)?, added: smooth };
            system.engine.load_diagonal(mask.diagonal, &diagonal)?;
            system.mask = Some(mask);
            Ok(())
        };
        let mut inverse = Inverse::new(self.penalty, &problem, plan);
        // The range of h says nothing of the least eigenvalue with a mask.
        inverse.conditioning.number = f64::INFINITY;
        inverse.drive(y, format.clone(), Goal::Tolerance { limit: None }, None, prepare)
    }
}

/// Components are found along each axis, through the shifts that the penalty depends on; those of a product are the
/// products of these.
fn check_readings<const D: usize>(shifts: &Shifts<D>, active: [bool; D], observed: &[bool]) -> Result<(), SolveError> {
    let (shape, factors) = (shifts.shape(), shifts.factors());
    let mut roots: Vec<Vec<usize>> = shape.iter().map(|&size| (0..size).collect()).collect();
    for (k, factor) in factors.iter().enumerate().filter(|(k, _)| active[*k]) {
        let parents = &mut roots[if shape.len() == D { k } else { 0 }];
        for vertex in 0..parents.len() {
            for (neighbour, _) in factor.row(0, vertex)? {
                let (a, b) = (root(parents, vertex), root(parents, neighbour));
                parents[a.max(b)] = a.min(b);
            }
        }
    }
    for parents in &mut roots {
        (0..parents.len()).for_each(|vertex| parents[vertex] = root(parents, vertex));
    }
    let channels = observed.len() / shifts.vertices();
    let representative = |at: usize| {
        let fold = |(rest, step, sum): (usize, usize, usize), axis: &Vec<usize>| {
            (rest / axis.len(), step * axis.len(), sum + step * axis[rest % axis.len()])
        };
        roots.iter().rev().fold((at / channels, channels, at % channels), fold).2
    };
    let mut read = vec![false; observed.len()];
    (0..observed.len()).filter(|&at| observed[at]).for_each(|at| read[representative(at)] = true);
    match (0..observed.len()).find(|&at| !observed[at] && !read[representative(at)]) {
        Some(at) => Err(SolveError::NoReadings { vertex: at / channels, channel: at % channels }),
        None => Ok(()),
    }
}

fn root(parents: &mut [usize], mut vertex: usize) -> usize {
    while parents[vertex] != vertex {
        parents[vertex] = parents[parents[vertex]];
        vertex = parents[vertex];
    }
    vertex
}
