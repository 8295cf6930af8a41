//! Operators for the tests of this module.

use polyshift_graph::{Graph, GraphError};

use super::{Arrangement, Operators};
use crate::{Action, ShiftKind, Stored};

pub(super) fn single(shift: Stored) -> Operators {
    Operators::new(vec![Action::Stored(shift)], Arrangement::Product)
}

pub(super) fn normalized(graph: Result<Graph, GraphError>) -> Operators {
    let graph = graph.unwrap();
    single(Stored::new(graph.matrix().clone(), ShiftKind::Normalized))
}

pub(super) fn product(first: &Operators, second: &Operators) -> Operators {
    Operators::new([first.actions(), second.actions()].concat(), Arrangement::Product)
}
