//! The choice of kernel and layout, made from the structure of the shifts and the number of lanes.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use polyshift_graph::OutOfMemory;
use polyshift_graph::memory::check_room;
use rayon::prelude::*;

use super::Operators;
use super::blocking::Blocking;
use super::kernel::Kernel;
use super::layout::Layout;
use super::order::{WIDEST_WINDOW, breadth_first, clustered, is_scattered, sort_windows, stays_scattered};
use super::transfer::Transfer;
use crate::loops::{Band, Buffer, Lines, Link, ROWS_WINDOW, Rows, Sliced, Staged, zeros};
use crate::machine::{Format, Metric};
use crate::{Action, ShiftKind, Stored};

/// Reordering a graph costs about as much as it saves in this many rounds.
const ROUNDS_TO_REORDER: usize = 8;
/// So does the table of an unweighted network in this many, if it has so many vertices and its rows are this long on average.
const ROUNDS_FOR_A_TABLE: usize = 40;
const NO_TABLE_VERTICES: RangeInclusive<usize> = 1 << 13..=1 << 20;
const NO_TABLE_ROWS: usize = 5;
/// With this many lanes, the channels of one vertex already fill the registers.
const WIDE_LANES: usize = 16;
/// With fewer lanes than this, a product of irregular graphs is faster with one factor inside the lines.
const NARROW_LANES: usize = 4;
/// Up to this many lanes, a vertex is too little work to pay for a loop of its own.
const SLICED_LANES: usize = 8;
/// With these many, and no order to find, it pays most to fetch neighbours far ahead.
const STAGED_LANES: RangeInclusive<usize> = SLICED_LANES + 1..=48;
/// A single lane of so many vertices leaves the last-level cache, and is then better read as a stream.
const STAGED_FROM: usize = 1 << 22;
const LINES_WINDOW: usize = 256;
/// A cluster of vertices, with its rim and the other streams of a step, should fit the second-level cache.
const CLUSTER_BYTES: usize = 128 << 10;
const LEAST_CLUSTER: usize = 16;
const LEAST_LEAD: usize = 1024;

/// What a scheme is made for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    FewRounds,
    /// Enough of them to pay for reordering the vertices.
    ManyRounds,
    Sweeps,
    /// Too few of them to pay for a table, on a shift that needs none.
    NoTable,
}

impl Purpose {
    pub(super) fn of(operators: &Operators, format: &Format) -> Self {
        let needs_no_table = |shift: &Stored| {
            let is_dense = shift.matrix.columns().len() >= NO_TABLE_ROWS * shift.size();
            operators.is_tuned()
                && Rows::suits(shift)
                && is_dense
                && NO_TABLE_VERTICES.contains(&shift.size())
                && shift.is_expander()
        };
        match (format.expected_rounds(), operators.actions()) {
            _ if format.sweeps() => Self::Sweeps,
            (..ROUNDS_FOR_A_TABLE, [Action::Stored(shift)]) if format.lanes() == 1 && needs_no_table(shift) => {
                Self::NoTable
            }
            (..ROUNDS_TO_REORDER, _) => Self::FewRounds,
            _ => Self::ManyRounds,
        }
    }
}

/// Shifts prepared for signals with a given number of lanes.
#[derive(Debug)]
pub(super) struct Scheme {
    pub(super) key: (usize, Purpose),
    pub(super) layout: Layout,
    pub(super) kernel: Kernel,
    pub(super) blocking: Blocking,
    /// What the value on each line has been multiplied by; empty if the values are the user's.
    pub(super) similarity: Arc<Vec<f64>>,
    metric: OnceLock<Option<Buffer<f64>>>,
}

