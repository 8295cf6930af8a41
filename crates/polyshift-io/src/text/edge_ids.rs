//! The ids of an edge list into vertex numbers: integers ascending, names sorted.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::number::is_number;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::{Ids, whole_number};
use crate::limits::check_sides;

/// The ends of every edge, in the order of the file.
pub(super) type Pairs = Vec<[u32; 2]>;

/// The value of an id that is spelled in the one plain way, so that its text can be forgotten.
pub(super) fn plain_integer(id: &str) -> Option<i64> {
    match id.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => id.parse().ok(),
        _ => None,
    }
}

pub(super) fn number_integers(pieces: &[Vec<[i64; 2]>]) -> Result<(Ids, usize, Pairs)> {
    let all = || pieces.iter().flat_map(|piece| piece.as_flattened()).copied();
    let (least, greatest) = all().fold((i64::MAX, i64::MIN), |(a, b), id| (a.min(id), b.max(id)));
    let edges: usize = pieces.iter().map(Vec::len).sum();
    let (ids, pairs) = if greatest.abs_diff(least) < 4 * edges as u64 {
        let place = |id: i64| id.abs_diff(least) as usize;
        let mut is_used = vec![false; place(greatest) + 1];
        all().for_each(|id| is_used[place(id)] = true);
        let ids = (least..=greatest).filter(|&id| is_used[place(id)]).collect_vec();
        let mut vertex_of = vec![0; is_used.len()];
        ids.iter().zip(0..).for_each(|(&id, vertex)| vertex_of[place(id)] = vertex);
        let pairs = renumber(pieces, |_, id| vertex_of[place(id)]);
        (ids, pairs)
    } else {
        let mut ids = all().collect_vec();
        ids.par_sort_unstable();
        ids.dedup();
        ids.shrink_to_fit();
        let vertex_of: HashMap<i64, u32> = ids.iter().copied().zip(0..).collect();
        let pairs = renumber(pieces, |_, id| vertex_of[&id]);
        (ids, pairs)
    };
    let count = ids.len();
    check_sides(count, count)?;
    Ok((Ids::Integers(ids), count, pairs))
}

/// The names met in one piece of a file, each with a number of its own.
#[derive(Default)]
pub(super) struct Names<'a> {
    met: Vec<Cow<'a, str>>,
    /// A short name is its own key, padded with NULs, which saves a cache miss in the text.
    short: HashMap<[u8; 12], u32>,
    long: HashMap<Cow<'a, str>, u32>,
}

impl<'a> Names<'a> {
    pub(super) fn number(&mut self, name: Cow<'a, str>) -> u32 {
        let next = self.met.len() as u32;
        let mut key = [0; _];
        let number = if let Some(start) = key.get_mut(..name.len()) {
            start.copy_from_slice(name.as_bytes());
            *self.short.entry(key).or_insert(next)
        } else {
            *self.long.entry(name.clone()).or_insert(next)
        };
        if number == next {
            self.met.push(name);
        }
        number
    }
}

/// Ids that are all whole numbers, however spelled, go by value unless `as_text`. `locate` puts
/// an error on the first line that has a given id.
pub(super) fn number_names(
    tables: &[Names<'_>],
    pieces: &[Vec<[u32; 2]>],
    as_text: bool,
    locate: impl Fn(FileError, &str) -> FileError,
) -> Result<(Ids, usize, Pairs)> {
    let met = tables.iter().enumerate().flat_map(|(piece, table)| {
        table.met.iter().zip(0..).map(move |(name, number): (_, u32)| (None, &**name, piece, number))
    });
    let mut met = met.collect_vec();
    let numeric = !as_text && met.iter().all(|entry| whole_number(entry.1).is_some());
    if numeric {
        met.par_iter_mut().for_each(|entry| entry.0 = whole_number(entry.1));
    }
    met.par_sort_unstable();
    if let Some(stray) = stray_id(met.iter().map(|entry| entry.1).dedup()).filter(|_| !as_text) {
        let error = fault!(
            Ambiguous,
            "the vertex {} is not a whole number, among ids that are numbers; correct it, choose \
             the columns with --graph-columns, or pass --text-ids if the ids are names",
            quote(stray)
        );
        return Err(locate(error, stray));
    }

    let mut vertex_of = tables.iter().map(|table| vec![0; table.met.len()]).collect_vec();
    let mut names = Vec::new();
    for same in met.chunk_by(|a, b| if numeric { a.0 == b.0 } else { a.1 == b.1 }) {
        let (first, last) = (same[0].1, same[same.len() - 1].1);
        if first != last && same.iter().any(|entry| is_padded(entry.1)) {
            let error = fault!(
                Ambiguous,
                "the ids {} and {} may be one vertex or two; spell them alike, or pass \
                 --text-ids to keep them apart",
                quote(first),
                quote(last)
            );
            return Err(locate(error, first));
        }
        same.iter().for_each(|&(.., piece, number)| vertex_of[piece][number as usize] = names.len() as u32);
        names.push(match same[0].0 {
            Some(value) if !is_padded(first) => value.to_string(),
            _ => first.to_owned(),
        });
    }
    let count = names.len();
    check_sides(count, count)?;
    let pairs = renumber(pieces, |piece, number| vertex_of[piece][number as usize]);
    Ok((Ids::Names { names, numeric, ordered: numeric }, count, pairs))
}

/// An id that is not a whole number, if at least two thirds of the ids are numbers.
fn stray_id<'a>(mut ids: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let balance: i64 = ids.clone().map(|id| if is_number(id) { 1 } else { -2 }).sum();
    ids.find(|id| balance >= 0 && whole_number(id).is_none())
}

fn is_padded(id: &str) -> bool {
    matches!(id.as_bytes(), [b'0', b'0'..=b'9', ..])
}

fn renumber<T: Copy + Sync>(pieces: &[Vec<[T; 2]>], vertex: impl Fn(usize, T) -> u32 + Sync) -> Pairs {
    let mut pairs = Vec::with_capacity(pieces.iter().map(Vec::len).sum());
    for (index, piece) in pieces.iter().enumerate() {
        pairs.par_extend(piece.par_iter().with_min_len(1 << 14).map(|ends| ends.map(|id| vertex(index, id))));
    }
    pairs
}
