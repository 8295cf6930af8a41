use polyshift_precond::NearInverse;
use polyshift_precond::internal::{Applier, Request, Signals};
use polyshift_shift::machine::{Engine, Format, Machine, Metric, Precision, Recurrence, Sum, Vector};

use crate::SolveError;

/// Hx = y as a [`Method`](crate::Method) sees it, whether the vectors are in this process, spread over a cluster, or
/// held one value at a time by agents.
///
/// All channels of a signal are solved as one vector, each scaled to be near 1.
pub struct System<'a> {
    pub(crate) engine: Engine<'a>,
    pub(crate) h: &'a Recurrence,
    pub(crate) mask: Option<Mask>,
    pub(crate) precision: Precision,
    /// Reals at each vertex.
    pub(crate) lanes: usize,
    /// Whether `f32` vectors may stand in for `f64` ones where a method can make up for it.
    pub(crate) may_narrow: bool,
    /// The latest true residual that the driver measured, over the first one, if x has not moved since.
    pub(crate) reduction: Option<f64>,
    /// The factor by which the latest residual has yet to fall.
    pub(crate) needed: f64,
    /// The method's G, once it has been applied in this run.
    g: Option<Applier>,
    pub(crate) estimate: Option<f64>,
    pub(crate) y: Vector,
    x: Vector,
    residual: Option<Vector>,
    residual_precision: Precision,
    lent: Vec<Vector>,
    /// ‖y‖² for each channel.
    squares: Vec<f64>,
    sums: Vec<f64>,
    distorted: bool,
}

/// A diagonal matrix M that joins h(S).
#[derive(Clone, Copy)]
pub(crate) struct Mask {
    pub(crate) diagonal: Vector,
    /// H is M + h(S) if set, and otherwise M·h(S) on the vectors that M keeps.
    pub(crate) added: bool,
}

impl<'a> System<'a> {
    /// y is the machine's first vector. A machine that holds no signal has no format.
    pub(crate) fn new(
        machine: &'a mut dyn Machine,
        h: &'a Recurrence,
        format: Option<&Format>,
        distorted: bool,
    ) -> Result<Self, SolveError> {
        let (precision, channels, lanes) =
            format.map_or((Precision::Double, 1, 1), |f| (f.precision(), f.channels(), f.lanes()));
        let mut engine = Engine::new(machine);
        let (y, x) = (engine.input(precision)?, engine.acquire(precision)?);
        Ok(Self {
            engine,
            h,
            mask: None,
            precision,
            lanes,
            may_narrow: false,
            reduction: None,
            needed: 0.0,
            g: None,
            estimate: None,
            y,
            x,
            residual: None,
            residual_precision: precision,
            lent: Vec::with_capacity(16),
            squares: vec![0.0; channels],
            sums: vec![0.0; channels],
            distorted,
        })
    }

    /// The iterate, which a method improves.
    pub fn x(&self) -> Vector {
        self.x
    }

    /// The right-hand side. A method must not change it.
    pub fn y(&self) -> Vector {
        self.y
    }

    /// A new work vector of zeros. Take these in [`Method::start`](crate::Method::start); they last for the run.
    pub fn vector(&mut self) -> Result<Vector, SolveError> {
        let vector = self.engine.acquire(self.precision)?;
        self.lent.push(vector);
        Ok(vector)
    }

    /// out ← sum.
    pub fn set(&mut self, out: Vector, sum: impl Into<Sum>) -> Result<(), SolveError> {
        self.engine.set(out, sum)?;
        self.written(out)
    }

    /// out ← p(S)·v + sum.
    pub fn filter(&mut self, out: Vector, p: &Recurrence, v: Vector, sum: impl Into<Sum>) -> Result<(), SolveError> {
        self.engine.filter(out, 1.0, p, v, sum)?;
        self.written(out)
    }

    /// out ← H·v.
    pub fn apply(&mut self, out: Vector, v: Vector) -> Result<(), SolveError> {
        self.apply_onto(out, 1.0, v, Sum::zero())?;
        self.written(out)
    }

    /// y − Hx, for reading until x next changes. It is computed once for each x, whoever asks.
    pub fn residual(&mut self) -> Result<Vector, SolveError> {
        if let Some(known) = self.residual {
            return Ok(known);
        }
        if self.engine.is_zero(self.x)? && self.residual_precision == self.precision {
            return Ok(self.y);
        }
        let residual = self.engine.acquire(self.residual_precision)?;
        self.apply_onto(residual, -1.0, self.x, self.y.into())?;
        Ok(*self.residual.insert(residual))
    }

