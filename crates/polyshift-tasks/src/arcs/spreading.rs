use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

use itertools::Itertools;
use polyshift_graph::DirectedGraph;
use polyshift_poly::variables;
use polyshift_shift::DirectedShifts;
use polyshift_solve::{Filtering, Report, Solution};

use crate::error::check;
use crate::{MAX_SCORES, TaskError};

/// Spreads the known labels along the arcs. A vertex's score for a class is `reach` times the weighted mean over the
/// arcs that enter it, plus 1 − `reach` if it is known to have that class. A source keeps what is known of it.
///
/// The class with the highest score wins, and known labels are kept. Scores fade with distance, so a vertex whose
/// scores are all below their error takes the label of the nearest vertex upstream that has one.
///
/// ```
/// use polyshift::prelude::*;
///
/// let rivers = DirectedGraph::from_weighted_arcs(5, [(0, 2, 3.0), (1, 2, 1.0), (2, 3, 4.0), (4, 3, 1.0)])?;
/// let spread = spread_labels(&rivers, &[Some("north"), Some("south"), None, None, None], 0.9)?;
/// assert_eq!(spread.labels()[2..], [Some("north"), Some("north"), None]);
/// # Ok::<(), polyshift::Error>(())
/// ```
pub fn spread_labels<L: Clone + Eq + Hash>(
    graph: &DirectedGraph,
    known: &[Option<L>],
    reach: f64,
) -> Result<Spread<L>, TaskError> {
    let classes = known.iter().flatten().unique().cloned().collect_vec();
    let numbers: HashMap<&L, usize> = classes.iter().zip(0..).collect();
    let known = known.iter().map(|label| label.as_ref().map(|label| numbers[label])).collect();
    let (winners, scores) = spread(graph, known, classes.len(), reach)?;
    Ok(Spread {
        labels: winners.into_iter().map(|class| class.map(|class| classes[class].clone())).collect(),
        classes,
        scores,
    })
}

type Winners = Vec<Option<usize>>;

fn spread(
    graph: &DirectedGraph,
    mut labels: Winners,
    classes: usize,
    reach: f64,
) -> Result<(Winners, Solution<Vec<f64>>), TaskError> {
    let (vertices, reach) =
        (graph.vertices(), check("reach", reach, reach > 0.0 && reach < 1.0, "above 0 and below 1")?);
    if labels.len() != vertices {
        return Err(TaskError::LabelCount { found: labels.len(), vertices });
    }
    if classes == 0 {
        return Err(TaskError::NoLabels);
    }
    if classes > MAX_SCORES / vertices {
        return Err(TaskError::TooManyClasses { classes, vertices, limit: MAX_SCORES });
    }
    let indicators =
        labels.iter().flat_map(|&own| (0..classes).map(move |class| f64::from(own == Some(class)))).collect_vec();
    let [t] = variables();
    let scores = graph
        .reversed()
        .random_walk_laplacian()
        .filter(1.0 + reach / (1.0 - reach) * t)
        .tolerance(1e-10)
        .solve(&indicators)?;

    // The inverse has ∞-norm 1, so no score is off by more than the residual.
    let error = (scores.report().residual() + 1e-14 / (1.0 - reach)) * (labels.iter().flatten().count() as f64).sqrt();
    for (label, row) in labels.iter_mut().zip(scores.chunks(classes)).filter(|(label, _)| label.is_none()) {
        let best = (0..classes).fold(0, |best, class| if row[class] > row[best] { class } else { best });
        *label = (row[best] > 4.0 * error).then_some(best);
    }
    let mut pending: VecDeque<usize> = labels.iter().positions(Option::is_some).collect();
    while let Some(vertex) = pending.pop_front() {
        for (head, _) in graph.matrix().row(vertex) {
            if labels[head].is_none() {
                labels[head] = labels[vertex];
                pending.push_back(head);
            }
        }
    }
    Ok((labels, scores))
}

/// The result of [`spread_labels`].
#[derive(Clone, Debug)]
pub struct Spread<L> {
    labels: Vec<Option<L>>,
    classes: Vec<L>,
    scores: Solution<Vec<f64>>,
}

impl<L> Spread<L> {
    /// The label of each vertex; `None` where no path leads to it from a known one.
    pub fn labels(&self) -> &[Option<L>] {
        &self.labels
    }

    /// The distinct labels, in order of first appearance.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// For each vertex in turn, the score of each of the [`classes`](Self::classes).
    pub fn scores(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.scores.chunks(self.classes.len())
    }

    /// The report of the solve.
    pub fn report(&self) -> &Report {
        self.scores.report()
    }
}
