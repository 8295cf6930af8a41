//! Paths of fewest hops from every vertex to the nearest of some roots.

use polyshift_shift::machine::{Stored, prefetch};
use rayon::prelude::*;

const LINKS_PER_TASK: usize = 1 << 11;
/// After a level with one vertex in this many, it is faster to ask all that remain than to list the level's neighbours.
const WIDE_LEVEL: usize = 32;
const ROWS_AHEAD: usize = 8;
const NO_WAY: u32 = u32::MAX;

/// A vertex and its way to a root: its parent, or on a weighted graph the entry of its row that leads there.
type Link = [u32; 2];

pub(super) struct Forest<'a> {
    shift: &'a Stored,
    /// Level by level.
    links: Vec<Link>,
    roots: usize,
    /// No path has a larger sum of 1/weight.
    pub(super) longest: f64,
    /// An estimate of the mean of that sum, over the vertices that are not roots.
    pub(super) typical: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Listed,
    Reached,
}

impl<'a> Forest<'a> {
    /// The roots are the vertices with a mark above zero. `None` if some vertex has no path to one, or `longest` would pass
    /// the `limit`.
    pub(super) fn grow(shift: &'a Stored, marks: &[f64], limit: f64) -> Option<Self> {
        let (size, weights) = (shift.size(), shift.matrix.values());
        let mut states = Vec::from_iter(marks.iter().map(|&m| if m > 0.0 { State::Reached } else { State::Unseen }));
        // A spare place lets a vertex be written before it is known to belong, which avoids a branch.
        let mut links = vec![[0; 2]; size + 1];
        let roots = list(&states, State::Reached, &mut links);
        let (mut level, mut longest, mut typical) = (0..roots, 0.0, 0.0);
        while level.end < size {
            let (done, waiting) = links.split_at_mut(level.end);
            let is_wide = level.len() * WIDE_LEVEL >= size;
            let mut count = match is_wide {
                true => list(&states, State::Unseen, waiting),
                false => list_neighbours(shift, &done[level.clone()], &mut states, waiting),
            };
            if is_wide || weights.is_some() {
                count = attach(shift, &states, &mut waiting[..count]);
            }
            waiting[..count].iter().for_each(|link| states[link[0] as usize] = State::Reached);
            let (largest, mean) = weights.map_or((1.0, 1.0), |weights| {
                let lengths = waiting[..count].iter().map(|link| weights[link[1] as usize].recip());
                lengths.fold((0.0, 0.0), |(largest, mean), length| (length.max(largest), mean + length / count as f64))
            });
            longest += largest;
            typical += mean * (size - level.end) as f64 / (size - roots) as f64;
            level = level.end..level.end + count;
            if count == 0 || longest > limit {
                return None;
            }
        }
        links.truncate(size);
        Some(Self { shift, links, roots, longest, typical })
    }

    pub(super) fn roots(&self) -> impl ExactSizeIterator<Item = usize> {
        self.links[..self.roots].iter().map(|link| link[0] as usize)
    }

    /// Each other vertex, its parent and 1/weight between them. A vertex comes before its parent.
    pub(super) fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (columns, weights) = (self.shift.matrix.columns(), self.shift.matrix.values());
        self.links[self.roots..].iter().rev().map(move |link| {
            let [vertex, way] = link.map(|index| index as usize);
            weights.map_or((vertex, way, 1.0), |weights| (vertex, columns[way] as usize, weights[way].recip()))
        })
    }
}

/// Writes out the vertices in this state, and counts them.
fn list(states: &[State], wanted: State, out: &mut [Link]) -> usize {
    states.iter().zip(0..).fold(0, |count, (&state, vertex)| {
        out[count][0] = vertex;
        count + usize::from(state == wanted)
    })
}

/// The same for the unseen neighbours of a level, each with a parent.
fn list_neighbours(shift: &Stored, level: &[Link], states: &mut [State], out: &mut [Link]) -> usize {
    let mut count = 0;
    for (at, &[parent, _]) in level.iter().enumerate() {
        if let Some(later) = level.get(at + ROWS_AHEAD) {
            prefetch(shift.matrix.columns()[shift.span(later[0] as usize)].as_ptr());
        }
        for &vertex in &shift.matrix.columns()[shift.span(parent as usize)] {
            let state = &mut states[vertex as usize];
            out[count] = [vertex, parent];
            count += usize::from(*state == State::Unseen);
            *state = std::hint::select_unpredictable(*state == State::Unseen, State::Listed, *state);
        }
    }
    count
}

/// Gives each candidate its heaviest edge to a vertex that is reached, moves those that have one to the front, and counts them.
fn attach(shift: &Stored, states: &[State], candidates: &mut [Link]) -> usize {
    let (columns, weights) = (shift.matrix.columns(), shift.matrix.values());
    let is_reached = |column: u32| states[column as usize] == State::Reached;
    let way = |row: std::ops::Range<usize>| match weights {
        None => columns[row].iter().copied().find(|&column| is_reached(column)).unwrap_or(NO_WAY),
        Some(weights) => {
            // The bits of positive numbers are in the numbers' order.
            let key = |at: usize| weights[at].to_bits() * u64::from(is_reached(columns[at]));
            row.max_by_key(|&at| key(at)).filter(|&at| key(at) > 0).map_or(NO_WAY, |at| at as u32)
        }
    };
    candidates.par_chunks_mut(LINKS_PER_TASK).with_max_len(1).for_each(|links| {
        links.iter_mut().for_each(|link| link[1] = way(shift.span(link[0] as usize)));
    });
    (0..candidates.len()).fold(0, |found, at| {
        candidates[found] = candidates[at];
        found + usize::from(candidates[at][1] != NO_WAY)
    })
}
