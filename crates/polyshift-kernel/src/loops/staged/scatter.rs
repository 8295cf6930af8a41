//! The loops that add up a list of entries.

use itertools::izip;

use crate::loops::cache::{CACHE_LINE, prefetch, read_ahead};
use crate::loops::simd::{add_scaled, window};
use crate::loops::{Real, vectorized};

/// An entry holds the offset of its column above that of its row, in so many bits each.
pub(super) const BITS: u32 = 16;
/// Narrow entries are taken in groups.
const GROUP: usize = 8;
/// Wide vertices are fetched so many bytes ahead, and so many entries at least and at most.
const AHEAD: (usize, [usize; 2]) = (8 << 10, [4, 64]);

/// With their values, unless all are 1.
type Entries<'a, T> = (&'a [u32], Option<&'a [T]>);

/// sums[row] += value·source[column] for each entry.
///
/// # Safety
/// `source` must hold a stride of values for every column, and `sums` for every row.
pub(super) unsafe fn scatter<T: Real>(entries: Entries<'_, T>, stride: usize, source: &[T], sums: &mut [T]) {
    // SAFETY: the caller vouches for the slices, and each loop is given its own stride.
    unsafe {
        match stride {
            1 => narrow::<1, T>(entries, source, sums),
            2 => narrow::<2, T>(entries, source, sums),
            4 => wide::<4, 1, T>(entries, stride, source, sums),
            8 => wide::<8, 1, T>(entries, stride, source, sums),
            16 => wide::<16, 1, T>(entries, stride, source, sums),
            24 => wide::<8, 3, T>(entries, stride, source, sums),
            32 => wide::<16, 2, T>(entries, stride, source, sums),
            40 => wide::<8, 5, T>(entries, stride, source, sums),
            48 => wide::<16, 3, T>(entries, stride, source, sums),
            _ => wide::<1, 0, T>(entries, stride, source, sums),
        }
    }
}

#[inline(always)]
fn row(entry: u32) -> usize {
    (entry & ((1 << BITS) - 1)) as usize
}

#[inline(always)]
fn column(entry: u32) -> usize {
    (entry >> BITS) as usize
}

/// # Safety
/// As for [`scatter`], with a stride of `N`.
unsafe fn narrow<const N: usize, T: Real>((entries, values): Entries<'_, T>, source: &[T], sums: &mut [T]) {
    vectorized(
        #[inline(always)]
        move || {
            let (source, sums) = (source.as_ptr().cast::<[T; N]>(), sums.as_mut_ptr().cast::<[T; N]>());
            // SAFETY: the caller vouches for the column. A single value is read as volatile only to keep the compiler from
            // forming a gather instruction, which is slower.
            let read = |entry: u32| unsafe {
                let vertex = source.add(column(entry));
                if N == 1 { [vertex.cast::<T>().read_volatile(); N] } else { vertex.read() }
            };
            // SAFETY: the caller vouches for the row, and the two slices cannot overlap.
            let add =
                |entry: u32, value: T, read: [T; N]| add_scaled(unsafe { &mut *sums.add(row(entry)) }, value, &read);
            // With a group's reads first, none of them waits for a store.
            let add_group = |entries: &[u32; GROUP], values: &[T; GROUP]| {
                let mut reads = [[T::default(); N]; GROUP];
                izip!(&mut reads, read_ahead(entries)).for_each(|(out, &entry)| *out = read(entry));
                izip!(entries, values, reads).for_each(|(&entry, &value, read)| add(entry, value, read));
            };
            let (groups, rest) = entries.as_chunks::<GROUP>();
            if let Some((values, last)) = values.map(<[T]>::as_chunks::<GROUP>) {
                for (entries, values) in groups.iter().zip(values) {
                    add_group(entries, read_ahead(values));
                }
                izip!(rest, last).for_each(|(&entry, &value)| add(entry, value, read(entry)));
            } else {
                for entries in groups {
                    add_group(entries, &[T::nearest(1.0); GROUP]);
                }
                rest.iter().for_each(|&entry| add(entry, T::nearest(1.0), read(entry)));
            }
        },
    );
}

/// A loop that knows its stride, as `PARTS` times `N` lanes, is a third faster. With no parts it takes any stride.
///
/// # Safety
/// As for [`scatter`]. `PARTS` times `N` must be the stride or 0.
unsafe fn wide<const N: usize, const PARTS: usize, T: Real>(
    (entries, values): Entries<'_, T>,
    stride: usize,
    source: &[T],
    sums: &mut [T],
) {
    vectorized(
        #[inline(always)]
        move || {
            let stride = if PARTS == 0 { stride } else { PARTS * N };
            let bytes = stride * size_of::<T>();
            let ahead = (AHEAD.0 / bytes).clamp(AHEAD.1[0], AHEAD.1[1]);
            let fetch = |&entry: &u32| {
                let vertex = source.as_ptr().wrapping_add(column(entry) * stride).cast::<u8>();
                (0..bytes.div_ceil(CACHE_LINE)).for_each(|line| prefetch(vertex.wrapping_add(line * CACHE_LINE)));
            };
            entries.iter().take(ahead).for_each(fetch);
            for (at, &entry) in entries.iter().enumerate() {
                entries.get(at + ahead).into_iter().for_each(fetch);
                let [row, column] = [row(entry) * stride, column(entry) * stride];
                // SAFETY: the caller vouches for the row and the column.
                let (sum, vertex) = unsafe {
                    (sums.get_unchecked_mut(row..row + stride), source.get_unchecked(column..column + stride))
                };
                let value = values.map_or(T::nearest(1.0), |values| values[at]);
                if PARTS == 0 {
                    add_line(sum, value, vertex);
                }
                for part in 0..PARTS {
                    // As a copy, it cannot overlap the source, and the loop is vectorized.
                    let mut lanes: [T; N] = *window(sum, part * N);
                    add_scaled(&mut lanes, value, window(vertex, part * N));
                    sum[part * N..][..N].copy_from_slice(&lanes);
                }
            }
        },
    );
}

#[inline(always)]
fn add_line<T: Real>(sum: &mut [T], value: T, vertex: &[T]) {
    for (sum, &lane) in sum.iter_mut().zip(vertex) {
        *sum += value * lane;
    }
}
