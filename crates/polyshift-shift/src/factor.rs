use polyshift_graph::{Graph, SparseMatrix};
use polyshift_kernel::{Action, ShiftKind, Stored};
use polyshift_poly::Interval;

use crate::spectrum::{ClosedForm, Provenance, degree_bounds};

/// One shift of a family, on its own vertices, with what is known of its spectrum.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) action: Action,
    pub(crate) bounds: Interval,
    pub(crate) provenance: Provenance,
    pub(crate) closed_form: Option<ClosedForm>,
    pub(crate) longest_row: usize,
}

impl Factor {
    pub(crate) fn of_graph(graph: &Graph, kind: ShiftKind) -> Self {
        let degrees = if kind == ShiftKind::Adjacency { Vec::new() } else { graph.degrees() };
        // On a regular graph the two are the same matrix, and the symmetric one needs no special care.
        let regular = || degrees.windows(2).all(|pair| pair[0] == pair[1]);
        let kind = if kind == ShiftKind::RandomWalk && regular() { ShiftKind::Normalized } else { kind };
        Self::of_stored(Stored::new(graph.matrix().clone(), kind, degrees), ClosedForm::of_graph(graph, kind))
    }

    pub(crate) fn of_matrix(matrix: SparseMatrix) -> Self {
        let closed_form = ClosedForm::recognise(&matrix, ShiftKind::Adjacency);
        Self::of_stored(Stored::new(matrix, ShiftKind::Adjacency, Vec::new()), closed_form)
    }

    fn of_stored(stored: Stored, closed_form: Option<ClosedForm>) -> Self {
        let longest_row = stored.longest_row();
        let (bounds, provenance) = match &closed_form {
            Some(form) => (form.bounds(), Provenance::Exact),
            None => (degree_bounds(&stored, longest_row), Provenance::Proven),
        };
        Self { action: Action::Stored(stored), bounds, provenance, closed_form, longest_row }
    }

    /// Every Laplacian has the eigenvalue 0.
    pub(crate) fn is_laplacian(&self) -> bool {
        self.action.stored().is_some_and(|stored| stored.kind != ShiftKind::Adjacency)
    }

    /// The condition number of the diagonal similarity that makes the shift symmetric.
    pub(crate) fn distortion(&self) -> f64 {
        self.action.metric().map_or(1.0, |weights| {
            let least = weights.iter().copied().fold(f64::INFINITY, f64::min);
            let largest = weights.iter().copied().fold(0.0, f64::max);
            (largest.sqrt() / least.sqrt() * (1.0 + (self.longest_row + 4) as f64 * f64::EPSILON)).max(1.0)
        })
    }
}
