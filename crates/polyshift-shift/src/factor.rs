use itertools::Itertools;
use polyshift_graph::{Graph, SparseMatrix};
use polyshift_kernel::{Action, ShiftKind, Stored};
use polyshift_poly::{Interval, Locus};

use crate::spectrum::{ClosedForm, Provenance, Reach, degree_bounds};

/// One shift of a family, on its own vertices, with what is known of its spectrum.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) action: Action,
    pub(crate) bounds: Interval,
    pub(crate) provenance: Provenance,
    pub(crate) closed_form: Option<ClosedForm>,
    pub(crate) longest_row: usize,
    /// Only for a shift that is not Hermitian, whose `bounds` are then those of the real parts.
    pub(crate) reach: Option<Reach>,
}

impl Factor {
    pub(crate) fn of_graph(graph: &Graph, kind: ShiftKind) -> Self {
        let stored = Stored::new(graph.matrix().clone(), kind);
        let closed_form = ClosedForm::of_graph(graph, stored.kind);
        Self::of_stored(stored, closed_form)
    }

    pub(crate) fn of_matrix(matrix: SparseMatrix) -> Self {
        let closed_form = ClosedForm::recognise(&matrix, ShiftKind::Adjacency);
        Self::of_stored(Stored::new(matrix, ShiftKind::Adjacency), closed_form)
    }

    pub(crate) fn of_any_matrix(matrix: SparseMatrix) -> Self {
        if matrix.check_hermitian().is_ok() {
            return Self::of_matrix(matrix);
        }
        let (reach, stored) = (Reach::of_matrix(&matrix), Stored::new(matrix, ShiftKind::Adjacency));
        let provenance = if matches!(reach.locus, Locus::Points(_)) { Provenance::Exact } else { Provenance::Proven };
        let longest_row = stored.longest_row();
        Self::reaching(Action::Stored(stored), reach, provenance, longest_row)
    }

    pub(crate) fn reaching(action: Action, reach: Reach, provenance: Provenance, longest_row: usize) -> Self {
        Self { action, bounds: reach.interval(), provenance, closed_form: None, longest_row, reach: Some(reach) }
    }

    fn of_stored(stored: Stored, closed_form: Option<ClosedForm>) -> Self {
        let longest_row = stored.longest_row();
        let (bounds, provenance) = match &closed_form {
            Some(form) => (form.bounds(), Provenance::Exact),
            None => (degree_bounds(&stored, longest_row), Provenance::Proven),
        };
        Self { action: Action::Stored(stored), bounds, provenance, closed_form, longest_row, reach: None }
    }

    /// Every Laplacian has the eigenvalue 0.
    pub(crate) fn is_laplacian(&self) -> bool {
        self.action.stored().is_some_and(|stored| stored.kind != ShiftKind::Adjacency)
    }

    /// The condition number of the diagonal similarity that makes the shift symmetric.
    pub(crate) fn distortion(&self) -> f64 {
        let walk = self.action.stored().filter(|stored| stored.kind == ShiftKind::RandomWalk);
        let ends = walk.and_then(|walk| walk.roots().flatten().minmax().into_option());
        ends.map_or(1.0, |(least, largest)| largest / least * (1.0 + (self.longest_row + 8) as f64 * f64::EPSILON))
    }
}
