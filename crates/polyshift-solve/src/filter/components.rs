//! The check that a penalty which is blind to constants is held in place on every connected component.

use polyshift_shift::Shifts;

use super::Symbol;
use crate::SolveError;

/// `anchored` says whether the diagonal is above zero at a value of a signal with so many channels.
///
/// Components are found along each axis, through the shifts that the penalty depends on; those of a product are the
/// products of these.
pub(super) fn check_anchored<const D: usize>(
    shifts: &Shifts<D>,
    penalty: &Symbol<D>,
    channels: usize,
    anchored: impl Fn(usize) -> bool,
) -> Result<(), SolveError> {
    if !shifts.spectrum().holds_origin() || penalty.evaluate([0.0; D]) != 0.0 {
        return Ok(());
    }
    let used = penalty.on(shifts.spectrum().cube())?.degrees().map(|degree| degree > 0);
    let representatives = representatives(shifts, used);
    let mut held = vec![false; representatives.len() * channels];
    for (vertex, representative) in representatives.iter().enumerate() {
        (0..channels)
            .for_each(|channel| held[representative * channels + channel] |= anchored(vertex * channels + channel));
    }
    let own = (0..representatives.len()).filter(|&vertex| representatives[vertex] == vertex);
    match itertools::iproduct!(own, 0..channels).find(|(vertex, channel)| !held[vertex * channels + channel]) {
        Some((vertex, channel)) => Err(SolveError::NoReadings { vertex, channel }),
        None => Ok(()),
    }
}

/// For each vertex, the first one that the `used` Laplacians connect it to.
pub(crate) fn representatives<const D: usize>(shifts: &Shifts<D>, used: [bool; D]) -> Vec<usize> {
    let core = shifts.core();
    let mut roots: Vec<Vec<u32>> = core.shape().iter().map(|&size| (0..size as u32).collect()).collect();
    for (shift, action) in core.actions().iter().enumerate().filter(|(shift, _)| used[*shift]) {
        let stored = action.stored().expect("only stored Laplacians hold the origin");
        let parents = &mut roots[core.axis_of(shift)];
        // A graph is connected if every vertex but the first has an earlier neighbour, which takes no search to see.
        let leads_back =
            |vertex: usize| stored.matrix.row(vertex).next().is_some_and(|link| link.0 < vertex && link.1 != 0.0);
        if (1..parents.len()).all(leads_back) {
            parents.fill(0);
            continue;
        }
        for vertex in 0..parents.len() {
            let mut own = root(parents, vertex as u32);
            for (neighbour, _) in
                stored.matrix.row(vertex).take_while(|link| link.0 < vertex).filter(|link| link.1 != 0.0)
            {
                let other = root(parents, neighbour as u32);
                parents[own.max(other) as usize] = own.min(other);
                own = own.min(other);
            }
        }
    }
    // A parent precedes its child, so one pass leads every vertex to its root.
    for parents in &mut roots {
        (0..parents.len()).for_each(|vertex| parents[vertex] = parents[parents[vertex] as usize]);
    }
    let extend = |outer: Vec<usize>, axis: &Vec<u32>| {
        outer.iter().flat_map(|outer| axis.iter().map(move |&root| outer * axis.len() + root as usize)).collect()
    };
    roots.iter().fold(vec![0], extend)
}

fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
