use super::{Machine, Metric, Step, Sum, Sweep, Vector};
use crate::{MachineError, Precision, Values, ValuesMut};

/// A machine as solvers see it: it recycles vectors, skips work on those known to be zero, and counts the rest.
pub struct Engine<'m> {
    machine: &'m mut dyn Machine,
    slots: Vec<Slot>,
    work: Work,
}

#[derive(Clone, Copy)]
struct Slot {
    precision: Precision,
    in_use: bool,
    /// The machine's copy of a zero vector is stale, and is never read.
    zero: bool,
}

/// Work done on each channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    shift_applications: usize,
    rounds: usize,
    global_sums: usize,
}

impl Work {
    /// Products of one shift with a vector.
    pub fn shift_applications(&self) -> usize {
        self.shift_applications
    }

    /// Exchanges between neighbours. Several shifts applied to the same vector share one.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Inner products and norms.
    pub fn global_sums(&self) -> usize {
        self.global_sums
    }
}

impl std::ops::Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            shift_applications: self.shift_applications + other.shift_applications,
            rounds: self.rounds + other.rounds,
            global_sums: self.global_sums + other.global_sums,
        }
    }
}

/// A machine that holds nothing and takes no sums, on which an [`Engine`] counts work without doing it.
#[derive(Debug, Default)]
pub struct Idle {
    vectors: usize,
}

impl Machine for Idle {
    fn allocate(&mut self, _: Precision) -> Result<Vector, MachineError> {
        self.vectors += 1;
        Ok(Vector::new(self.vectors - 1))
    }

    fn execute(&mut self, _: &Step<'_>) -> Result<(), MachineError> {
        Ok(())
    }

    fn times_i(&mut self, _: Vector) -> Result<(), MachineError> {
        Ok(())
    }

    fn divide(&mut self, _: &[f64], _: Vector, _: &Step<'_>) -> Result<(), MachineError> {
        Ok(())
    }
}

impl<'m> Engine<'m> {
    /// Takes charge of a machine that holds no vectors yet.
    pub fn new(machine: &'m mut dyn Machine) -> Self {
        Self { machine, slots: Vec::with_capacity(32), work: Work::default() }
    }

    /// The work so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// See [`Machine::sums_are_cheap`].
    pub fn sums_are_cheap(&self) -> bool {
        self.machine.sums_are_cheap()
    }

    /// A vector of zeros.
    pub fn acquire(&mut self, precision: Precision) -> Result<Vector, MachineError> {
        let fresh = Slot { precision, in_use: true, zero: true };
        if let Some(index) = self.slots.iter().position(|slot| !slot.in_use && slot.precision == precision) {
            self.slots[index] = fresh;
            return Ok(Vector::new(index));
        }
        let vector = self.machine.allocate(precision)?;
        if vector.index() != self.slots.len() {
            return Err(MachineError::Misuse("vectors must be numbered in order of allocation"));
        }
        self.slots.push(fresh);
        Ok(vector)
    }

    /// A vector that the machine fills by its own means, as an agent does with its reading.
    pub fn input(&mut self, precision: Precision) -> Result<Vector, MachineError> {
        let vector = self.acquire(precision)?;
        self.slot(vector)?.zero = false;
        Ok(vector)
    }

    /// Hands a vector back for reuse.
    pub fn release(&mut self, vector: Vector) -> Result<(), MachineError> {
        self.slot(vector)?.in_use = false;
        Ok(())
    }

    /// The precision that a vector was acquired with.
    pub fn precision(&mut self, vector: Vector) -> Result<Precision, MachineError> {
        Ok(self.slot(vector)?.precision)
    }

    /// Whether a vector is known to be zero without looking at it.
    pub fn is_zero(&mut self, vector: Vector) -> Result<bool, MachineError> {
        Ok(self.slot(vector)?.zero)
    }

    /// out ← sum.
    pub fn set(&mut self, out: Vector, sum: impl Into<Sum>) -> Result<(), MachineError> {
        self.step(out, None, sum.into())
    }

    /// out ← (Σₖ wₖSₖ)·source + sum, in one round.
    pub fn shift(
        &mut self,
        out: Vector,
        weights: &[f64],
        source: Vector,
        sum: impl Into<Sum>,
    ) -> Result<(), MachineError> {
        let active = !self.slot(source)?.zero && weights.iter().any(|&weight| weight != 0.0);
        self.step(out, active.then_some((weights, source)), sum.into())
    }

    fn step(&mut self, out: Vector, shifted: Option<(&[f64], Vector)>, sum: Sum) -> Result<(), MachineError> {
        let sum = self.without_zeros(sum)?;
        let zero = shifted.is_none() && sum.terms.is_empty();
        self.slot(out)?.zero = zero;
        if zero || (shifted.is_none() && sum.terms[..] == [(1.0, out)]) {
            return Ok(());
        }
        if let Some((weights, _)) = shifted {
            self.work.rounds += 1;
            self.work.shift_applications += weights.iter().filter(|&&weight| weight != 0.0).count();
        }
        self.machine.execute(&Step::new(out, shifted, &sum.terms))
    }