    /// The inner product in which H is self-adjoint. This is a global sum, which agents cannot take.
    pub fn inner(&mut self, a: Vector, b: Vector) -> Result<f64, SolveError> {
        self.engine.dot(a, b, Metric::SelfAdjoint, &mut self.sums)?;
        Ok(self.sums.iter().sum())
    }

    /// ‖v‖/‖y‖ in the channel where that is largest. This is a global sum.
    pub fn relative_norm(&mut self, v: Vector) -> Result<f64, SolveError> {
        self.engine.dot(v, v, Metric::Euclidean, &mut self.sums)?;
        let ratios = self.sums.iter().zip(&self.squares).filter(|(_, y)| **y > 0.0).map(|(v, y)| v / y);
        Ok(ratios.fold(0.0, |worst: f64, ratio| if ratio.is_nan() { f64::INFINITY } else { worst.max(ratio) }).sqrt())
    }

    /// Tells the driver the relative residual that the method's own recurrence gives for this step. The true one is
    /// then computed only when the estimate meets the tolerance.
    pub fn estimate(&mut self, relative_residual: f64) {
        self.estimate = Some(relative_residual);
    }

    /// out ← scale·G·r + sum. A run has one G, and `out` is not `r`.
    pub(crate) fn precondition(
        &mut self,
        g: &NearInverse,
        out: Vector,
        scale: f64,
        r: Vector,
        sum: Sum,
    ) -> Result<(), SolveError> {
        let signals = Signals { lanes: self.lanes, precision: self.precision };
        let applier = self.g.take().map_or_else(|| g.start(&mut self.engine, signals), Ok)?;
        self.g.insert(applier)(&mut self.engine, Request { out, scale, r, sum, reduction: self.needed })?;
        self.written(out)
    }

    /// `relative_norm(v)` and `inner(v, v)`, from one sum where the two inner products agree.
    pub(crate) fn measure(&mut self, v: Vector) -> Result<(f64, f64), SolveError> {
        let relative = self.relative_norm(v)?;
        Ok((relative, if self.distorted { self.inner(v, v)? } else { self.sums.iter().sum() }))
    }

    /// Measures y, and returns the relative residual of x = 0.
    pub(crate) fn measure_y(&mut self) -> Result<f64, SolveError> {
        self.engine.dot(self.y, self.y, Metric::Euclidean, &mut self.squares)?;
        Ok(f64::from(self.squares.iter().any(|&square| square > 0.0)))
    }

    pub(crate) fn keep_residual_in(&mut self, precision: Precision) -> Result<(), SolveError> {
        if std::mem::replace(&mut self.residual_precision, precision) == precision {
            Ok(())
        } else {
            self.written(self.x)
        }
    }

    /// Takes back the vectors of a method that is about to restart.
    pub(crate) fn reclaim(&mut self) -> Result<(), SolveError> {
        Ok(self.lent.drain(..).try_for_each(|vector| self.engine.release(vector))?)
    }

    /// Must follow every write that bypasses this type.
    pub(crate) fn written(&mut self, out: Vector) -> Result<(), SolveError> {
        if out == self.y {
            return Err(SolveError::Refused("a method must not write to y; copy it to a work vector".into()));
        }
        if out == self.x || Some(out) == self.residual {
            self.residual.take().map(|stale| self.engine.release(stale)).transpose()?;
        }
        Ok(())
    }

    fn apply_onto(&mut self, out: Vector, scale: f64, v: Vector, sum: Sum) -> Result<(), SolveError> {
        let Some(mask) = self.mask else { return Ok(self.engine.filter(out, scale, self.h, v, sum)?) };
        let part = self.engine.acquire(self.precision)?;
        if mask.added {
            self.engine.multiply(part, mask.diagonal, v)?;
            self.engine.filter(out, scale, self.h, v, sum + scale * part)?;
        } else {
            self.engine.filter(part, scale, self.h, v, Sum::zero())?;
            self.engine.multiply(out, mask.diagonal, part)?;
            self.engine.set(out, out + sum)?;
        }
        Ok(self.engine.release(part)?)
    }
}
