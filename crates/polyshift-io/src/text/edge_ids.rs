//! The ids of an edge list into vertex numbers: integers ascending, names sorted.

use std::borrow::Cow;

use foldhash::HashMap;
use itertools::Itertools;
use polyshift_graph::OutOfMemory;
use polyshift_graph::memory::{Grow, check_room, collected, filled, recoverable, with_room};
use rayon::prelude::*;

use super::number::is_number;
use crate::edges::Pairs;
use crate::error::{FileError, Result, fault, quote};
use crate::ids::{Ids, whole_number};
use crate::limits::{STRING_BYTES, check_sides};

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
        let mut is_used = filled(false, place(greatest) + 1)?;
        all().for_each(|id| is_used[place(id)] = true);
        let ids = collected((least..=greatest).filter(|&id| is_used[place(id)]))?;
        let mut vertex_of = filled(0, is_used.len())?;
        ids.iter().zip(0..).for_each(|(&id, vertex)| vertex_of[place(id)] = vertex);
        let pairs = renumber(pieces, |_, id| vertex_of[place(id)])?;
        (ids, pairs)
    } else {
        let mut ids = with_room(2 * edges)?;
        ids.extend(all());
        ids.par_sort_unstable();
        ids.dedup();
        ids.shrink_to_fit();
        check_room::<(i64, u32)>(3 * ids.len())?;
        let vertex_of: HashMap<i64, u32> = ids.iter().copied().zip(0..).collect();
        let pairs = renumber(pieces, |_, id| vertex_of[&id])?;
        (ids, pairs)
    };
    let count = ids.len();
    check_sides(count, count)?;
    Ok((Ids::Integers(ids), count, pairs))
}

/// Names are looked up this many at a time, so that their cache misses overlap.
const BATCH: usize = 1024;

/// The names met in one piece of a file, each with a number of its own.
#[derive(Default)]
pub(super) struct Names<'a> {
    waiting: Vec<Cow<'a, str>>,
    /// The number of each name that was pushed and no longer waits.
    numbers: Vec<u32>,
    /// The distinct names, end to end, where sorting finds them in the cache.
    spellings: String,
    ends: Vec<usize>,
    /// A short name is its own key, padded with NULs, which saves a cache miss in the text.
    short: HashMap<[u8; 12], u32>,
    long: HashMap<Cow<'a, str>, u32>,
}

impl<'a> Names<'a> {
    pub(super) fn push(&mut self, name: Cow<'a, str>) -> Result<()> {
        self.waiting.push(name);
        if self.waiting.len() == BATCH { self.look_up() } else { Ok(()) }
    }

    fn make_room(&mut self) -> Result<()> {
        let (count, bytes) = (self.waiting.len(), self.waiting.iter().map(|name| name.len()).sum());
        self.numbers.make_room(count)?;
        self.ends.make_room(count)?;
        let reserve =
            || self.short.try_reserve(count).and(self.long.try_reserve(count)).and(self.spellings.try_reserve(bytes));
        Ok(recoverable(reserve)
            .map_err(|_| OutOfMemory::of::<u8>(self.spellings.len() + STRING_BYTES * self.ends.len()))?)
    }

    fn look_up(&mut self) -> Result<()> {
        self.make_room()?;
        let keys = self.waiting.iter().map(|name| padded(name)).collect_vec();
        let known = keys.iter().map(|key| self.short.get(key).copied()).collect_vec();
        for (name, key, known) in itertools::izip!(self.waiting.drain(..), keys, known) {
            let next = self.ends.len() as u32;
            let number = if name.len() <= key.len() {
                known.unwrap_or_else(|| *self.short.entry(key).or_insert(next))
            } else {
                *self.long.entry(name.clone()).or_insert(next)
            };
            if number == next {
                self.spellings.push_str(&name);
                self.ends.push(self.spellings.len());
            }
            self.numbers.push(number);
        }
        Ok(())
    }

    fn distinct(&self) -> impl Iterator<Item = &str> {
        [0].iter().chain(&self.ends).tuple_windows().map(|(&start, &end)| &self.spellings[start..end])
    }
}

/// The first `N` bytes of a name, with NULs after its end.
fn padded<const N: usize>(name: &str) -> [u8; N] {
    let (mut start, len) = ([0; N], name.len().min(N));
    start[..len].copy_from_slice(&name.as_bytes()[..len]);
    start
}

/// Ids that are all whole numbers, however spelled, go by value unless `as_text`. `locate` puts
/// an error on the first line that has a given id.
pub(super) fn number_names(
    mut tables: Vec<Names<'_>>,
    as_text: bool,
    locate: impl Fn(FileError, &str) -> FileError,
) -> Result<(Ids, usize, Pairs)> {
    tables.iter_mut().try_for_each(Names::look_up)?;
    let met = tables.iter().enumerate().flat_map(|(piece, table)| {
        table.distinct().zip(0..).map(move |(name, number): (_, u32)| (0, name, piece, number))
    });
    let mut met = collected(met)?;
    let numeric = !as_text && met.iter().all(|entry| whole_number(entry.1).is_some());
    // The start of a name settles most comparisons.
    let start = |name| i128::from(u64::from_be_bytes(padded(name)));
    met.par_iter_mut().for_each(|entry| {
        entry.0 = numeric.then(|| whole_number(entry.1)).flatten().unwrap_or_else(|| start(entry.1));
    });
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

    check_room::<u8>(met.iter().map(|entry| 2 * STRING_BYTES + entry.1.len()).sum())?;
    let mut vertex_of = tables.iter().map(|table| vec![0; table.ends.len()]).collect_vec();
    let mut names = Vec::new();
    for same in met.chunk_by(|a, b| a.0 == b.0 && (numeric || a.1 == b.1)) {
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
        names.push(if numeric && !is_padded(first) { same[0].0.to_string() } else { first.to_owned() });
    }
    let count = names.len();
    check_sides(count, count)?;
    let pieces = tables.iter().map(|table| table.numbers.as_chunks().0).collect_vec();
    let pairs = renumber(&pieces, |piece, number| vertex_of[piece][number as usize])?;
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

fn renumber<T: Copy + Sync>(pieces: &[impl AsRef<[[T; 2]]>], vertex: impl Fn(usize, T) -> u32 + Sync) -> Result<Pairs> {
    let pieces = pieces.iter().map(AsRef::as_ref);
    let mut pairs = with_room(pieces.clone().map(<[_]>::len).sum())?;
    for (index, piece) in pieces.enumerate() {
        pairs.par_extend(piece.par_iter().with_min_len(1 << 14).map(|ends| ends.map(|id| vertex(index, id))));
    }
    Ok(pairs)
}
