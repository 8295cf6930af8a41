//! Semi-supervised labelling: filling the gaps in the indicator of each class.

use std::collections::HashMap;
use std::hash::Hash;

use itertools::Itertools;
use polyshift_solve::{Report, SolveError};

use crate::{TaskError, Tikhonov};

/// The most scores, one for each vertex and class, that a labelling may hold.
pub const MAX_SCORES: usize = 1 << 27;

impl<const D: usize> Tikhonov<D> {
    /// Gives every vertex a label, from the few that are known. Each class's indicator is [filled](Self::fill), and
    /// the class with the highest score wins. Known labels are kept.
    ///
    /// With order 1 on a combinatorial Laplacian, a score is the chance that a random walk meets that class first.
    ///
    /// ```
    /// use polyshift::prelude::*;
    ///
    /// let labelling = Tikhonov::new(Graph::path(4)?).label(&[Some("west"), None, None, Some("east")])?;
    /// assert_eq!(labelling.labels(), ["west", "west", "east", "east"]);
    /// # Ok::<(), polyshift::Error>(())
    /// ```
    pub fn label<L: Clone + Eq + Hash>(&self, known: &[Option<L>]) -> Result<Labelling<L, D>, TaskError> {
        let (classes, known) = numbered(known, self.shifts.vertices())?;
        let indicator = |own: Option<usize>| {
            (0..classes.len()).map(move |class| own.map_or(f64::NAN, |own| f64::from(own == class)))
        };
        let scores = self.fill(&known.into_iter().flat_map(indicator).collect_vec()).map_err(|error| match error {
            TaskError::Solve(SolveError::NoReadings { vertex, .. }) => TaskError::Unlabelled { vertex },
            other => other,
        })?;
        let labels = scores.chunks(classes.len()).map(|row| classes[winner(row)].clone()).collect();
        Ok(Labelling { labels, classes, report: scores.report().clone(), scores: scores.into_signal() })
    }
}

/// The distinct labels in order of first appearance, and the place among them of each label that is known.
pub(crate) fn numbered<L: Clone + Eq + Hash>(
    known: &[Option<L>],
    vertices: usize,
) -> Result<(Vec<L>, Vec<Option<usize>>), TaskError> {
    if known.len() != vertices {
        return Err(TaskError::LabelCount { found: known.len(), vertices });
    }
    let classes = known.iter().flatten().unique().cloned().collect_vec();
    if classes.is_empty() {
        return Err(TaskError::NoLabels);
    }
    if classes.len() > MAX_SCORES / vertices {
        return Err(TaskError::TooManyClasses { classes: classes.len(), vertices, limit: MAX_SCORES });
    }
    let numbers: HashMap<&L, usize> = classes.iter().zip(0..).collect();
    let known = known.iter().map(|label| label.as_ref().map(|label| numbers[label])).collect();
    Ok((classes, known))
}

/// The first class with the highest score.
pub(crate) fn winner(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |best, class| if scores[class] > scores[best] { class } else { best })
}

/// A label for every vertex, from [`Tikhonov::label`] or [`spread_labels`](crate::spread_labels).
///
/// `V` is what a vertex gets: one of the classes `L`, or an `Option<L>` if some vertices may be out of reach.
#[derive(Clone, Debug)]
pub struct Labelling<L, const D: usize, V = L> {
    pub(crate) labels: Vec<V>,
    pub(crate) classes: Vec<L>,
    pub(crate) scores: Vec<f64>,
    pub(crate) report: Report,
}

impl<L, const D: usize, V> Labelling<L, D, V> {
    /// The label of each vertex.
    pub fn labels(&self) -> &[V] {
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
        &self.report
    }
}
