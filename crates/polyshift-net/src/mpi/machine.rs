use mpi::collective::SystemOperation;
use polyshift_shift::machine::{
    Format, LocalMachine, Machine, MachineError, Metric, Precision, Step, Values, ValuesMut, Vector,
};
use smallvec::SmallVec;

use super::MpiError;
use super::halo::{Halo, Mailbox, exchange};
use super::share::Share;

/// Planning may round differently on different processors, and by much less than this.
const SIGNATURE_ROUNDING: f64 = 1e-7;
const UNKNOWN: MachineError = MachineError::Misuse("a vector belongs to another machine");

/// One rank's share of a run: the tuned kernels on its diagonal block, plus the columns that other ranks hold.
pub(super) struct RankMachine<'a, const D: usize> {
    share: &'a Share<D>,
    /// `None` on a rank without vertices, which only takes part in reductions.
    local: Option<LocalMachine>,
    borders: Vec<Border<'a>>,
    /// For each of the engine's vectors, its name in the local machine.
    vectors: Vec<(Vector, Precision)>,
    /// Holds a result in `f64` until its ghost columns have been added.
    wide: Option<Vector>,
    /// A sum over the coefficients since the last exchange. It ends each message, so that a rank running another
    /// filter is noticed.
    signature: f64,
    own_sums: Vec<f64>,
}

/// A halo with buffers for this run, and its rows as vertices of the local product.
struct Border<'a> {
    shift: usize,
    halo: &'a Halo,
    /// The reals that go with one index of the divided axis.
    width: usize,
    mailboxes: Vec<Mailbox>,
    sends: Vec<Vec<usize>>,
    vertices: Vec<usize>,
    sums: Vec<f64>,
}

impl<'a, const D: usize> RankMachine<'a, D> {
    pub(super) fn new(share: &'a Share<D>, format: &Format) -> Result<Self, MpiError> {
        let ([outer, inner], own) = (share.around, share.owned.len());
        let width = outer.saturating_mul(inner).saturating_mul(format.lanes());
        share.halos.iter().flatten().try_for_each(|halo| halo.check_width(width))?;
        let local = share.block.as_ref().map(|block| LocalMachine::new(block.core(), format)).transpose()?;
        let slab =
            move |row: usize| (0..outer).flat_map(move |at| (at * own + row) * inner..(at * own + row + 1) * inner);
        let slabs = |rows: &[usize]| rows.iter().copied().flat_map(slab).collect::<Vec<_>>();
        let border = |(shift, halo): (usize, &'a Halo)| {
            let vertices = slabs(&halo.border());
            let sends = halo.peers.iter().map(|peer| slabs(&peer.sends)).collect();
            let sums = vec![0.0; vertices.len() * format.lanes()];
            Border { shift, halo, width, mailboxes: halo.mailboxes(width, 1), sends, vertices, sums }
        };
        let halos = share.halos.iter().enumerate().filter_map(|(shift, halo)| Some((shift, halo.as_deref()?)));
        let borders = halos.filter(|(_, halo)| !halo.peers.is_empty()).map(border).collect();
        let own_sums = vec![0.0; format.channels()];
        Ok(Self { share, local, borders, vectors: Vec::new(), wide: None, signature: 0.0, own_sums })
    }

    /// Runs `task` with the local names of `vectors`, unless this rank has no vertices.
    fn locally<const N: usize>(
        &mut self,
        vectors: [Vector; N],
        task: impl FnOnce(&mut LocalMachine, [Vector; N]) -> Result<(), MachineError>,
    ) -> Result<(), MachineError> {
        vectors.iter().try_for_each(|&vector| self.name(vector).map(drop))?;
        let names = vectors.map(|vector| self.vectors[vector.index()].0);
        self.local.as_mut().map_or(Ok(()), |local| task(local, names))
    }

    /// Adds up what `sum` gives on each rank.
    fn total(
        &mut self,
        metric: Metric,
        sums: &mut [f64],
        sum: impl FnOnce(&mut LocalMachine, &mut [f64]) -> Result<(), MachineError>,
    ) -> Result<(), MachineError> {
        if sums.len() != self.own_sums.len() {
            return Err(MachineError::Misuse("an inner product has one sum for each channel"));
        }
        self.local.as_mut().map_or(Ok(()), |local| sum(local, &mut self.own_sums))?;
        if metric == Metric::SelfAdjoint {
            self.own_sums.iter_mut().for_each(|sum| *sum *= self.share.metric_scale);
        }
        self.share.world.reduce(&self.own_sums, sums, SystemOperation::sum());
        Ok(())
    }

    fn named_terms(&self, step: &Step<'_>) -> Result<SmallVec<[(f64, Vector); 8]>, MachineError> {
        step.terms().iter().map(|&(coefficient, vector)| Ok((coefficient, self.name(vector)?.0))).collect()
    }

    fn name(&self, vector: Vector) -> Result<(Vector, Precision), MachineError> {
        self.vectors.get(vector.index()).copied().ok_or(UNKNOWN)
    }
}

