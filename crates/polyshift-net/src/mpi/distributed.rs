use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use mpi::collective::SystemOperation;
use mpi::traits::Communicator;
use num_complex::Complex64;
use polyshift_poly::Cube;
use polyshift_shift::machine::{Degree, Family, Footprint, Format, Machine, Precision, diagonal_block, metric_unit};
use polyshift_shift::{Provenance, ShiftError, ShiftKind, Shifts, Spectrum, Value};

use super::degree_bounds::DegreeBounds;
use super::halo::Halo;
use super::machine::RankMachine;
use super::rows::OwnRows;
use super::share::Share;
use super::world::World;
use super::{MpiError, Traffic};

/// `D` commuting shifts of which this rank holds only its own rows. Filters and solvers take it as they take `Shifts`,
/// with this rank's part of the signal going in and coming out; a rank without vertices passes an empty one.
///
/// An error in a signal or a result is returned on every rank. A panic on a rank that holds one of these aborts the job.
#[derive(Clone)]
pub struct Distributed<const D: usize = 1> {
    pub(super) share: Rc<Share<D>>,
    pub(super) spectrum: Spectrum<D>,
}

impl Distributed<1> {
    /// The shift of a graph in which this rank owns the vertices `owned`, with proven bounds on its spectrum.
    ///
    /// The ranks' ranges follow one another from 0, and may be empty. `row(v)` is called once for each own vertex, in
    /// order, and lists its (neighbour, weight) pairs in any order, with neighbours numbered over the whole graph.
    /// Repeats add. An edge must appear in the rows of both its ends, which is checked across ranks. For
    /// [`ShiftKind::Adjacency`] the rows may be those of any Hermitian matrix.
    pub fn from_rows<W: Into<Complex64>, R: IntoIterator<Item = (usize, W)>>(
        communicator: &impl Communicator,
        kind: ShiftKind,
        owned: Range<usize>,
        row: impl FnMut(usize) -> R,
    ) -> Result<Self, MpiError> {
        let world = Rc::new(World::new(communicator));
        world.same(Some(kind as u64), "the kind of shift")?;
        Self::from_checked_rows(OwnRows::new(&world, kind, false, owned, row)?, kind, world)
    }

    fn from_checked_rows(rows: OwnRows, kind: ShiftKind, world: Rc<World>) -> Result<Self, MpiError> {
        let (mut halo, own) = (Halo::new(&rows), rows.owned.len());
        // The loops of a Laplacian are no entries of their own.
        let is_entry = |row: usize, column: usize| kind == ShiftKind::Adjacency || column != row;
        let lengths =
            rows.rows().enumerate().map(|(row, entries)| entries.filter(|entry| is_entry(row, entry.0)).count());
        let (entries, longest) = lengths.fold((0, 0), |(all, most), n| (all + n, n.max(most)));
        let ([entries], [longest]) = (world.reduced([entries], SystemOperation::sum()), world.largest([longest]));
        let complex = world.any(rows.rows().flatten().any(|entry| entry.1.im != 0.0));

        let weights = rows.rows().map(|row| row.map(|(column, weight)| (column, weight.re)));
        let degrees: Vec<_> = weights.enumerate().map(|(row, weights)| Degree::of(row, weights)).collect();
        let inverse_roots = halo.extended(&world, degrees.iter().map(|degree| degree.inverse_root()).collect());
        let (kind, distortion) = match kind {
            ShiftKind::RandomWalk => random_walk(&world, &inverse_roots, longest),
            other => (other, 1.0),
        };
        let bounds = DegreeBounds { world: &world, rows: &rows, halo: &halo }.of(kind, &degrees, longest);
        halo.map_entries(|row, crossing, weight| match kind {
            ShiftKind::Adjacency => weight,
            ShiftKind::Combinatorial => -weight,
            ShiftKind::RandomWalk => degrees[row].share(-weight.re).into(),
            _ => Degree::normalized(-weight.re, inverse_roots[row], inverse_roots[own + crossing]).into(),
        });

        let footprint = Footprint::new(rows.vertices(), [entries as f64 / rows.vertices() as f64], longest);
        let block = rows.block.map(|weights| diagonal_block(weights, kind, &degrees, bounds)).transpose();
        let block = world.agree(block.map_err(MpiError::from))?;
        let unit = block.as_ref().and_then(metric_unit);
        let [largest] = world.largest([unit.unwrap_or(0.0)]);
        let metric_scale = unit.map_or(1.0, |unit| (unit / largest).powi(2));

        let spectrum = Spectrum::new(Cube::from([bounds]), Provenance::Proven);
        let (owned, halos) = (rows.owned, [Some(Rc::new(halo))]);
        let shape = vec![footprint.vertices()];
        Ok(Self {
            share: Rc::new(Share {
                world,
                owned,
                block,
                halos,
                shape,
                around: [1, 1],
                footprint,
                complex,
                metric_scale,
            }),
            spectrum: spectrum.with_distortion(distortion).with_origin(kind != ShiftKind::Adjacency),
        })
    }
}

