use polyshift_precond::internal::{Applier, Request, Signals};
use polyshift_precond::{NearInverse, Weights};
use polyshift_shift::machine::{Engine, Format, Machine, Metric, Precision, Recurrence, Sum, Vector};

use crate::SolveError;
use crate::modulus::Modulus;

/// Hx = y as a [`Method`](crate::Method) sees it, whether the vectors are in this process, spread over a cluster, or
/// held one value at a time by agents.
///
/// All channels of a signal are solved as one vector, each scaled to be near 1.
pub struct System<'a> {
    pub(crate) engine: Engine<'a>,
    pub(crate) h: &'a Recurrence,
    /// If methods are given H*H for a complex H.
    normal: Option<Normal<'a>>,
    mask: Option<Mask>,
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
    estimate: Option<f64>,
    pub(crate) y: Vector,
    x: Vector,
    /// What is yet to be added to x.
    advance: Option<Vector>,
    residual: Option<Vector>,
    residual_precision: Precision,
    lent: Vec<Vector>,
    /// ‖y‖² for each channel.
    squares: Vec<f64>,
    /// The latest ‖y − Hx‖² that was computed from x, for each channel.
    misfits: Vec<f64>,
    sums: Vec<f64>,
    forms: Vec<f64>,
    distorted: bool,
}

/// The normal equations. Their residual is H* times that of H, which is the one that is computed and measured.
struct Normal<'a> {
    h: &'a Recurrence,
    modulus: &'a Modulus,
    /// H*y/size.
    load: Vector,
}

