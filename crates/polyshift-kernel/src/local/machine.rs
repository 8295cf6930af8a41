use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::Core;
use super::kernel::Kernel;
use super::scheme::{Purpose, Scheme};
use super::sums::{InnerProduct, Shares};
use super::sweeps;
use super::task::{Cover, Product, Task};
use super::transfer::{Transfer, tiled};
use super::vectors::{Slot, Stretch, either};
use crate::loops::{Operand, Pages, Real, plain};
use crate::{Action, Format, Machine, MachineError, Metric, Precision, Step, Sweep, Values, ValuesMut, Vector};

const UNSCALED: [f64; 256] = [1.0; 256];
const UNKNOWN: MachineError = MachineError::Misuse("a vector belongs to another machine");
const WRONG_LENGTH: MachineError = MachineError::Misuse("a signal does not have the machine's number of values");

/// The kernels of this process, as a [`Machine`].
pub struct LocalMachine {
    core: Arc<Core>,
    scheme: Arc<Scheme>,
    channels: usize,
    scales: Vec<f64>,
    vectors: Vec<Slot>,
    idle: Vec<Slot>,
    /// The diagonal matrices that are kept by runs. The memory of their own vectors is never touched.
    runs: Vec<(Vector, Arc<Vec<f64>>)>,
    /// Up to `depth` steps that wait to be run together, or with the inner product that follows them.
    waiting: Vec<Task>,
    depth: usize,
    shares: Shares,
}

impl LocalMachine {
    /// Prepares the shifts for signals of this format.
    pub fn new(core: &Arc<Core>, format: &Format) -> Result<Self, MachineError> {
        if core.actions.iter().any(Action::is_complex) && !format.is_complex() {
            return Err(MachineError::NeedsComplexSignal);
        }
        if format.channels() == 0 {
            return Err(MachineError::SignalLength { values: 0, vertices: core.vertices() });
        }
        let core = core.clone();
        let scheme = core.scheme(format.lanes(), Purpose::of(&core, format))?;
        let mut idle = core.swap_idle(Vec::new());
        idle.retain(|slot| either!(slot, buffer => buffer.len()) == scheme.layout.len);
        let (channels, parts) = (format.channels(), format.lanes() / format.channels());
        let scales = tiled(format.scales().flat_map(|scale| std::iter::repeat_n(scale, parts)));
        let (vectors, waiting) = (Vec::with_capacity(32), Vec::with_capacity(scheme.blocking.depth()));
        Ok(Self {
            core,
            scheme,
            channels,
            scales,
            vectors,
            idle,
            runs: Vec::new(),
            waiting,
            depth: 0,
            shares: Shares::default(),
        })
    }

    /// Runs `job` on a new machine whose steps wait for each other, where that saves passes through memory. Those of a
    /// rank of a cluster cannot: it works while its messages travel.
    pub fn run<R: Send>(
        core: &Arc<Core>,
        format: &Format,
        job: impl FnOnce(&mut dyn Machine) -> R + Send,
    ) -> Result<R, MachineError> {
        let mut machine = Self::new(core, format)?;
        machine.depth = machine.scheme.blocking.depth();
        // Inside the pool, a step wakes no thread and allocates nothing.
        Ok(if machine.scheme.layout.chunks.parallel { rayon::scope(|_| job(&mut machine)) } else { job(&mut machine) })
    }

    /// Copies out all lanes of the given vertices, still multiplied by the format's scales.
    pub fn read_vertices(&self, vector: Vector, vertices: &[usize], out: &mut [f64]) -> Result<(), MachineError> {
        let (lanes, transfer) = (self.check_vertices(vertices, out)?, self.scheme.transfer(&self.scales));
        let operand = self.slot(vector)?.operand();
        for (&vertex, out) in vertices.iter().zip(out.chunks_mut(lanes)) {
            let at = transfer.layout.position(vertex);
            out.iter_mut().zip(at..).for_each(|(out, at)| *out = operand.read::<1>(at)[0] / transfer.factor(at));
        }
        Ok(())
    }

    /// Adds `values`, laid out as by [`read_vertices`](Self::read_vertices), to the given vertices.
    pub fn add_to_vertices(&mut self, vector: Vector, vertices: &[usize], values: &[f64]) -> Result<(), MachineError> {
        let lanes = self.check_vertices(vertices, values)?;
        let transfer = self.scheme.transfer(&self.scales);
        either!(self.vectors.get_mut(vector.index()).ok_or(UNKNOWN)?, buffer => {
            for (&vertex, values) in vertices.iter().zip(values.chunks(lanes)) {
                let at = transfer.layout.position(vertex);
                for (out, value) in buffer[at..].iter_mut().zip(values) {
                    *out = Real::nearest(out.widen() + value * transfer.factor(at));
                }
            }
        });
        Ok(())
    }

