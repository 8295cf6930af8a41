use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::Core;
use super::program::{Kernel, Program};
use super::transfer::{Transfer, tiled};
use crate::kernel::{Buffer, Combination, Dot, Operand, Pass, Real, plain};
use crate::machine::{Format, Machine, Metric, Precision, Step, Values, ValuesMut, Vector};
use crate::{ShiftError, Shifts};

/// Reordering a graph costs about as much as it saves in this many rounds.
const ROUNDS_TO_REORDER: usize = 8;
const UNKNOWN: ShiftError = ShiftError::Misuse("a vector belongs to another machine, or is both read and written");
const WRONG_LENGTH: ShiftError = ShiftError::Misuse("a signal does not have the machine's number of values");

/// The kernels of this process, as a [`Machine`].
pub struct LocalMachine {
    core: Arc<Core>,
    program: Arc<Program>,
    channels: usize,
    scales: Vec<f64>,
    vectors: Vec<Slot>,
    idle: Vec<Slot>,
    /// Each chunk's share of an inner product. They are added in order, so the threads cannot change the sum.
    partial_sums: Vec<f64>,
}

pub(super) enum Slot {
    Single(Buffer<f32>),
    Double(Buffer<f64>),
    /// Being written.
    Taken,
}

/// Runs the same code on a slot of either precision.
macro_rules! either {
    ($slot:expr, $buffer:ident => $body:expr) => {
        match $slot {
            Slot::Single($buffer) => Ok($body),
            Slot::Double($buffer) => Ok($body),
            Slot::Taken => Err(UNKNOWN),
        }
    };
}

impl LocalMachine {
    /// Prepares the shifts for signals of this format.
    pub fn new<const D: usize>(shifts: &Shifts<D>, format: &Format) -> Result<Self, ShiftError> {
        if shifts.is_complex() && !format.is_complex() {
            return Err(ShiftError::NeedsComplexSignal);
        }
        if format.channels() == 0 {
            return Err(ShiftError::SignalLength { values: 0, vertices: shifts.vertices() });
        }
        let core = shifts.core.clone();
        let program = core.program(format.lanes(), format.expected_rounds() >= ROUNDS_TO_REORDER);
        let mut idle = core.swap_idle(Vec::new());
        idle.retain(|slot| either!(slot, buffer => buffer.len()).is_ok_and(|len| len == program.layout.len));
        let (channels, parts) = (format.channels(), format.lanes() / format.channels());
        let scales = tiled(format.scales().flat_map(|scale| std::iter::repeat_n(scale, parts)));
        Ok(Self { core, program, channels, scales, vectors: Vec::with_capacity(32), idle, partial_sums: Vec::new() })
    }

    /// Copies out all lanes of the given vertices, still multiplied by the format's scales.
    pub fn read_vertices(&self, vector: Vector, vertices: &[usize], out: &mut [f64]) -> Result<(), ShiftError> {
        let (lanes, transfer) = (self.check_vertices(vertices, out)?, self.transfer(&self.scales));
        let operand = self.operand(vector)?;
        for (&vertex, out) in vertices.iter().zip(out.chunks_mut(lanes)) {
            let at = transfer.layout.position(vertex);
            out.iter_mut().zip(at..).for_each(|(out, at)| *out = operand.read::<1>(at)[0] / transfer.factor(at));
        }
        Ok(())
    }

    /// Adds `values`, laid out as by [`read_vertices`](Self::read_vertices), to the given vertices.
    pub fn add_to_vertices(&mut self, vector: Vector, vertices: &[usize], values: &[f64]) -> Result<(), ShiftError> {
        let lanes = self.check_vertices(vertices, values)?;
        self.write(vector, |this, slot| {
            let transfer = this.transfer(&this.scales);
            either!(slot, buffer => for (&vertex, values) in vertices.iter().zip(values.chunks(lanes)) {
                let at = transfer.layout.position(vertex);
                for (out, value) in buffer[at..].iter_mut().zip(values) {
                    *out = Real::nearest(out.widen() + value * transfer.factor(at));
                }
            })
        })
    }

    pub(crate) fn is_parallel(&self) -> bool {
        self.program.layout.chunks.parallel
    }

    fn check_vertices(&self, vertices: &[usize], values: &[f64]) -> Result<usize, ShiftError> {
        let (lanes, count) = (self.program.layout.lanes, self.core.vertices());
        let fits = values.len() == vertices.len() * lanes && vertices.iter().all(|&vertex| vertex < count);
        if fits { Ok(lanes) } else { Err(WRONG_LENGTH) }
    }

    fn check_length(&self, values: usize) -> Result<(), ShiftError> {
        if values == self.core.vertices() * self.program.layout.lanes { Ok(()) } else { Err(WRONG_LENGTH) }
    }

    fn transfer<'a>(&'a self, scales: &'a [f64]) -> Transfer<'a> {
        Transfer { layout: &self.program.layout, scales, similarity: &self.program.similarity }
    }