/// A diagonal matrix M that joins h(S).
#[derive(Clone, Copy)]
struct Mask {
    diagonal: Vector,
    /// H is M + h(S) if set, and otherwise (I − M)·h(S) on the vectors that are zero where M is 1.
    added: bool,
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
            normal: None,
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
            advance: None,
            residual: None,
            residual_precision: precision,
            lent: Vec::with_capacity(16),
            squares: vec![0.0; channels],
            misfits: vec![0.0; channels],
            sums: vec![0.0; channels],
            forms: vec![0.0; channels],
            distorted,
        })
    }

    /// The iterate, which a method improves.
    pub fn x(&self) -> Vector {
        self.x
    }

    /// The right-hand side. A method must not change it.
    pub fn y(&self) -> Vector {
        self.normal.as_ref().map_or(self.y, |normal| normal.load)
    }

    /// A new work vector of zeros. Take these in [`Method::start`](crate::Method::start); they last for the run.
    pub fn vector(&mut self) -> Result<Vector, SolveError> {
        self.vector_in(self.precision)
    }

    pub(crate) fn vector_in(&mut self, precision: Precision) -> Result<Vector, SolveError> {
        let vector = self.engine.acquire(precision)?;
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
        self.catch_up()?;
        if self.engine.is_zero(self.x)? && self.residual_precision == self.precision {
            return Ok(self.y());
        }
        let residual = self.engine.acquire(self.residual_precision)?;
        match &self.normal {
            None => self.apply_onto(residual, -1.0, self.x, self.y.into())?,
            Some(Normal { h, modulus, .. }) => {
                self.engine.filter(residual, -1.0, h, self.x, self.y)?;
                self.engine.filter(residual, modulus.size.recip(), &modulus.adjoint, residual, Sum::zero())?;
            }
        }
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
        Ok(self.worst_ratio())
    }

    fn worst_ratio(&self) -> f64 {
        let ratios = self.sums.iter().zip(&self.squares).filter(|(_, y)| **y > 0.0).map(|(v, y)| v / y);
        ratios.fold(0.0, |worst: f64, ratio| if ratio.is_nan() { f64::INFINITY } else { worst.max(ratio) }).sqrt()
    }

    /// Tells the driver the relative residual that the method's own recurrence gives for this step. The true one is
    /// then computed only when the estimate meets the tolerance.
    pub fn estimate(&mut self, relative_residual: f64) {
        self.estimate = Some(relative_residual);
    }

    /// An estimate for the normal equations says nothing of the true residual, unless it is zero.
    pub(crate) fn take_estimate(&mut self) -> Option<f64> {
        self.estimate.take().filter(|&estimate| self.normal.is_none() || estimate == 0.0)
    }

    /// ‖y − Hx‖/‖y‖ in the channel where that is largest.
    pub(crate) fn true_residual(&mut self) -> Result<f64, SolveError> {
        let relative = if let Some(Normal { h, .. }) = self.normal {
            let misfit = self.engine.acquire(self.precision)?;
            self.engine.filter(misfit, -1.0, h, self.x, self.y)?;
            let relative = self.relative_norm(misfit)?;
            self.engine.release(misfit).map(|()| relative)?
        } else {
            self.residual().and_then(|residual| self.relative_norm(residual))?
        };
        self.misfits.clone_from(&self.sums);
        Ok(relative)
    }

    /// The latest true residual of each channel.
    pub(crate) fn residuals(&self) -> Vec<f64> {
        self.relative(&self.misfits)
    }

    /// size·‖x‖/‖y‖ for each channel.
    pub(crate) fn growths(&mut self, size: f64) -> Result<Vec<f64>, SolveError> {
        // Scaling takes a pass, and is needed only where squares could leave the range.
        let unit = if (1e-100..1e100).contains(&size) { 1.0 } else { size };
        let scaled = if unit == 1.0 { self.x } else { self.vector()? };
        self.engine.set(scaled, unit * self.x)?;
        self.engine.dot(scaled, scaled, Metric::Euclidean, &mut self.sums)?;
        Ok(self.relative(&self.sums).into_iter().map(|growth| size / unit * growth).collect())
    }

    /// ‖v‖/‖y‖ for each channel of a vector that was read out.
    pub(crate) fn by_channel(&self, values: &[f64]) -> Vec<f64> {
        let (mut sums, parts) = (vec![0.0; self.squares.len()], self.lanes / self.squares.len());
        values.iter().enumerate().for_each(|(at, value)| sums[at % self.lanes / parts] += value * value);
        self.relative(&sums)
    }

    fn relative(&self, sums: &[f64]) -> Vec<f64> {
        sums.iter().zip(&self.squares).map(|(v, &y)| if y > 0.0 { (v / y).sqrt() } else { 0.0 }).collect()
    }

    /// Gives methods the normal equations of a complex H. y must have been loaded.
    pub(crate) fn square(&mut self, modulus: Option<&'a Modulus>) -> Result<(), SolveError> {
        let Some(modulus) = modulus else { return Ok(()) };
        let load = self.engine.acquire(self.precision)?;
        self.engine.filter(load, modulus.size.recip(), &modulus.adjoint, self.y, Sum::zero())?;
        self.normal = Some(Normal { h: std::mem::replace(&mut self.h, &modulus.square), modulus, load });
        Ok(())
    }

    /// Clears up after one method for the next.
    pub(crate) fn start_over(&mut self, keeps_x: bool) -> Result<(), SolveError> {
        (self.g, self.estimate, self.reduction) = (None, None, None);
        self.catch_up()?;
        self.reclaim()?;
        self.keep_residual_in(self.precision)?;
        if keeps_x { Ok(()) } else { self.set(self.x, Sum::zero()) }
    }

    /// Makes H the sum of h(S) and these weights.
    pub(crate) fn add(&mut self, weights: Option<&Weights>) -> Result<(), SolveError> {
        let Some(weights) = weights else { return Ok(()) };
        check_channels(weights, self.sums.len())?;
        // Zeros and ones are exact in f32.
        let precision = if weights.pins() { Precision::Single } else { self.precision };
        let mask = Mask { diagonal: self.engine.acquire(precision)?, added: !weights.pins() };
        self.mask = Some(mask);
        Ok(self.engine.load_diagonal(mask.diagonal, weights.pin_marks().unwrap_or(weights.values()))?)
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

    /// `relative_norm(v)`, and ⟨v, diagonal·v⟩ in the [`inner`](Self::inner) product.
    pub(crate) fn measure_with(&mut self, diagonal: Vector, v: Vector) -> Result<(f64, f64), SolveError> {
        self.engine.form_and_square(diagonal, v, [&mut self.forms, &mut self.sums])?;
        Ok((self.worst_ratio(), self.forms.iter().sum()))
    }

    /// x ← x + change. One of a narrower precision is summed in that, which saves bytes, until x is next read.
    pub(crate) fn advance(&mut self, change: Sum, precision: Precision) -> Result<(), SolveError> {
        self.written(self.x)?;
        let sum = match self.advance {
            _ if precision == self.precision => self.x,
            Some(sum) => sum,
            None => *self.advance.insert(self.engine.acquire(precision)?),
        };
        Ok(self.engine.set(sum, sum + change)?)
    }

    /// Forgets what [`advance`](Self::advance) has held back.
    pub(crate) fn discard_advance(&mut self) -> Result<(), SolveError> {
        self.advance.take().map_or(Ok(()), |sum| Ok(self.engine.release(sum)?))
    }

    /// Adds to x what [`advance`](Self::advance) has held back.
    pub(crate) fn catch_up(&mut self) -> Result<(), SolveError> {
        let Some(sum) = self.advance.take() else { return Ok(()) };
        self.engine.set(self.x, self.x + sum)?;
        Ok(self.engine.release(sum)?)
    }

    /// `relative_norm(v)` and `inner(v, v)`, from one sum where the two inner products agree.
    pub(crate) fn measure(&mut self, v: Vector) -> Result<(f64, f64), SolveError> {
        let relative = self.relative_norm(v)?;
        Ok((relative, if self.distorted { self.inner(v, v)? } else { self.sums.iter().sum() }))
    }

    /// Measures y, and returns the relative residual of x = 0.
    pub(crate) fn measure_y(&mut self) -> Result<f64, SolveError> {
        self.engine.dot(self.y, self.y, Metric::Euclidean, &mut self.squares)?;
        self.misfits.clone_from(&self.squares);
        Ok(f64::from(self.squares.iter().any(|&square| square > 0.0)))
    }

    /// The precision in which a method starts, if `f32` `pays` for it. A restart means that its recurrence misled the
    /// driver, so that is never narrow.
    pub(crate) fn starting_precision(&self, pays: bool) -> Precision {
        if pays && self.may_narrow && self.reduction.is_none() { Precision::Single } else { self.precision }
    }

    /// Copies the residual to `r`, and keeps later ones in the precision of that.
    pub(crate) fn start_residual(&mut self, r: Vector) -> Result<(), SolveError> {
        self.keep_residual_in(self.precision)?;
        self.residual().and_then(|residual| self.set(r, residual))?;
        let precision = self.engine.precision(r)?;
        self.keep_residual_in(precision)
    }

    /// Replaces `r` by the true residual, and returns the [`relative_norm`](Self::relative_norm) of their difference.
    pub(crate) fn replace_residual(&mut self, r: Vector, spare: Vector) -> Result<f64, SolveError> {
        let residual = self.residual()?;
        self.set(spare, residual - r)?;
        let drift = self.relative_norm(spare)?;
        self.set(r, residual).map(|()| drift)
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
        if out == self.y() {
            return Err(SolveError::Refused("a method must not write to y; copy it to a work vector".into()));
        }
        if out == self.x || Some(out) == self.residual {
            self.residual.take().map(|stale| self.engine.release(stale)).transpose()?;
        }
        Ok(())
    }

    pub(crate) fn apply_onto(&mut self, out: Vector, scale: f64, v: Vector, sum: Sum) -> Result<(), SolveError> {
        let Some(mask) = self.mask else { return Ok(self.engine.filter(out, scale, self.h, v, sum)?) };
        if !mask.added {
            self.engine.filter(out, scale, self.h, v, sum)?;
            return Ok(self.engine.multiply_add(out, mask.diagonal, (-1.0, out), out.into())?);
        }
        let part = self.engine.precision(v).and_then(|precision| self.engine.acquire(precision))?;
        self.engine.multiply(part, mask.diagonal, v)?;
        self.engine.filter(out, scale, self.h, v, sum + scale * part)?;
        Ok(self.engine.release(part)?)
    }
}

/// Weights serve every channel, or each has its own.
pub(crate) fn check_channels(weights: &Weights, channels: usize) -> Result<(), SolveError> {
    let found = weights.values().len();
    if [1, channels].contains(&weights.channels()) {
        return Ok(());
    }
    Err(SolveError::Shape { what: "diagonal", found, expected: found / weights.channels() * channels })
}