impl<const D: usize> Machine for RankMachine<'_, D> {
    fn allocate(&mut self, precision: Precision) -> Result<Vector, MachineError> {
        let vector = Vector::new(self.vectors.len());
        let name = self.local.as_mut().map_or(Ok(vector), |local| local.allocate(precision))?;
        self.vectors.push((name, precision));
        Ok(vector)
    }

    fn execute(&mut self, step: &Step<'_>) -> Result<(), MachineError> {
        let (out, out_precision) = self.name(step.out())?;
        let terms = self.named_terms(step)?;
        let (weights, (source, source_precision)) = match step.shifted() {
            Some((weights, source)) => (weights, self.name(source)?),
            None => (&[][..], (out, out_precision)),
        };
        let coefficients = weights.iter().copied().chain(terms.iter().map(|term| term.0));
        self.signature += coefficients.zip(1..).map(|(c, k)| f64::from(k) * (2.0 * c.abs() + c)).sum::<f64>();

        let Some(local) = &mut self.local else { return Ok(()) };
        let shifted = step.shifted().map(|_| (weights, source));
        let is_active = |border: &&mut Border<'_>| weights.get(border.shift).is_some_and(|&weight| weight != 0.0);
        if !self.borders.iter_mut().any(|border| is_active(&border)) {
            return local.execute(&Step::new(out, shifted, &terms));
        }

        // In a residual the ghost columns cancel most of the rest, so rounding to f32 first would lose its digits.
        let target = match self.wide {
            _ if (source_precision, out_precision) != (Precision::Double, Precision::Single) => out,
            Some(wide) => wide,
            None => *self.wide.insert(local.allocate(Precision::Double)?),
        };
        let signature = std::mem::take(&mut self.signature);
        self.borders.iter_mut().filter(is_active).try_for_each(|border| border.pack(local, source, signature))?;
        let mailboxes = self.borders.iter_mut().filter(is_active).flat_map(|border| &mut border.mailboxes);
        exchange(&self.share.world, mailboxes, || local.execute(&Step::new(target, shifted, &terms)))?;
        for border in self.borders.iter_mut().filter(is_active) {
            border.check(signature)?;
            border.halo.apply(weights[border.shift], &border.mailboxes, border.width, &mut border.sums);
            local.add_to_vertices(target, &border.vertices, &border.sums)?;
        }
        if target == out { Ok(()) } else { local.execute(&Step::new(out, None, &[(1.0, target)])) }
    }

    fn dot(&mut self, a: Vector, b: Vector, metric: Metric, sums: &mut [f64]) -> Result<(), MachineError> {
        let (a, b) = (self.name(a)?.0, self.name(b)?.0);
        self.total(metric, sums, |local, own| local.dot(a, b, metric, own))
    }

    fn load(&mut self, out: Vector, signal: Values<'_>) -> Result<(), MachineError> {
        self.locally([out], |local, [out]| local.load(out, signal))
    }

    fn store(&mut self, vector: Vector, signal: ValuesMut<'_>) -> Result<(), MachineError> {
        let stored = self.locally([vector], |local, [vector]| local.store(vector, signal));
        // The driver treats an overflow apart, so every rank must see it as one.
        if self.share.world.any(matches!(stored, Err(MachineError::Overflow))) {
            return Err(MachineError::Overflow);
        }
        Ok(self.share.world.agree(stored.map_err(MpiError::from))?)
    }

    fn read(&mut self, vector: Vector, values: &mut [f64]) -> Result<(), MachineError> {
        self.locally([vector], |local, [vector]| local.read(vector, values))
    }

    fn write(&mut self, out: Vector, values: &[f64]) -> Result<(), MachineError> {
        self.locally([out], |local, [out]| local.write(out, values))
    }

    fn times_i(&mut self, vector: Vector) -> Result<(), MachineError> {
        self.locally([vector], |local, [vector]| local.times_i(vector))
    }

    fn load_diagonal(&mut self, out: Vector, entries: &[f64]) -> Result<(), MachineError> {
        let loaded = self.locally([out], |local, [out]| local.load_diagonal(out, entries));
        Ok(self.share.world.agree(loaded.map_err(MpiError::from))?)
    }

    fn multiply(&mut self, diagonal: Vector, (c, x): (f64, Vector), rest: &Step<'_>) -> Result<(), MachineError> {
        let terms = self.named_terms(rest)?;
        self.locally([rest.out(), diagonal, x], |local, [out, diagonal, x]| {
            local.multiply(diagonal, (c, x), &Step::new(out, None, &terms))
        })
    }

    fn quadratic_form(&mut self, diagonal: Vector, x: Vector, sums: &mut [f64]) -> Result<(), MachineError> {
        let (diagonal, x) = (self.name(diagonal)?.0, self.name(x)?.0);
        self.total(Metric::SelfAdjoint, sums, |local, own| local.quadratic_form(diagonal, x, own))
    }
}

impl Border<'_> {
    fn pack(&mut self, local: &LocalMachine, source: Vector, signature: f64) -> Result<(), MachineError> {
        for (mailbox, vertices) in self.mailboxes.iter_mut().zip(&self.sends) {
            let last = mailbox.outgoing.len() - 1;
            local.read_vertices(source, vertices, &mut mailbox.outgoing[..last])?;
            mailbox.outgoing[last] = signature;
        }
        Ok(())
    }

    fn check(&self, signature: f64) -> Result<(), MpiError> {
        let mut theirs = self.mailboxes.iter().filter_map(|mailbox| mailbox.incoming.last());
        if theirs.any(|theirs| (theirs - signature).abs() > SIGNATURE_ROUNDING * signature.min(*theirs)) {
            return Err(MpiError::Disagreement { what: "their filter or method" });
        }
        Ok(())
    }
}
