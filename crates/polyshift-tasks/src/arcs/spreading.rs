use std::collections::VecDeque;
use std::hash::Hash;

use itertools::Itertools;
use polyshift_graph::DirectedGraph;
use polyshift_poly::variables;
use polyshift_shift::DirectedShifts;
use polyshift_solve::{Filtering, Report};

use crate::error::check;
use crate::labelling::{numbered, winner};
use crate::{Labelling, TaskError};

/// Spreads the known labels along the arcs. A vertex's score for a class is `reach` times the weighted mean over the
/// arcs that enter it, plus 1 − `reach` if it is known to have that class. A source keeps what is known of it.
///
/// The class with the highest score wins, and known labels are kept. Scores fade with distance, so a vertex whose
/// scores are all below their error takes the label of the nearest vertex upstream that has one. The label is `None`
/// where no path leads from a known one.
///
/// ```
/// use polyshift::prelude::*;
/// use polyshift::tasks::spread_labels;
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
) -> Result<Labelling<L, 1, Option<L>>, TaskError> {
    let reach = check("reach", reach, reach > 0.0 && reach < 1.0, "above 0 and below 1")?;
    let (classes, mut labels) = numbered(known, graph.vertices())?;
    let (scores, report) = spread(graph, &mut labels, classes.len(), reach)?;
    let labels = labels.into_iter().map(|class| class.map(|class| classes[class].clone())).collect();
    Ok(Labelling { labels, classes, scores, report })
}

/// Fills in the numbers of the classes, and returns the scores.
fn spread(
    graph: &DirectedGraph,
    labels: &mut [Option<usize>],
    classes: usize,
    reach: f64,
) -> Result<(Vec<f64>, Report), TaskError> {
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
        let best = winner(row);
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
    let report = scores.report().clone();
    Ok((scores.into_signal(), report))
}