    fn slot(&self, vector: Vector) -> Result<&Slot, ShiftError> {
        self.vectors.get(vector.index()).ok_or(UNKNOWN)
    }

    fn operand(&self, vector: Vector) -> Result<Operand<'_>, ShiftError> {
        match self.slot(vector)? {
            Slot::Single(buffer) => Ok(Operand::Single(buffer)),
            Slot::Double(buffer) => Ok(Operand::Double(buffer)),
            Slot::Taken => Err(UNKNOWN),
        }
    }

    /// Lends out one vector for writing while the others can be read.
    fn write(
        &mut self,
        out: Vector,
        task: impl FnOnce(&Self, &mut Slot) -> Result<(), ShiftError>,
    ) -> Result<(), ShiftError> {
        let mut slot = std::mem::replace(self.vectors.get_mut(out.index()).ok_or(UNKNOWN)?, Slot::Taken);
        let result = task(self, &mut slot);
        self.vectors[out.index()] = slot;
        result
    }

    /// Lends `task` a vector in `f64` that the engine does not know of.
    fn with_spare(&mut self, task: impl FnOnce(&mut Self, Vector) -> Result<(), ShiftError>) -> Result<(), ShiftError> {
        let spare = self.allocate(Precision::Double)?;
        let result = task(self, spare);
        self.idle.extend(self.vectors.pop());
        result
    }

    fn combine(&mut self, out: Vector, terms: &[(f64, Vector)], factor: Option<Vector>) -> Result<(), ShiftError> {
        self.write(out, |this, slot| {
            let keep = terms.iter().filter(|term| term.1 == out).map(|term| term.0).reduce(|a, b| a + b);
            let others = terms.iter().filter(|term| term.1 != out).map(|term| Ok((term.0, this.operand(term.1)?)));
            let others: SmallVec<[_; 8]> = others.collect::<Result<_, ShiftError>>()?;
            let factor = factor.map(|factor| this.operand(factor)).transpose()?;
            let (chunks, combination) = (this.program.layout.chunks, Combination { keep, terms: &others, factor });
            either!(slot, buffer => chunks.for_each(buffer, |at, chunk| combination.run(at, chunk)))
        })
    }

    /// The kernels read at most two vectors besides the source and the output, all of the source's precision, and
    /// may narrow the result but not widen it. Any other step is split.
    fn shift(
        &mut self,
        out: Vector,
        weights: &[f64],
        source: Vector,
        terms: &[(f64, Vector)],
    ) -> Result<(), ShiftError> {
        let double = |vector| matches!(self.slot(vector), Ok(Slot::Double(_)));
        let mut others = terms.iter().filter(|term| term.1 != source && term.1 != out);
        let fits = match self.program.kernel {
            Kernel::Plain => double(source) && double(out) && terms.is_empty(),
            _ => {
                others.clone().count() <= 2
                    && others.all(|term| double(term.1) == double(source))
                    && double(source) >= double(out)
            }
        };
        if fits && source != out {
            return self.write(out, |this, slot| match (this.slot(source)?, slot) {
                (Slot::Single(x), Slot::Single(written)) => this.fused(weights, (source, x), terms, (out, written)),
                (Slot::Double(x), Slot::Single(written)) => this.fused(weights, (source, x), terms, (out, written)),
                (Slot::Double(x), Slot::Double(written)) => match this.program.kernel {
                    Kernel::Plain => this.plain(weights, x, written),
                    _ => this.fused(weights, (source, x), terms, (out, written)),
                },
                _ => Err(UNKNOWN),
            });
        }
        let widen = !double(source);
        self.with_spare(|this, spare| {
            if widen {
                this.combine(spare, &[(1.0, source)], None)?;
                return this.shift(out, weights, spare, terms);
            }
            this.shift(spare, weights, source, &[])?;
            let terms: SmallVec<[_; 8]> = [(1.0, spare)].into_iter().chain(terms.iter().copied()).collect();
            this.combine(out, &terms, None)
        })
    }

    fn fused<I: Real, O: Real>(
        &self,
        weights: &[f64],
        source: (Vector, &Buffer<I>),
        terms: &[(f64, Vector)],
        out: (Vector, &mut Buffer<O>),
    ) -> Result<(), ShiftError> {
        let mut pass = Pass { weights, source: source.1, own: 0.0, keep: None, extra: [None; 2] };
        for &(coefficient, vector) in terms {
            if vector == source.0 {
                pass.own += coefficient;
            } else if vector == out.0 {
                *pass.keep.get_or_insert_default() += I::nearest(coefficient);
            } else {
                let values: &[I] = either!(self.slot(vector)?, buffer => bytemuck::cast_slice(buffer))?;
                pass.extra[usize::from(pass.extra[0].is_some())] = Some((I::nearest(coefficient), values));
            }
        }
        match &self.program.kernel {
            Kernel::Sliced(kernel) => kernel.run(pass, out.1, self.program.layout.chunks),
            Kernel::Lines(kernel) => kernel.run(pass, out.1, self.program.layout.chunks),
            Kernel::Plain => return Err(UNKNOWN),
        }
        Ok(())
    }

    fn plain(&self, weights: &[f64], source: &[f64], out: &mut [f64]) -> Result<(), ShiftError> {
        out.fill(0.0);
        for (shift, &weight) in weights.iter().enumerate().filter(|weight| *weight.1 != 0.0) {
            let width = self.core.vertex_step(self.core.axis_of(shift)) * self.program.layout.lanes;
            plain::add_shift(&self.core.factors[shift].action, weight, source, out, width);
        }
        Ok(())
    }
}

