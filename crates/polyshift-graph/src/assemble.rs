//! Unordered entries into sorted rows, in linear time and in parallel.
//!
//! Entries are first dealt into bands of consecutive rows, so that the scatter within a band stays
//! in cache. Every step is stable: repeats meet in the caller's order for any number of threads.

use rayon::prelude::*;

use crate::GraphError;
use crate::limits::{check_entries, check_vertices};
use crate::memory::{Grow, OutOfMemory, check_room, filled, with_room};

const MAX_BANDS: usize = 256;
const MIN_BAND_ROWS: usize = 1024;
const MIN_CHUNK: usize = 1 << 16;

/// Row, column and value. The value is `()` where every entry is 1.
pub(crate) type Entry<V> = (u32, u32, V);

/// Whether an entry also stands for its mirror image.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mirror {
    No,
    Yes,
}

/// Compressed rows with sorted, distinct columns.
pub(crate) struct Rows<V> {
    pub offsets: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<V>,
}

/// Checks the size and the indices, and narrows the indices to 32 bits.
pub(crate) fn collect<V>(
    size: usize,
    entries: impl IntoIterator<Item = (usize, usize, V)>,
) -> Result<Vec<Entry<V>>, GraphError> {
    check_vertices(size)?;
    let entries = entries.into_iter();
    check_entries(entries.size_hint().0)?;
    let mut narrow = with_room(entries.size_hint().0)?;
    for (row, column, value) in entries {
        if row >= size || column >= size {
            return Err(GraphError::OutOfRange { row, column, size });
        }
        check_entries(narrow.len() + 1)?;
        narrow.try_push((row as u32, column as u32, value))?;
    }
    Ok(narrow)
}

/// Sorts entries into rows. `merge(row, column, kept, next)` combines repeats.
pub(crate) fn assemble<V: Copy + Default + Send + Sync>(
    size: usize,
    entries: Vec<Entry<V>>,
    mirror: Mirror,
    merge: impl Fn(usize, usize, V, V) -> Result<V, GraphError> + Sync,
) -> Result<Rows<V>, GraphError> {
    let band_rows = size.div_ceil(MAX_BANDS).next_power_of_two().max(MIN_BAND_ROWS);
    let band_count = size.div_ceil(band_rows);
    let chunk = entries.len().div_ceil(rayon::current_num_threads()).max(MIN_CHUNK);
    let dealt: Result<Vec<_>, _> =
        entries.par_chunks(chunk).map(|entries| deal(entries, mirror, band_rows.ilog2(), band_count)).collect();
    drop(entries);

    let mut bands = vec![Vec::new(); band_count];
    for piles in dealt? {
        bands.iter_mut().zip(piles).for_each(|(band, pile)| band.push(pile));
    }
    let bands: Vec<_> = bands
        .into_par_iter()
        .enumerate()
        .map(|(index, piles)| {
            let first = index * band_rows;
            sort_band(first, band_rows.min(size - first), &piles, &merge)
        })
        .collect();
    concatenate(size, bands.into_iter().collect::<Result<_, _>>()?)
}

fn deal<V: Copy>(
    entries: &[Entry<V>],
    mirror: Mirror,
    band_bits: u32,
    band_count: usize,
) -> Result<Vec<Vec<Entry<V>>>, OutOfMemory> {
    let band = |row: u32| (row >> band_bits) as usize;
    let mut counts = vec![0; band_count];
    for &(row, column, _) in entries {
        counts[band(row)] += 1;
        counts[band(column)] += usize::from(mirror == Mirror::Yes);
    }
    let mut piles: Vec<_> = counts.into_iter().map(with_room).collect::<Result<_, _>>()?;
    for &(row, column, value) in entries {
        piles[band(row)].push((row, column, value));
        if mirror == Mirror::Yes && row != column {
            piles[band(column)].push((column, row, value));
        }
    }
    Ok(piles)
}

fn sort_band<V: Copy + Default>(
    first: usize,
    rows: usize,
    piles: &[Vec<Entry<V>>],
    merge: impl Fn(usize, usize, V, V) -> Result<V, GraphError>,
) -> Result<Rows<V>, GraphError> {
    let mut cursors = filled(0, rows)?;
    piles.iter().flatten().for_each(|entry| cursors[entry.0 as usize - first] += 1);
    let mut total = 0;
    for cursor in &mut cursors {
        total += std::mem::replace(cursor, total);
    }
    let mut scattered = filled((0, V::default()), total)?;
    piles.iter().flatten().for_each(|&(row, column, value)| {
        let cursor = &mut cursors[row as usize - first];
        scattered[*cursor] = (column, value);
        *cursor += 1;
    });

    let mut band = Rows::with_capacity(rows, total)?;
    let mut start = 0;
    for (row, end) in (first..).zip(cursors) {
        let entries = &mut scattered[start..end];
        if entries.len() > MIN_CHUNK {
            // A stable sort takes a buffer of its own.
            check_room::<(u32, V)>(entries.len())?;
        }
        entries.sort_by_key(|entry| entry.0);
        for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
            let (column, mut value) = repeats[0];
            for next in &repeats[1..] {
                value = merge(row, column as usize, value, next.1)?;
            }
            band.push(column, value);
        }
        band.end_row();
        start = end;
    }
    Ok(band)
}

fn concatenate<V>(size: usize, bands: Vec<Rows<V>>) -> Result<Rows<V>, GraphError> {
    let total = bands.iter().map(|band| band.columns.len()).sum();
    check_entries(total)?;
    let mut all = Rows::with_capacity(size, total)?;
    for band in bands {
        let base = all.columns.len();
        all.offsets.extend(band.offsets[1..].iter().map(|end| base + end));
        all.columns.extend(band.columns);
        all.values.extend(band.values);
    }
    Ok(all)
}

impl<V> Rows<V> {
    pub(crate) fn with_capacity(rows: usize, entries: usize) -> Result<Self, OutOfMemory> {
        let mut offsets = with_room(rows + 1)?;
        offsets.push(0);
        Ok(Self { offsets, columns: with_room(entries)?, values: with_room(entries)? })
    }

    pub(crate) fn push(&mut self, column: u32, value: V) {
        self.columns.push(column);
        self.values.push(value);
    }

    pub(crate) fn end_row(&mut self) {
        self.offsets.push(self.columns.len());
    }
}

impl<V: Copy + Default + PartialEq> Rows<V> {
    /// Removes stored zeros in place.
    pub(crate) fn drop_zeros(&mut self) {
        if !self.values.contains(&V::default()) {
            return;
        }
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.offsets[1..] {
            for at in start..*end {
                if self.values[at] != V::default() {
                    self.columns[kept] = self.columns[at];
                    self.values[kept] = self.values[at];
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept);
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }
}
