//! A solve as the flags describe it, for shifts held anywhere.

use std::ops::ControlFlow;

use polyshift::io::Values;
use polyshift::plot::{Curves, Figure};
use polyshift::prelude::*;
use polyshift::shift::{Family, Value};
use polyshift::solve::{Certificate, Report, SolveError};
use serde_json::json;

use crate::args::{Common, Method, Solve, Spectrum};
use crate::failure::{Failure, Result};
use crate::formula::Formula;
use crate::input::Input;
use crate::method::Flagged;
use crate::pictures;
use crate::progress::Progress;
use crate::summary::Summary;

/// The shifts with what `--cube` or `--spectrum` says of their eigenvalues.
pub(crate) fn bounded<const D: usize>(shifts: Shifts<D>, cube: Option<Cube<D>>, known: Spectrum) -> Result<Shifts<D>> {
    Ok(match (cube, known) {
        (Some(cube), _) => shifts.with_cube(cube)?,
        (None, Spectrum::Bounds) => shifts,
        (None, Spectrum::Estimate) => shifts.with_estimated_bounds()?,
        (None, Spectrum::Joint) => shifts.with_joint_spectrum()?,
    })
}

pub(crate) struct Job<'a> {
    pub(crate) args: &'a Solve,
    pub(crate) common: &'a Common,
    pub(crate) channels: usize,
}

/// A run that took place, whether or not it converged.
pub(crate) struct Outcome<T> {
    /// The solution at the vertices that this process holds.
    pub(crate) x: Result<Vec<T>>,
    report: Report,
    certificate: Certificate,
    explanation: String,
}

impl Job<'_> {
    /// Plans and runs. What it asks of the shifts does not depend on whether progress is shown.
    pub(crate) fn solve<const D: usize, T: Value>(
        &self,
        shifts: &impl Family<D>,
        h: &Formula<D>,
        y: &[T],
        progress: &mut Progress,
    ) -> Result<Outcome<T>> {
        let args = self.args;
        let steps = args.iterations.map(|steps| steps as usize);
        let solver = Flagged { args, channels: self.channels * if T::COMPLEX { 2 } else { 1 } };
        let inverse = match (h, steps) {
            (Formula::Real(h), None) => shifts.filter(h).tolerance(args.tol).inverse(solver),
            (Formula::Real(h), Some(_)) => shifts.filter(h).tolerance(args.tol).inverse_unchecked(solver),
            (Formula::Complex(h), None) => shifts.complex_filter(h.clone()).tolerance(args.tol).inverse(solver),
            (Formula::Complex(h), Some(_)) => {
                shifts.complex_filter(h.clone()).tolerance(args.tol).inverse_unchecked(solver)
            }
        }?;

        progress.stage("solving");
        let mut run = inverse.on(y);
        // An observer has the residual measured at every step, which a run of fixed length needs only for its plot.
        if self.common.plot.is_some() || steps.is_none() && !args.mpi {
            let progress = &*progress;
            run = run.observe(move |now| {
                let digits = now.residual().ln() / args.tol.ln();
                let done = steps.map_or(digits, |steps| now.iteration() as f64 / steps as f64);
                progress.iteration(now.iteration(), now.residual(), done);
                ControlFlow::Continue(())
            });
        }
        let result = match (steps, args.max_iterations) {
            (Some(steps), _) => run.iterate(steps),
            (None, Some(limit)) => run.max_iterations(limit).solve(),
            (None, None) => run.solve(),
        };
        progress.stage("writing");

        let report = match &result {
            Ok(x) => x.report().clone(),
            Err(SolveError::NotConverged(run)) => run.report().clone(),
            Err(other) => return Err(other.clone().into()),
        };
        let explanation = match inverse.explanation() {
            "" => format!("The spectrum lies in {}.", shifts.spectrum()),
            weighed => weighed.into(),
        };
        let x = result.map(|x| x.into_signal()).map_err(Failure::from);
        Ok(Outcome { x, report, certificate: inverse.certificate().clone(), explanation })
    }

    /// Reports, draws and writes, given the whole solution. A run that did not converge is still reported and drawn.
    pub(crate) fn finish<const D: usize, T>(
        &self,
        outcome: Outcome<T>,
        input: &Input<'_, D>,
        progress: &Progress,
    ) -> Result<Summary>
    where
        Values: From<Vec<T>>,
    {
        self.report(outcome, input.summary(), progress, |x, summary| input.write(x, summary))
    }

    /// Adds the run to a summary of the input, draws it, and has the solution written if there is one.
    pub(crate) fn report<T>(
        &self,
        outcome: Outcome<T>,
        mut summary: Summary,
        progress: &Progress,
        write: impl FnOnce(Vec<T>, &mut Summary) -> Result<()>,
    ) -> Result<Summary> {
        let Outcome { x, report, certificate, explanation } = outcome;
        if self.args.explain {
            summary.line("planning", &explanation);
            summary.field("explanation", explanation);
        }
        summary.line("method", &certificate);
        summary.report(&report);
        if self.args.method != Method::Auto {
            summary.field("method", self.args.method.name());
        }
        let promise = json!({
            "contraction": certificate.contraction(),
            "iterations": certificate.iterations(self.args.tol),
            "guaranteed": certificate.is_guaranteed(),
            "rate": certificate.rate_provenance().map(|provenance| provenance.to_string()),
            "spectrum": certificate.provenance().to_string(),
        });
        summary.field("certificate", promise);
        summary.seconds(progress.seconds());

        let history = || Figure::new().panel(Curves::convergence(&report, &certificate));
        let drawn = pictures::save(self.common, &mut summary, history);
        match x {
            Ok(x) => drawn.and_then(|()| write(x, &mut summary)).map(|()| summary),
            Err(failure) => Ok(summary.failing(failure)),
        }
    }
}
