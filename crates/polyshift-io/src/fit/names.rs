//! Whether a list of labels names the vertices, misspells them, or is of another kind altogether.

use itertools::Itertools;
use polyshift_graph::memory::check_room;

use crate::Matched;
use crate::axis::Axis;
use crate::error::{Result, fault};
use crate::ids::are_made_up;
use crate::matching::{Matching, Side};

/// The place of each vertex among the labels, and then the spare labels. `None` means by position.
pub(super) type Order = Option<Vec<usize>>;

/// Labels that nearly match are an error. They go by position only if they are no attempt to name the vertices.
pub(super) fn match_labels(graph: &Axis, labels: &[impl AsRef<str>], side: Side) -> Result<Order> {
    // The table of labels, while it grows.
    check_room::<[u128; 8]>(labels.len())?;
    let exact = Matching::new(graph, labels);
    let is_unrelated = || {
        let loose = Matching::loose(graph, labels);
        let is_in_order = loose.rows().tuple_windows().all(|(a, b)| a < b);
        match side {
            Side::Rows(_) => {
                graph.ids.is_numbered() && 2 * exact.found() <= labels.len() && (!loose.has_most() || is_in_order)
            }
            Side::Columns if graph.ids.is_numbered() => !loose.has_most() || is_in_order,
            Side::Columns if graph.is_counted() => !loose.has_most() || are_made_up(labels),
            Side::Columns if graph.ids.is_numeric() => loose.found() == 0,
            Side::Columns => loose.found() == 0 && are_made_up(labels),
        }
    };
    if !exact.is_complete() && labels.len() <= graph.vertices() && is_unrelated() {
        return by_position(graph);
    }
    exact.order(graph, labels, side).map(Some)
}

/// Succeeds if the graph's file fixes the order of its vertices.
pub(super) fn by_position(graph: &Axis) -> Result<Order> {
    if graph.ids.is_ordered() {
        return Ok(None);
    }
    Err(fault!(
        Ambiguous,
        "the vertices of {} have names, such as {}, but the signal has no labels for them; add \
         them, name their column with --labels, or pass --labels none if the signal follows the \
         sorted order of the names",
        graph.title(),
        graph.ids.show(0)
    ))
}

pub(super) fn matched(order: &Order) -> Matched {
    if order.is_some() { Matched::ByName } else { Matched::ByPosition }
}

/// The labels that belong to no vertex.
pub(super) fn spare(graph: &Axis, order: &Order, labels: &[impl AsRef<str>]) -> Vec<String> {
    order.iter().flatten().skip(graph.vertices()).map(|&at| labels[at].as_ref().into()).collect()
}
