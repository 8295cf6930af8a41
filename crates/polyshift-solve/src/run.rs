use std::borrow::Cow;
use std::ops::ControlFlow;

use polyshift_shift::machine::{Family, Reals};
use polyshift_shift::{Shifts, Signal};

use crate::driver::Goal;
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
        let (values, shifts) = (self.y.values(), self.inverse.filter.shifts());
        let format = shifts.survey(&values, self.y.rows())?;
        if let Some((start, rows)) = &self.start
            && shifts.survey(start, *rows)?.channels() != format.channels()
        {
            return Err(SolveError::Shape { what: "starting point", found: start.len(), expected: values.len() });
        }
        let start = self.start.as_ref().map(|start| Y::Value::reals(&start.0));
        let load = |system: &mut System<'_>| Ok(start.map_or(Ok(()), |start| system.engine.load(system.x(), start))?);
        let solution = self.inverse.drive(&values, format, goal, self.observer.as_deref_mut(), load)?;
        Ok(solution.map(|x| self.y.with_values(x)))
    }
}
