use std::borrow::Cow;
use std::ops::Deref;
use std::sync::OnceLock;

use polyshift_graph::DirectedGraph;
use polyshift_poly::variables;
use polyshift_precond::Diagonal;
use polyshift_shift::{DirectedShifts, Shift, Signal};
use polyshift_solve::{BiCgStab, Filtering, Report, Solution, SolveError, diagonal};

use crate::error::{check, check_non_negative};
use crate::{MAX_SCORES, TaskError};

/// From this many arcs on, it pays not to store the transition matrix.
const MANY_ARCS: usize = 1 << 16;
/// BiCGSTAB is given this many iterations there. A graph that needs more is left to the planner.
const QUICK_ITERATIONS: usize = 150;

/// The share of its time that a random walk spends at each vertex, if at every step it follows an arc with the
/// probability [`damping`](Self::damping) and otherwise starts again.
///
/// A walk at a sink starts again too, as it does in NetworkX. Arcs are chosen in proportion to their weights.
///
/// ```
/// use polyshift::prelude::*;
///
/// let links = DirectedGraph::from_arcs(3, [(0, 2), (1, 2)])?;
/// let ranks = PageRank::new(&links).damping(0.5).ranks()?;
/// assert!((ranks[2] - 0.5).abs() <= ranks.error_bound());
/// # Ok::<(), polyshift::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PageRank {
    graph: DirectedGraph,
    /// Wᵀ and the transition matrix, each made when it is first needed.
    shifts: [OnceLock<Shift>; 2],
    damping: f64,
    tolerance: f64,
    after_sinks: Option<Vec<f64>>,
}

impl PageRank {
    /// For this graph. Keep it to rank again: the tables that the first run builds serve the later ones.
    pub fn new(graph: &DirectedGraph) -> Self {
        Self { graph: graph.clone(), shifts: Default::default(), damping: 0.85, tolerance: 1e-8, after_sinks: None }
    }

    /// Sets the probability of following an arc, from 0 up to but not including 1. The default is 0.85.
    pub fn damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// Sets the relative residual of (I − damping·P)x = start. The default is 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sends a walk from a sink to a vertex drawn by these weights, and not to a fresh start. It is NetworkX's `dangling`.
    pub fn after_sinks(self, weights: &[f64]) -> Self {
        Self { after_sinks: Some(weights.to_vec()), ..self }
    }

    /// The ranks of a walk that starts anywhere.
    pub fn ranks(&self) -> Result<Ranks, TaskError> {
        let vertices = self.graph.vertices();
        self.solve(vec![(vertices as f64).recip(); vertices], 1)
    }

    /// The ranks of a walk that starts at a vertex drawn by these weights, which need not add up to 1. With several
    /// weights for each vertex, vertex by vertex, that many walks are ranked at once.
    pub fn personalized(&self, weights: &[f64]) -> Result<Ranks, TaskError> {
        let walks = (weights.len() / self.graph.vertices()).max(1);
        self.solve(self.distributions(weights, walks)?, walks)
    }

    /// One ranking for each seed, of a walk that always starts there.
    pub fn seeded(&self, seeds: &[usize]) -> Result<Ranks, TaskError> {
        let (vertices, walks) = (self.graph.vertices(), seeds.len());
        let allowed = "at least 1, and at most 2²⁷ over the number of vertices";
        check("number of seeds", walks as f64, (1..=MAX_SCORES / vertices).contains(&walks), allowed)?;
        let mut starts = vec![0.0; vertices * walks];
        for (walk, &seed) in seeds.iter().enumerate() {
            check("seed", seed as f64, seed < vertices, "a vertex of the graph, numbered from 0")?;
            starts[seed * walks + walk] = 1.0;
        }
        self.solve(starts, walks)
    }

    fn distributions(&self, weights: &[f64], walks: usize) -> Result<Vec<f64>, TaskError> {
        let fits = weights.len() == walks * self.graph.vertices();
        check("number of weights", weights.len() as f64, fits, "that of the vertices, once for each walk")?;
        let mut largest = vec![0.0_f64; walks];
        for (at, &weight) in weights.iter().enumerate() {
            largest[at % walks] = largest[at % walks].max(check_non_negative("weight of a vertex", weight)?);
        }
        for &largest in &largest {
            check("largest weight of a walk", largest, largest > 0.0, "above 0, so that the walk can start")?;
        }
        let mut shares: Vec<f64> =
            weights.iter().zip(largest.iter().cycle()).map(|(weight, unit)| weight / unit).collect();
        normalize(&mut shares, walks);
        Ok(shares)
    }

    /// (I − damping·P)⁻¹·starts.
    ///
    /// With D the out-degrees, and 1 at a sink, that matrix is (D − damping·Wᵀ)·D⁻¹. The first factor has the same
    /// residual, and on an unweighted graph the kernels read no weights for it.
    fn resolve(&self, starts: &[f64], channels: usize) -> Result<Solution<Vec<f64>>, SolveError> {
        let ([z], [arcs, walk]) = (variables(), &self.shifts);
        let is_worthwhile = self.graph.arc_count() >= MANY_ARCS && self.graph.matrix().values().is_none();
        let arcs = is_worthwhile.then(|| arcs.get_or_init(|| self.graph.reversed().adjacency()));
        // On a symmetric shift the preconditioner would take the sum for a penalty.
        if let Some(arcs) = arcs.filter(|arcs| arcs.spectrum().is_directed()) {
            let mut degrees = self.graph.out_degrees();
            degrees.iter_mut().for_each(|degree| *degree = degree.max(1.0));
            let h = arcs.filter(-self.damping * z) + diagonal(&degrees);
            let inverse = h.tolerance(self.tolerance).inverse(BiCgStab::new().with(Diagonal));
            if let Ok(shares) = inverse.and_then(|inverse| inverse.on(starts).max_iterations(QUICK_ITERATIONS).solve())
            {
                return Ok(shares.map(|mut x| {
                    for (row, degree) in x.chunks_mut(channels).zip(degrees) {
                        row.iter_mut().for_each(|share| *share *= degree);
                    }
                    x
                }));
            }
        }
        walk.get_or_init(|| self.graph.transition())
            .filter(1.0 - self.damping * z)
            .tolerance(self.tolerance)
            .solve(starts)
    }