impl Scheme {
    pub(super) fn new(operators: &Operators, lanes: usize, purpose: Purpose) -> Result<Self, OutOfMemory> {
        let scheme = |layout, kernel, similarity| Self {
            key: (lanes, purpose),
            blocking: Blocking::new(&layout, &kernel),
            layout,
            kernel,
            similarity,
            metric: OnceLock::new(),
        };
        let shifts: Vec<&Stored> = operators.actions.iter().filter_map(|action| action.stored()).collect();
        let lacks_locality = |shift: &Stored| {
            operators.is_tuned()
                && (STAGED_LANES.contains(&lanes) || (lanes == 1 && shift.size() >= STAGED_FROM))
                && is_scattered(shift, lanes * size_of::<f32>())
                && shift.is_expander()
        };
        if let [Action::Stored(shift)] = operators.actions()
            && !shift.is_complex()
            && (purpose == Purpose::Sweeps || lacks_locality(shift))
        {
            check_tables(&shifts, if shift.matrix.values().is_some() { 16 } else { 4 })?;
            let (layout, kernel, similarity) = staged(operators, shift, lanes)?;
            return Ok(scheme(layout, Kernel::Staged(Box::new(kernel)), similarity));
        }
        let reorder = purpose != Purpose::FewRounds;
        if !operators.is_tuned() || operators.vertices() == 0 {
            return Ok(scheme(Layout::packed(operators, lanes), Kernel::Plain, Arc::default()));
        }
        let stencils = (lanes < WIDE_LANES).then(|| stencils(operators, &shifts, lanes)).flatten();
        if let (None, ..=SLICED_LANES, &[shift]) = (&stencils, lanes, &shifts[..])
            && !shift.is_complex()
        {
            check_tables(&shifts, if shift.matrix.values().is_some() { 16 } else { 4 })?;
            if purpose == Purpose::NoTable {
                let (layout, kernel, similarity) = rows(operators, shift);
                return Ok(scheme(layout, Kernel::Rows(Box::new(kernel)), similarity));
            }
            let (layout, kernel, similarity) = sliced(operators, shift, lanes, reorder);
            return Ok(scheme(layout, Kernel::Sliced(kernel), similarity));
        }
        let is_linked = |k: &usize| stencils.as_ref().is_none_or(|stencils| stencils.0 != operators.axis_of(*k));
        check_tables(&Vec::from_iter((0..shifts.len()).filter(is_linked).map(|k| shifts[k])), 24)?;
        let (layout, kernel) = lines(operators, &shifts, lanes, stencils, reorder);
        Ok(scheme(layout, Kernel::Lines(Box::new(kernel)), Arc::default()))
    }

    pub(super) fn transfer<'a>(&'a self, scales: &'a [f64]) -> Transfer<'a> {
        Transfer { layout: &self.layout, scales, similarity: &self.similarity }
    }

    /// The weight of each value in an inner product, unless all are 1.
    pub(super) fn weights(&self, operators: &Operators, metric: Metric) -> Option<&[f64]> {
        if metric == Metric::Euclidean && self.similarity.is_empty() {
            return None;
        }
        // They are built in the thread pool, so not under the lock.
        if self.metric.get().is_none() {
            let _ = self.metric.set(self.self_adjoint_weights(operators));
        }
        self.metric.get()?.as_deref()
    }

    fn self_adjoint_weights(&self, operators: &Operators) -> Option<Buffer<f64>> {
        let metrics: Vec<_> = (0..operators.shape.len())
            .filter_map(|axis| Some((operators.vertex_step(axis), operators.on_axis(axis).next()?.1.metric()?)))
            .collect();
        if metrics.is_empty() && self.similarity.is_empty() {
            return None;
        }
        let mut weights = Buffer::zeros(self.layout.len);
        self.layout.chunks.for_each(&mut weights, |at, chunk: &mut [f64]| {
            let factors = self.similarity.get(at..).unwrap_or_default();
            chunk.iter_mut().zip(factors).for_each(|(weight, factor)| *weight = (factor * factor).recip());
        });
        if !metrics.is_empty() {
            for vertex in 0..operators.vertices() {
                let weight =
                    metrics.iter().map(|(step, metric)| metric[vertex / step % metric.len()] / metric[0]).product();
                weights[self.layout.position(vertex)..][..self.layout.lanes].fill(weight);
            }
        }
        Some(weights)
    }
}

/// Checks that there is room for a kernel's copy of these shifts, with `bytes` for each entry, and for their order.
fn check_tables(shifts: &[&Stored], bytes: usize) -> Result<(), OutOfMemory> {
    check_room::<u8>(shifts.iter().map(|shift| bytes * shift.matrix.columns().len() + 24 * shift.size()).sum())
}