    /// See [`Machine::dot`].
    pub fn dot(&mut self, a: Vector, b: Vector, metric: Metric, sums: &mut [f64]) -> Result<(), MachineError> {
        if self.slot(a)?.zero | self.slot(b)?.zero {
            sums.fill(0.0);
            return Ok(());
        }
        self.work.global_sums += 1;
        self.machine.dot(a, b, metric, sums)
    }

    /// See [`Machine::load`].
    pub fn load(&mut self, out: Vector, signal: Values<'_>) -> Result<(), MachineError> {
        self.slot(out)?.zero = false;
        self.machine.load(out, signal)
    }

    /// See [`Machine::store`].
    pub fn store(&mut self, vector: Vector, signal: ValuesMut<'_>) -> Result<(), MachineError> {
        self.settle(vector)?;
        self.machine.store(vector, signal)
    }

    /// See [`Machine::read`].
    pub fn read(&mut self, vector: Vector, values: &mut [f64]) -> Result<(), MachineError> {
        self.settle(vector)?;
        self.machine.read(vector, values)
    }

    /// See [`Machine::write`].
    pub fn write(&mut self, out: Vector, values: &[f64]) -> Result<(), MachineError> {
        self.slot(out)?.zero = false;
        self.machine.write(out, values)
    }

    /// Makes the machine's own copy of a vector current, before it is read by other means than this engine.
    pub fn settle(&mut self, vector: Vector) -> Result<(), MachineError> {
        if self.slot(vector)?.zero { self.machine.execute(&Step::new(vector, None, &[])) } else { Ok(()) }
    }

    /// See [`Machine::times_i`].
    pub fn times_i(&mut self, vector: Vector) -> Result<(), MachineError> {
        if self.slot(vector)?.zero { Ok(()) } else { self.machine.times_i(vector) }
    }

    /// See [`Machine::load_diagonal`].
    pub fn load_diagonal(&mut self, out: Vector, entries: &[f64]) -> Result<(), MachineError> {
        self.slot(out)?.zero = false;
        self.machine.load_diagonal(out, entries)
    }

    /// out ← diagonal·x.
    pub fn multiply(&mut self, out: Vector, diagonal: Vector, x: Vector) -> Result<(), MachineError> {
        self.multiply_add(out, diagonal, (1.0, x), Sum::zero())
    }

    /// out ← c·diagonal·x + sum, in one pass. See [`Machine::multiply`].
    pub fn multiply_add(
        &mut self,
        out: Vector,
        diagonal: Vector,
        (c, x): (f64, Vector),
        sum: Sum,
    ) -> Result<(), MachineError> {
        if self.slot(diagonal)?.zero | self.slot(x)?.zero {
            return self.set(out, sum);
        }
        let sum = self.without_zeros(sum)?;
        self.slot(out)?.zero = false;
        self.machine.multiply(diagonal, (c, x), &Step::new(out, None, &sum.terms))
    }

    /// See [`Machine::sweep`]. The two sweeps together read each entry once, so the forward one counts as a round.
    pub fn sweep(&mut self, sweep: Sweep) -> Result<f64, MachineError> {
        match sweep {
            Sweep::Backward { p, t, .. } => {
                self.settle(p)?;
                self.slot(t)?.zero = false;
            }
            Sweep::Flat { p, t, .. } => (self.slot(p)?.zero, self.slot(t)?.zero) = (false, false),
            Sweep::Forward { p, t, u, q, .. } => {
                t.into_iter().chain([p]).try_for_each(|vector| self.settle(vector))?;
                (self.slot(u)?.zero, self.slot(q)?.zero) = (false, false);
                self.work = self.work + Work { shift_applications: 1, rounds: 1, global_sums: 1 };
            }
        }
        self.machine.sweep(sweep)
    }

    /// See [`Machine::divide`].
    pub fn divide(&mut self, out: Vector, divisor: &[f64], x: Vector, sum: Sum) -> Result<(), MachineError> {
        if self.slot(x)?.zero {
            return self.set(out, sum);
        }
        let sum = self.without_zeros(sum)?;
        self.slot(out)?.zero = false;
        self.machine.divide(divisor, x, &Step::new(out, None, &sum.terms))
    }

    /// See [`Machine::form_and_square`].
    pub fn form_and_square(&mut self, diagonal: Vector, x: Vector, sums: [&mut [f64]; 2]) -> Result<(), MachineError> {
        self.settle(x)?;
        self.work.global_sums += 2;
        self.machine.form_and_square(diagonal, x, sums)
    }

    fn without_zeros(&mut self, mut sum: Sum) -> Result<Sum, MachineError> {
        sum.terms.iter().try_for_each(|term| self.slot(term.1).map(drop))?;
        sum.terms.retain(|&mut (coefficient, vector)| coefficient != 0.0 && !self.slots[vector.index()].zero);
        Ok(sum)
    }

    fn slot(&mut self, vector: Vector) -> Result<&mut Slot, MachineError> {
        let slot = self.slots.get_mut(vector.index()).filter(|slot| slot.in_use);
        slot.ok_or(MachineError::Misuse("a vector was used after its release, or belongs to another run"))
    }
}