impl Machine for LocalMachine {
    fn allocate(&mut self, precision: Precision) -> Result<Vector, ShiftError> {
        let (single, len) = (precision == Precision::Single, self.program.layout.len);
        let slot = match self.idle.iter().position(|slot| matches!(slot, Slot::Single(_)) == single) {
            Some(at) => self.idle.remove(at),
            None if single => Slot::Single(Buffer::zeros(len)),
            None => Slot::Double(Buffer::zeros(len)),
        };
        self.vectors.push(slot);
        Ok(Vector::new(self.vectors.len() - 1))
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), ShiftError> {
        match step.shifted() {
            None => self.combine(step.out(), step.terms(), None),
            Some((weights, _)) if weights.len() != self.core.factors.len() => {
                Err(ShiftError::Misuse("a step needs one weight for each shift"))
            }
            Some((weights, source)) => self.shift(step.out(), weights, source, step.terms()),
        }
    }

    fn dot(&mut self, a: Vector, b: Vector, metric: Metric, sums: &mut [f64]) -> Result<(), ShiftError> {
        if sums.len() != self.channels {
            return Err(ShiftError::Misuse("an inner product has one sum for each channel"));
        }
        let mut partial_sums = std::mem::take(&mut self.partial_sums);
        let layout = &self.program.layout;
        partial_sums.resize(layout.len.div_ceil(layout.chunks.size) * self.channels, 0.0);
        let weights = self.program.weights(&self.core, metric).map(Operand::Double);
        let (dot, parts) = (Dot { a: self.operand(a)?, b: self.operand(b)?, weights }, layout.lanes / self.channels);
        let task = |(chunk, sums): (usize, &mut [f64])| {
            let range = chunk * layout.chunks.size..layout.len.min((chunk + 1) * layout.chunks.size);
            sums.fill(0.0);
            dot.run(range, layout.period(), |lane| lane % layout.stride % layout.lanes / parts, sums);
        };
        if layout.chunks.parallel {
            partial_sums.par_chunks_mut(self.channels).enumerate().for_each(task);
        } else {
            partial_sums.chunks_mut(self.channels).enumerate().for_each(task);
        }
        sums.fill(0.0);
        for partial in partial_sums.chunks(self.channels) {
            sums.iter_mut().zip(partial).for_each(|(sum, partial)| *sum += partial);
        }
        self.partial_sums = partial_sums;
        Ok(())
    }

    fn sums_are_cheap(&self) -> bool {
        true
    }

    fn load(&mut self, out: Vector, signal: Values<'_>) -> Result<(), ShiftError> {
        self.write(out, |this, slot| {
            let transfer = this.transfer(&this.scales);
            either!(slot, buffer => match signal {
                Values::Single(user) => this.check_length(user.len()).map(|()| transfer.load(user, buffer))?,
                Values::Double(user) => this.check_length(user.len()).map(|()| transfer.load(user, buffer))?,
            })
        })
    }

    fn store(&mut self, vector: Vector, signal: ValuesMut<'_>) -> Result<(), ShiftError> {
        let inverse: Vec<f64> =
            self.scales.iter().map(|&scale| if scale > 0.0 { scale.recip() } else { 0.0 }).collect();
        let transfer = self.transfer(&inverse);
        let finite = either!(self.slot(vector)?, buffer => match signal {
            ValuesMut::Single(user) => self.check_length(user.len()).map(|()| transfer.store(buffer, user))?,
            ValuesMut::Double(user) => self.check_length(user.len()).map(|()| transfer.store(buffer, user))?,
        })?;
        if finite { Ok(()) } else { Err(ShiftError::Overflow) }
    }

    fn load_diagonal(&mut self, out: Vector, entries: &[f64]) -> Result<(), ShiftError> {
        self.check_length(entries.len())?;
        self.write(out, |this, slot| {
            let transfer = Transfer { layout: &this.program.layout, scales: &[1.0; 256], similarity: &[] };
            either!(slot, buffer => transfer.load(entries, buffer))
        })
    }

    fn multiply(&mut self, out: Vector, diagonal: Vector, x: Vector) -> Result<(), ShiftError> {
        self.combine(out, &[(1.0, x)], Some(diagonal))
    }
}

impl Drop for LocalMachine {
    fn drop(&mut self) {
        self.vectors.append(&mut self.idle);
        self.core.swap_idle(std::mem::take(&mut self.vectors));
    }
}