/// An axis whose shifts are all stencils. The last is preferred, since it needs no transposing, unless it is too short
/// to fill the registers.
fn stencils(operators: &Operators, shifts: &[&Stored], lanes: usize) -> Option<(usize, Vec<Band>)> {
    let mut axes: Vec<usize> = (0..operators.shape.len()).rev().collect();
    axes.sort_by_key(|&axis| std::cmp::Reverse((operators.shape[axis] * lanes).min(WIDE_LANES)));
    axes.into_iter().find_map(|axis| {
        let bands = operators.on_axis(axis).map(|(shift, _)| Band::new(shift, shifts[shift], lanes));
        Some((axis, bands.collect::<Option<_>>()?))
    })
}

fn rows(operators: &Operators, shift: &Stored) -> (Layout, Rows, Arc<Vec<f64>>) {
    let mut order: Vec<u32> = (0..shift.size() as u32).collect();
    sort_windows(shift, &mut order, ROWS_WINDOW);
    let (shift, similarity) = with_equal_entries(shift, 1, &[]);
    (Layout::sliced(operators, 1, shift.matrix.columns().len()), Rows::new(shift, &order), similarity)
}

fn sliced(operators: &Operators, shift: &Stored, lanes: usize, reorder: bool) -> (Layout, Sliced, Arc<Vec<f64>>) {
    let mut layout = Layout::sliced(operators, lanes, shift.matrix.columns().len());
    let scattered = reorder && is_scattered(shift, layout.stride * size_of::<f32>());
    let searched = scattered.then(|| breadth_first(shift)).flatten();
    let mut order = searched.unwrap_or_else(|| (0..shift.size() as u32).collect());
    sort_windows(shift, &mut order, WIDEST_WINDOW);
    let (shift, similarity) = with_equal_entries(shift, lanes, &order);
    layout.reorder(0, order);
    let kernel = Sliced::new(&shift, &layout.axes[0].order, &layout.axes[0].place, layout.chunks.size, layout.stride);
    (layout, kernel, similarity)
}

fn staged(operators: &Operators, shift: &Stored, lanes: usize) -> Result<(Layout, Staged, Arc<Vec<f64>>), OutOfMemory> {
    let layout = match lanes {
        ..=SLICED_LANES => Layout::staged(operators, lanes, shift.matrix.columns().len()),
        _ => Layout::padded(operators, lanes, None),
    };
    let (shift, similarity) = with_equal_entries(shift, lanes, &[]);
    let kernel = Staged::new(&shift, layout.chunks, layout.stride)?;
    Ok((layout, kernel, similarity))
}

/// On D^(−½)x the normalized Laplacian acts as I − D⁻¹W, whose entries are equal along each row. Where that spares the
/// weights, this is that shift, with the factors for the vertices in their `order`.
fn with_equal_entries(shift: &Stored, lanes: usize, order: &[u32]) -> (Stored, Arc<Vec<f64>>) {
    if lanes > 1 || shift.kind != ShiftKind::Normalized || shift.matrix.values().is_some() {
        return (shift.clone(), Arc::default());
    }
    let roots = shift.inverse_roots();
    if order.is_empty() && !roots.contains(&0.0) {
        return (shift.as_kind(ShiftKind::RandomWalk), roots.clone());
    }
    let mut similarity = zeros(shift.size());
    similarity.par_iter_mut().enumerate().with_min_len(1 << 14).for_each(|(at, out)| {
        let root = roots[order.get(at).map_or(at, |&row| row as usize)];
        *out = if root > 0.0 { root } else { 1.0 };
    });
    (shift.as_kind(ShiftKind::RandomWalk), similarity.into())
}