    fn check_vertices(&self, vertices: &[usize], values: &[f64]) -> Result<usize, MachineError> {
        let (lanes, count) = (self.scheme.layout.lanes, self.core.vertices());
        let fits = values.len() == vertices.len() * lanes && vertices.iter().all(|&vertex| vertex < count);
        if fits { Ok(lanes) } else { Err(WRONG_LENGTH) }
    }

    fn check_length(&self, values: usize) -> Result<(), MachineError> {
        if values == self.core.vertices() * self.scheme.layout.lanes { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    fn slot(&self, vector: Vector) -> Result<&Slot, MachineError> {
        self.vectors.get(vector.index()).ok_or(UNKNOWN)
    }

    fn submit(&mut self, task: Task) -> Result<(), MachineError> {
        task.vectors().try_for_each(|vector| self.slot(vector).map(drop))?;
        if self.waiting.len() == self.depth {
            self.catch_up();
        }
        self.waiting.push(task);
        if self.depth == 0 {
            self.catch_up();
        }
        Ok(())
    }

    fn catch_up(&mut self) {
        if !self.waiting.is_empty() {
            self.scheme.blocking.run(
                &self.waiting,
                &self.scheme.layout,
                &self.scheme.kernel,
                Stretch::whole(&mut self.vectors),
            );
            self.waiting.clear();
        }
    }

    fn runs_of(&self, diagonal: Vector) -> Option<&Arc<Vec<f64>>> {
        self.runs.iter().find(|held| held.0 == diagonal).map(|held| &held.1)
    }

    /// Each of the `wanted` is two factors, perhaps a diagonal matrix, and a metric.
    fn sum_products<const N: usize>(
        &mut self,
        wanted: [([Vector; 2], Option<Vector>, Metric); N],
        mut totals: [&mut [f64]; N],
    ) -> Result<(), MachineError> {
        if totals.iter().any(|sums| sums.len() != self.channels) {
            return Err(MachineError::Misuse("an inner product has one sum for each channel"));
        }
        let mut vectors = wanted.iter().flat_map(|(factors, diagonal, _)| factors.iter().chain(diagonal));
        vectors.try_for_each(|&vector| self.slot(vector).map(drop))?;
        let last = self.waiting.pop();
        self.catch_up();
        let Self { scheme, core, runs, shares, .. } = self;
        let runs_of = |diagonal: Vector| runs.iter().find(|held| held.0 == diagonal).map(|held| &held.1[..]);
        let products = wanted.map(|(factors, diagonal, metric)| InnerProduct {
            factors,
            weights: scheme.weights(core, metric),
            diagonal: diagonal.map(|diagonal| (diagonal, runs_of(diagonal))),
        });
        let (layout, mut vectors) = (&scheme.layout, Stretch::whole(&mut self.vectors));
        shares.reserve(layout, self.channels);
        let alone = |chunk: usize| shares.take(&products, layout, &vectors, chunk * layout.chunks.size, None);
        match last {
            None if layout.chunks.parallel => (0..layout.chunk_count()).into_par_iter().for_each(alone),
            None => (0..layout.chunk_count()).for_each(alone),
            Some(task) => {
                let then = |inputs: &Stretch<'_>, at: usize, chunk: Operand<'_>| {
                    shares.take(&products, layout, inputs, at, Some((task.out(), chunk)));
                };
                let cover =
                    Cover { chunks: layout.chunks, positions: 0..layout.len, wanted: &|_| true, then: Some(&then) };
                task.run(&scheme.kernel, &mut vectors, &cover);
            }
        }
        shares.add_up(&mut totals);
        Ok(())
    }

    /// Lends `job` a vector in `f64` that the engine does not know of.
    fn with_spare(
        &mut self,
        job: impl FnOnce(&mut Self, Vector) -> Result<(), MachineError>,
    ) -> Result<(), MachineError> {
        let spare = self.allocate(Precision::Double)?;
        let result = job(self, spare);
        self.catch_up();
        self.idle.extend(self.vectors.pop());
        result
    }

    /// The kernels read at most two vectors besides the source and the output, all of the source's precision, and
    /// may narrow the result but not widen it. Any other step is split.
    fn shift(
        &mut self,
        out: Vector,
        weights: &[f64],
        source: Vector,
        terms: &[(f64, Vector)],
    ) -> Result<(), MachineError> {
        let double = |vector| matches!(self.slot(vector), Ok(Slot::Double(_)));
        let mut others = terms.iter().filter(|term| term.1 != source && term.1 != out);
        if let Kernel::Plain = self.scheme.kernel {
            if source != out && double(source) && double(out) && terms.is_empty() {
                return self.plain(out, weights, source);
            }
        } else if source != out
            && (double(source) || weights.iter().all(|&weight| suits_single(weight)))
            && others.clone().count() <= 2
            && others.all(|term| double(term.1) == double(source))
            && double(source) >= double(out)
        {
            return self.submit(Task::shift(out, weights, source, terms));
        }
        let widen = !double(source);
        self.with_spare(|this, spare| {
            if widen {
                this.submit(Task::combine(spare, &[(1.0, source)], None))?;
                return this.shift(out, weights, spare, terms);
            }
            this.shift(spare, weights, source, &[])?;
            let terms: SmallVec<[_; 8]> = [(1.0, spare)].into_iter().chain(terms.iter().copied()).collect();
            this.submit(Task::combine(out, &terms, None))
        })
    }

    fn plain(&mut self, out: Vector, weights: &[f64], source: Vector) -> Result<(), MachineError> {
        self.catch_up();
        let Ok([Slot::Double(out), Slot::Double(source)]) =
            self.vectors.get_disjoint_mut([out.index(), source.index()])
        else {
            return Err(UNKNOWN);
        };
        out.fill(0.0);
        for (shift, &weight) in weights.iter().enumerate().filter(|weight| *weight.1 != 0.0) {
            let width = self.core.vertex_step(self.core.axis_of(shift)) * self.scheme.layout.lanes;
            plain::add_shift(&self.core.actions[shift], weight, source, out, width);
        }
        Ok(())
    }
}

/// A weight far from 1 goes with entries that are as far the other way, and `f32` may hold neither.
fn suits_single(weight: f64) -> bool {
    weight == 0.0 || (1e-25..1e25).contains(&weight.abs())
}

impl Machine for LocalMachine {
    fn allocate(&mut self, precision: Precision) -> Result<Vector, MachineError> {
        let (single, len) = (precision == Precision::Single, self.scheme.layout.len);
        let slot = match self.idle.iter().position(|slot| matches!(slot, Slot::Single(_)) == single) {
            Some(at) => self.idle.remove(at),
            None if single => Slot::Single(Pages::try_zeros(len)?),
            None => Slot::Double(Pages::try_zeros(len)?),
        };
        self.vectors.push(slot);
        Ok(Vector::new(self.vectors.len() - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        match step.shifted() {
            None => self.submit(Task::combine(step.out(), step.terms(), None)),
            Some((weights, _)) if weights.len() != self.core.actions.len() => {
                Err(MachineError::Misuse("a step needs one weight for each shift"))
            }
            Some((weights, source)) => self.shift(step.out(), weights, source, step.terms()),
        }
    }

    fn dot(&mut self, a: Vector, b: Vector, metric: Metric, sums: &mut [f64]) -> Result<(), MachineError> {
        self.sum_products([([a, b], None, metric)], [sums])
    }

    fn sums_are_cheap(&self) -> bool {
        true
    }

    fn load(&mut self, out: Vector, signal: Values<'_>) -> Result<(), MachineError> {
        self.check_length(match signal {
            Values::Single(user) => user.len(),
            Values::Double(user) => user.len(),
        })?;
        self.catch_up();
        let transfer = self.scheme.transfer(&self.scales);
        either!(self.vectors.get_mut(out.index()).ok_or(UNKNOWN)?, buffer => match signal {
            Values::Single(user) => transfer.load(user, buffer),
            Values::Double(user) => transfer.load(user, buffer),
        });
        Ok(())
    }

    fn store(&mut self, vector: Vector, signal: ValuesMut<'_>) -> Result<(), MachineError> {
        self.catch_up();
        let inverse: Vec<f64> =
            self.scales.iter().map(|&scale| if scale > 0.0 { scale.recip() } else { 0.0 }).collect();
        let transfer = self.scheme.transfer(&inverse);
        let finite = either!(self.slot(vector)?, buffer => match signal {
            ValuesMut::Single(user) => self.check_length(user.len()).map(|()| transfer.store(buffer, user))?,
            ValuesMut::Double(user) => self.check_length(user.len()).map(|()| transfer.store(buffer, user))?,
        });
        if finite { Ok(()) } else { Err(MachineError::Overflow) }
    }

    fn read(&mut self, vector: Vector, values: &mut [f64]) -> Result<(), MachineError> {
        self.check_length(values.len())?;
        self.catch_up();
        // A value that is not finite is left for the driver to find in the residual.
        either!(self.slot(vector)?, buffer => self.scheme.transfer(&UNSCALED).store(buffer, values));
        Ok(())
    }

    fn write(&mut self, out: Vector, values: &[f64]) -> Result<(), MachineError> {
        self.check_length(values.len())?;
        self.catch_up();
        let transfer = self.scheme.transfer(&UNSCALED);
        either!(self.vectors.get_mut(out.index()).ok_or(UNKNOWN)?, buffer => transfer.load(values, buffer));
        Ok(())
    }

    fn times_i(&mut self, vector: Vector) -> Result<(), MachineError> {
        if self.scheme.layout.lanes == self.channels {
            return Err(MachineError::NeedsComplexSignal);
        }
        self.catch_up();
        let chunks = self.scheme.layout.chunks;
        either!(self.vectors.get_mut(vector.index()).ok_or(UNKNOWN)?, buffer => chunks.for_each(buffer, |_, chunk| {
            chunk.as_chunks_mut::<2>().0.iter_mut().for_each(|value| *value = [-value[1], value[0]]);
        }));
        Ok(())
    }

    fn load_diagonal(&mut self, out: Vector, entries: &[f64]) -> Result<(), MachineError> {
        self.catch_up();
        self.runs.retain(|held| held.0 != out);
        let transfer = Transfer { layout: &self.scheme.layout, scales: &UNSCALED, similarity: &[] };
        let (lanes, mut entries) = (transfer.layout.lanes, Cow::Borrowed(entries));
        let repeats = (lanes * self.core.vertices()).checked_div(entries.len()).unwrap_or(1);
        self.check_length(entries.len() * repeats)?;
        if let Some(runs) = (repeats == lanes).then(|| transfer.by_runs(&entries)).flatten() {
            self.runs.push((out, Arc::new(runs)));
            return Ok(());
        }
        if repeats > 1 {
            let mut spread = Format::output(entries.len() * repeats);
            spread.chunks_mut(repeats).zip(&*entries).for_each(|(lanes, &entry)| lanes.fill(entry));
            entries = spread.into();
        }
        either!(self.vectors.get_mut(out.index()).ok_or(UNKNOWN)?, buffer => transfer.load(&entries, buffer));
        Ok(())
    }

    fn multiply(
        &mut self,
        diagonal: Vector,
        (coefficient, x): (f64, Vector),
        rest: &Step<'_>,
    ) -> Result<(), MachineError> {
        if rest.out() == diagonal {
            return Err(MachineError::Misuse("a product cannot overwrite its diagonal matrix"));
        }
        let product = Product { coefficient, diagonal, runs: self.runs_of(diagonal).cloned(), x };
        self.submit(Task::combine(rest.out(), rest.terms(), Some(product)))
    }

    fn sweep(&mut self, sweep: Sweep) -> Result<f64, MachineError> {
        self.catch_up();
        let Kernel::Staged(kernel) = &self.scheme.kernel else {
            return Err(MachineError::Misuse("a sweep needs a machine that expects it, and one real shift"));
        };
        let (Sweep::Backward { g, .. } | Sweep::Flat { g, .. } | Sweep::Forward { g, .. }) = sweep;
        let (runs, weights) = (self.runs_of(g).cloned(), self.scheme.weights(&self.core, Metric::SelfAdjoint));
        sweeps::run(kernel, sweep, [runs.as_deref().map(Vec::as_slice), weights], &mut self.vectors)
    }

    fn quadratic_form(&mut self, diagonal: Vector, x: Vector, sums: &mut [f64]) -> Result<(), MachineError> {
        self.sum_products([([x, x], Some(diagonal), Metric::SelfAdjoint)], [sums])
    }

    fn form_and_square(&mut self, diagonal: Vector, x: Vector, sums: [&mut [f64]; 2]) -> Result<(), MachineError> {
        self.sum_products([([x, x], Some(diagonal), Metric::SelfAdjoint), ([x, x], None, Metric::Euclidean)], sums)
    }
}

impl Drop for LocalMachine {
    fn drop(&mut self) {
        self.vectors.append(&mut self.idle);
        self.core.swap_idle(std::mem::take(&mut self.vectors));
    }
}