/// The kind and distortion of a random-walk Laplacian. On a regular graph it is the normalized one.
fn random_walk(world: &World, inverse_roots: &[f64], longest_row: usize) -> (ShiftKind, f64) {
    let positive = || inverse_roots.iter().copied().filter(|&root| root > 0.0);
    let [largest, least] = world.largest([positive().fold(0.0, f64::max), -positive().fold(f64::INFINITY, f64::min)]);
    if !world.any(inverse_roots.iter().any(|&root| root != largest)) {
        return (ShiftKind::Normalized, 1.0);
    }
    (ShiftKind::RandomWalk, largest / -least * (1.0 + (longest_row + 8) as f64 * f64::EPSILON))
}

impl<const D: usize> Distributed<D> {
    /// What is known of the joint spectrum of the whole shifts.
    pub fn spectrum(&self) -> &Spectrum<D> {
        &self.spectrum
    }

    /// The same shifts on a cube of your choice. One that does not cover the computed bounds counts as declared.
    /// No cube bounds a directed shift, so those stay as they are.
    pub fn with_cube(&self, cube: Cube<D>) -> Self {
        if self.spectrum.is_directed() {
            return self.clone();
        }
        let known = self.spectrum.cube().axes();
        let covers = cube.contains(known.map(|axis| axis.lower())) && cube.contains(known.map(|axis| axis.upper()));
        let provenance = if covers { Provenance::Proven } else { Provenance::Declared };
        let spectrum = Spectrum::new(cube, provenance.weaker(self.spectrum.provenance()));
        let spectrum = spectrum.with_distortion(self.spectrum.distortion()).with_origin(self.spectrum.holds_origin());
        Self { spectrum, ..self.clone() }
    }

    /// This rank's indices along the divided axis. Its part of a signal is the whole with that axis cut down to them.
    pub fn owned(&self) -> Range<usize> {
        self.share.owned.clone()
    }

    /// What this rank has sent for these shifts so far.
    pub fn traffic(&self) -> Traffic {
        self.share.world.traffic.get()
    }

    fn survey_part<T: Value>(&self, values: &[T], rows: Option<usize>) -> Result<Option<Format>, MpiError> {
        match self.share.block.as_ref().map_or(0, Shifts::vertices) {
            0 if values.is_empty() => Ok(None),
            vertices => Ok(Some(Format::survey(values, rows, vertices)?)),
        }
    }
}

impl<const D: usize> Family<D> for Distributed<D> {
    fn spectrum(&self) -> &Spectrum<D> {
        &self.spectrum
    }

    fn footprint(&self) -> Footprint<D> {
        self.share.footprint
    }

    fn block(&self) -> Option<&Shifts<D>> {
        self.share.block.as_ref()
    }

    fn largest(&self, value: f64) -> f64 {
        self.share.world.largest([value])[0]
    }

    fn add_up(&self, values: &mut [f64]) {
        let own = values.to_vec();
        self.share.world.reduce(&own, values, SystemOperation::sum());
    }

    fn extents(&self) -> Vec<(usize, Range<usize>)> {
        let axes = self.share.shape.iter().zip(&self.share.halos);
        axes.map(|(&size, halo)| (size, if halo.is_some() { self.owned() } else { 0..size })).collect()
    }

    fn is_same(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.share, &other.share)
    }

    fn survey<T: Value>(&self, values: &[T], rows: Option<usize>) -> Result<Format, ShiftError> {
        let world = &self.share.world;
        let part = world.agree(self.survey_part(values, rows))?;
        let single = Format::new::<T>(Vec::new()).precision() == Precision::Single;
        world.same(Some(2 * u64::from(T::COMPLEX) + u64::from(single)), "the type of the signal")?;
        let channels = world.same(part.as_ref().map(|part| part.channels() as u64), "the number of channels")?;
        let mut magnitudes = vec![0.0; channels.unwrap_or(0) as usize];
        let own = part.map_or_else(|| magnitudes.clone(), |part| part.magnitudes().to_vec());
        world.reduce(&own, &mut magnitudes, SystemOperation::max());
        Ok(Format::new::<T>(magnitudes))
    }

    fn run<R: Send>(&self, format: &Format, job: impl FnOnce(&mut dyn Machine) -> R + Send) -> Result<R, ShiftError> {
        let share = &*self.share;
        if share.complex && !format.is_complex() {
            return Err(ShiftError::NeedsComplexSignal);
        }
        // Ranks that stopped after different numbers of rounds would wait for one another for ever.
        share.world.same(Some(format.expected_rounds() as u64), "their filter, method, tolerance or iterations")?;
        Ok(job(&mut share.world.agree(RankMachine::new(share, format))?))
    }
}

impl<const D: usize> fmt::Debug for Distributed<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Share { world, owned, .. } = &*self.share;
        write!(f, "Distributed(rows {owned:?} on rank {} of {}, {})", world.rank, world.size, self.spectrum)
    }
}
