use std::borrow::Cow;
use std::ops::ControlFlow;

use polyshift_shift::machine::{Family, Reals};
use polyshift_shift::{Shifts, Signal};

use crate::driver::Goal;
use crate::filter::MANY_ROUNDS;
use crate::progress::Observer;
use crate::{Inverse, Progress, Solution, SolveError, System};

/// One solve, being set up. It comes from [`Inverse::on`].
#[must_use = "nothing runs until `solve` or `iterate` is called"]
pub struct Run<'a, Y: Signal + ?Sized, const D: usize, F: Family<D> = Shifts<D>> {
    inverse: Cow<'a, Inverse<D, F>>,
    y: &'a Y,
    start: Option<(Vec<Y::Value>, Option<usize>)>,
    limit: Option<usize>,
    observer: Option<Box<Observer<'a>>>,
}

impl<'a, Y: Signal + ?Sized, const D: usize, F: Family<D>> Run<'a, Y, D, F> {
    pub(crate) fn new(inverse: &'a Inverse<D, F>, y: &'a Y) -> Self {
        Self { inverse: Cow::Borrowed(inverse), y, start: None, limit: None, observer: None }
    }

    /// Starts from `x` instead of zero.
    pub fn starting_at(self, x: &(impl Signal<Value = Y::Value> + ?Sized)) -> Self {
        Self { start: Some((x.values().into_owned(), x.rows())), ..self }
    }

    /// Stops at this relative residual instead of the filter's. The plan stays as it is, and does no more work
    /// than that needs.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.inverse.to_mut().filter.tolerance = Some(tolerance);
        self
    }

    /// Gives up after this many iterations.
    pub fn max_iterations(self, limit: usize) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// Calls `observer` after every iteration. If it breaks, the run ends there and succeeds.
    pub fn observe(self, observer: impl FnMut(&mut Progress<'_, '_>) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Runs to the tolerance.
    pub fn solve(self) -> Result<Solution<Y::Owned>, SolveError> {
        let goal = Goal::Tolerance { limit: self.limit };
        self.run(goal)
    }

    /// Runs exactly `steps` iterations.
    pub fn iterate(self, steps: usize) -> Result<Solution<Y::Owned>, SolveError> {
        self.run(Goal::Steps(steps))
    }

    fn run(mut self, goal: Goal) -> Result<Solution<Y::Owned>, SolveError> {
        let (mut values, shifts) = (self.y.values(), self.inverse.filter.shifts());
        if let Some(before) = &self.inverse.before {
            values = before.apply_to(&values, self.y.rows(), MANY_ROUNDS)?.into();
        }
        let format = shifts.survey(&values, self.y.rows())?;
        if let Some((start, rows)) = &self.start
            && shifts.survey(start, *rows)?.channels() != format.channels()
        {
            return Err(SolveError::Shape { what: "starting point", found: start.len(), expected: values.len() });
        }
        let mut pass = |inverse: &Inverse<D, F>, y: &[Y::Value], format, is_first: bool| {
            let start = self.start.as_ref().filter(|_| is_first).map(|start| Y::Value::reals(&start.0));
            let load =
                |system: &mut System<'_>| Ok(start.map_or(Ok(()), |start| system.engine.load(system.x(), start))?);
            inverse.drive(y, format, goal, self.observer.as_deref_mut().filter(|_| is_first), load)
        };
        let solution = match &self.inverse.null {
            None => pass(&self.inverse, &values, format, true)?,
            Some(null) => self.inverse.least_norm(
                null,
                &values,
                matches!(goal, Goal::Steps(_)),
                &mut |inverse, y, is_first| pass(inverse, y, shifts.survey(y, None)?, is_first),
            )?,
        };
        Ok(solution.map(|x| self.y.with_values(x)))
    }
}