    /// With R the inverse of I − damping·P, a ranking is a multiple of R·start + μ·R·after_sinks, where μ is the mass that
    /// leaves the sinks. If both distributions are the same, so are the two terms.
    fn solve(&self, mut starts: Vec<f64>, walks: usize) -> Result<Ranks, TaskError> {
        let damping = check("damping", self.damping, (0.0..1.0).contains(&self.damping), "at least 0 and below 1")?;
        let channels = walks + usize::from(self.after_sinks.is_some());
        if let Some(weights) = &self.after_sinks {
            let shares = self.distributions(weights, 1)?;
            starts =
                starts.chunks(walks).zip(&shares).flat_map(|(row, share)| row.iter().chain([share])).copied().collect();
        }
        let solution = self.resolve(&starts, channels)?;
        let (report, mut scores) = (solution.report().clone(), solution.into_signal());

        // The 1-norm of each channel's residual, with the rounding in computing it.
        let (vertices, offsets) = (self.graph.vertices() as f64, self.graph.matrix().offsets());
        let longest = |offsets: &[usize]| offsets.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0);
        let rounding =
            2.0 * (longest(offsets) + longest(self.graph.reversed().matrix().offsets()) + 8) as f64 * f64::EPSILON;
        let (squares, sizes) = (sums(&starts, channels, |p| p * p), sums(&scores, channels, f64::abs));
        let misfit = |k: usize| report.residual() * (vertices * squares[k]).sqrt() + rounding * sizes[k];
        let mut misfits: Vec<f64> = (0..channels).map(misfit).collect();

        if channels > walks {
            let mut lost = vec![0.0; channels];
            for (row, _) in scores.chunks(channels).zip(offsets.windows(2)).filter(|(_, ends)| ends[0] == ends[1]) {
                lost.iter_mut().zip(row).for_each(|(lost, score)| *lost += damping * score);
            }
            let masses: Vec<f64> = lost[..walks].iter().map(|own| own / (1.0 - lost[walks])).collect();
            scores = scores
                .chunks(channels)
                .flat_map(|row| masses.iter().zip(row).map(|(mass, own)| own + mass * row[walks]))
                .collect();
            misfits = masses.iter().zip(&misfits).map(|(mass, own)| own + mass.abs() * misfits[walks]).collect();
        }
        // No true rank is negative, so this only brings the scores nearer.
        scores.iter_mut().for_each(|score| *score = score.max(0.0));
        let totals = normalize(&mut scores, walks);
        let bounds = misfits.iter().zip(totals).map(|(misfit, total)| 2.0 * misfit / (1.0 - damping) / total);
        let error_bound = (bounds.fold(0.0, f64::max) * (1.0 + 1e-6) + 2.0 * vertices * f64::EPSILON).min(2.0);
        Ok(Ranks { scores, walks, error_bound, report })
    }
}

fn sums(values: &[f64], channels: usize, term: impl Fn(f64) -> f64) -> Vec<f64> {
    if channels == 1 {
        return vec![values.iter().copied().map(term).sum()];
    }
    let mut sums = vec![0.0; channels];
    values.chunks(channels).for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, &value)| *sum += term(value)));
    sums
}

/// Returns what each channel added up to.
fn normalize(values: &mut [f64], channels: usize) -> Vec<f64> {
    let totals = sums(values, channels, |value| value);
    values.iter_mut().zip(totals.iter().cycle()).for_each(|(value, total)| *value /= total);
    totals
}

/// The result of a [`PageRank`]. It dereferences to the ranks, vertex by vertex, and those of each walk add up to 1.
#[derive(Clone, Debug)]
pub struct Ranks {
    scores: Vec<f64>,
    walks: usize,
    error_bound: f64,
    report: Report,
}

impl Ranks {
    /// The number of walks, and so of ranks at each vertex.
    pub fn walks(&self) -> usize {
        self.walks
    }

    /// The ranks of one walk; none if there is no such walk.
    pub fn of_walk(&self, walk: usize) -> impl Iterator<Item = f64> + '_ {
        self.scores.chunks(self.walks).filter_map(move |row| row.get(walk).copied())
    }

    /// The `count` vertices that this walk ranks highest, the highest first, with their ranks.
    pub fn top(&self, walk: usize, count: usize) -> Vec<(usize, f64)> {
        use itertools::Itertools;
        self.of_walk(walk).enumerate().k_smallest_by(count, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0))).collect()
    }

    /// A proven bound on the sum of the errors' magnitudes over all vertices, for every walk. Two ranks that differ by
    /// more are in the right order.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }

    /// The report of the solve.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The ranks alone.
    pub fn into_signal(self) -> Vec<f64> {
        self.scores
    }
}

impl Deref for Ranks {
    type Target = Vec<f64>;

    fn deref(&self) -> &Vec<f64> {
        &self.scores
    }
}

impl Signal for Ranks {
    type Value = f64;
    type Owned = Vec<f64>;

    fn values(&self) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.scores)
    }

    fn rows(&self) -> Option<usize> {
        Some(self.scores.len() / self.walks)
    }

    fn with_values(&self, values: Vec<f64>) -> Vec<f64> {
        values
    }
}
