//! Vertex orders that suit the kernels.

use rayon::prelude::*;

use crate::Stored;
use crate::loops::zeros;

/// A neighbour further away in memory than this has probably left the core's own caches.
const NEAR_BYTES: usize = 256 << 10;
const SAMPLED_ROWS: usize = 1024;
/// A search is abandoned when one vertex in this many is waiting in its queue.
const WIDEST_LEVEL: usize = 4;
/// Rows are sorted within windows of this many, or of a divisor.
pub(super) const WIDEST_WINDOW: usize = 4096;

/// Whether enough neighbours lie far apart, at `bytes` per vertex, for reordering to pay.
pub(super) fn is_scattered(shift: &Stored, bytes: usize) -> bool {
    stays_scattered(shift, &[], bytes)
}

/// The same, with each vertex at its `place`.
pub(super) fn stays_scattered(shift: &Stored, place: &[u32], bytes: usize) -> bool {
    let at = |vertex: usize| place.get(vertex).map_or(vertex, |&at| at as usize);
    let (mut far, mut all) = (0, 0);
    for row in (0..shift.size()).step_by((shift.size() / SAMPLED_ROWS) | 1) {
        let columns = &shift.matrix.columns()[shift.span(row)];
        far += columns
            .iter()
            .filter(|&&column| at(row).abs_diff(at(column as usize)).saturating_mul(bytes) > NEAR_BYTES)
            .count();
        all += columns.len();
    }
    5 * far > all
}

/// Cuthill and McKee's order, without its sorting: each component in breadth-first order.
///
/// It gives up, early, on a graph whose levels are a large share of it: no order keeps those neighbours close.
pub(super) fn breadth_first(shift: &Stored) -> Option<Vec<u32>> {
    let (vertices, columns) = (shift.size(), shift.matrix.columns());
    // One bit a vertex keeps this table in the cache for ten million of them.
    let mut seen = zeros::<u64>(vertices.div_ceil(64));
    let mut is_new = |vertex: usize| {
        let (word, bit) = (&mut seen[vertex / 64], 1 << (vertex % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    };
    // One spare place lets a neighbour be written before it is known to be new, which avoids a branch.
    let mut order = zeros(vertices + 1);
    let (mut next, mut found) = (0, 0);
    for root in 0..vertices {
        order[found] = root as u32;
        found += usize::from(is_new(root));
        while next < found {
            shift.read_ahead(&order[..found], next);
            for &column in &columns[shift.span(order[next] as usize)] {
                order[found] = column;
                found += usize::from(is_new(column as usize));
            }
            next += 1;
            if found - next > vertices / WIDEST_LEVEL {
                return None;
            }
        }
    }
    order.truncate(vertices);
    Some(order)
}

/// Breadth-first balls of `size` vertices, each grown from the edge of an earlier one. When a vertex has many values,
/// whole levels of one search outgrow the cache, but a ball and its rim do not.
pub fn clustered(shift: &Stored, size: usize) -> Vec<u32> {
    let vertices = shift.size();
    let (mut placed, mut order) = (vec![false; vertices], Vec::with_capacity(vertices));
    let (mut rim, mut roots) = (std::collections::VecDeque::new(), 0..vertices as u32);
    while let Some(seed) = rim.pop_front().or_else(|| roots.next()) {
        let (mut next, full) = (order.len(), order.len() + size);
        if !std::mem::replace(&mut placed[seed as usize], true) {
            order.push(seed);
        }
        while let Some(&vertex) = order.get(next) {
            shift.read_ahead(&order, next);
            for &column in &shift.matrix.columns()[shift.span(vertex as usize)] {
                match (placed[column as usize], order.len() < full) {
                    (true, _) => {}
                    (false, true) => {
                        placed[column as usize] = true;
                        order.push(column);
                    }
                    (false, false) => rim.push_back(column),
                }
            }
            next += 1;
        }
    }
    order
}

/// Brings rows of equal length together within each window, which keeps neighbours close and branches predictable.
pub(super) fn sort_windows(shift: &Stored, order: &mut [u32], window: usize) {
    let windows = order.par_chunks_mut(window).with_min_len((1_usize << 14).div_ceil(window));
    windows.for_each_init(Vec::new, |copy: &mut Vec<(usize, u32)>, rows| {
        // Rows are counted into place, but for the few long ones, which share the last class.
        const LONG: usize = 63;
        let mut next = [0; LONG + 2];
        copy.clear();
        copy.extend(rows.iter().map(|&row| (shift.span(row as usize).len().min(LONG), row)));
        copy.iter().for_each(|&(class, _)| next[class + 1] += 1);
        (1..next.len()).for_each(|class| next[class] += next[class - 1]);
        let long = next[LONG];
        for &(class, row) in copy.iter() {
            rows[next[class]] = row;
            next[class] += 1;
        }
        rows[long..].sort_by_key(|&row| shift.span(row as usize).len());
    });
}

pub(super) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut place = zeros(order.len());
    // An order that moves vertices only within their windows is inverted by all threads.
    const STRETCH: usize = 8 * WIDEST_WINDOW;
    let stretches = place.par_chunks_mut(STRETCH).zip(order.par_chunks(STRETCH)).enumerate();
    let is_done = stretches.all(|(index, (place, order)): (_, (&mut [u32], _))| {
        let first = (index * STRETCH) as u32;
        let put = |(vertex, at): (&u32, u32)| place.get_mut(vertex.wrapping_sub(first) as usize).map(|out| *out = at);
        order.iter().zip(first..).try_for_each(put).is_some()
    });
    if !is_done {
        order.iter().zip(0..).for_each(|(&vertex, at)| place[vertex as usize] = at);
    }
    place
}