fn lines(
    operators: &Operators,
    shifts: &[&Stored],
    lanes: usize,
    stencils: Option<(usize, Vec<Band>)>,
    reorder: bool,
) -> (Layout, Lines) {
    let last = operators.shape.len() - 1;
    let irregular_inner = last > 0 && lanes < NARROW_LANES && !shifts[last].is_complex();
    let (inner, bands) =
        stencils.map_or((irregular_inner.then_some(last), Vec::new()), |(axis, bands)| (Some(axis), bands));
    let mut layout = Layout::padded(operators, lanes, inner);
    let mut kernel = Lines {
        stride: layout.stride,
        lanes,
        lead: LEAST_LEAD,
        outer: Vec::new(),
        inner: None,
        bands,
        fetches_neighbours: false,
    };
    if inner.is_some() && kernel.bands.is_empty() {
        kernel.inner = Some(Link::new(last, shifts[last], 0, &[], &[]));
    }
    for axis in (0..=last).filter(|&axis| inner != Some(axis)) {
        let values = layout.axes[axis].line_step * layout.stride;
        let (shift, bytes) = (shifts[axis], values * size_of::<f32>());
        let mut order = (0..shift.size() as u32).collect();
        if reorder && is_scattered(shift, bytes) {
            order = clustered(shift, (CLUSTER_BYTES / bytes).max(LEAST_CLUSTER));
            kernel.lead = CLUSTER_BYTES / size_of::<f32>();
        }
        if values <= WIDE_LANES {
            sort_windows(shift, &mut order, LINES_WINDOW);
        }
        if !order.is_sorted() {
            layout.reorder(axis, order);
        }
        let placed = &layout.axes[axis];
        kernel.fetches_neighbours = shifts.len() == 1 && stays_scattered(shift, &placed.place, bytes);
        let link = |(shift, _)| Link::new(shift, shifts[shift], placed.line_step, &placed.order, &placed.place);
        kernel.outer.extend(operators.on_axis(axis).map(link));
    }
    (layout, kernel)
}

#[cfg(test)]
mod tests {
    use polyshift_graph::Graph;

    use super::*;
    use crate::local::fixtures::{normalized, product};

    fn chosen(shifts: &Operators, lanes: usize) -> String {
        match Scheme::new(shifts, lanes, Purpose::ManyRounds).unwrap().kernel {
            Kernel::Plain => "plain".into(),
            Kernel::Staged(_) => "staged".into(),
            Kernel::Rows(_) => "rows".into(),
            Kernel::Sliced(_) => "sliced".into(),
            Kernel::Lines(lines) => format!("{} outer, {} stencil", lines.outer.len(), lines.bands.len()),
        }
    }

    #[test]
    fn a_short_run_on_an_unweighted_network_builds_no_table() {
        let purpose = |shifts: &Operators, lanes, rounds| {
            Purpose::of(shifts, &Format::new::<f64>(vec![1.0; lanes]).expecting_rounds(rounds))
        };
        let (hubs, grid) = (normalized(Graph::barabasi_albert(20_000, 4, 1)), normalized(Graph::grid(200, 200)));
        assert_eq!([1, 20].map(|rounds| purpose(&hubs, 1, rounds)), [Purpose::NoTable; 2]);
        assert_eq!([purpose(&hubs, 1, 100), purpose(&hubs, 2, 20), purpose(&grid, 1, 20)], [Purpose::ManyRounds; 3]);
        assert!(matches!(Scheme::new(&hubs, 1, Purpose::NoTable).unwrap().kernel, Kernel::Rows(_)));
    }

    #[test]
    fn structure_selects_the_kernel() {
        let scattered = normalized(Graph::from_edges(500, (0..500).map(|i| (i, (i * i + 7) % 500))));
        let ring = normalized(Graph::circulant(500, &[1, 2, 5]));
        let path = normalized(Graph::path(59));
        assert_eq!(chosen(&ring, 1), "0 outer, 1 stencil");
        assert_eq!(chosen(&ring, 64), "1 outer, 0 stencil");
        assert_eq!(chosen(&ring.untuned(), 1), "plain");
        assert_eq!(chosen(&scattered, 1), "sliced");
        assert_eq!(chosen(&scattered, 3), "sliced");
        assert_eq!(chosen(&scattered, 9), "1 outer, 0 stencil");
        let hubs = normalized(Graph::barabasi_albert(20_000, 4, 1));
        assert_eq!([8, 12, 48, 49].map(|lanes| chosen(&hubs, lanes) == "staged"), [false, true, true, false]);
        assert_eq!(chosen(&hubs.untuned(), 32), "plain");
        assert_eq!(chosen(&product(&scattered, &path), 3), "1 outer, 1 stencil");
        assert_eq!(chosen(&product(&path, &scattered), 3), "1 outer, 1 stencil");
    }
}
