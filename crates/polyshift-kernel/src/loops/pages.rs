//! Fresh memory from the operating system. It is supplied on first touch, and far faster in huge pages.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;
use polyshift_graph::OutOfMemory;
use polyshift_graph::memory::recoverable;

use super::BLOCK;
use super::buffer::{Buffer, first_value, padded};

const HUGE_PAGE: usize = 2 << 20;

/// The values of a vector or a large table, with the alignment and the margins of a [`Buffer`].
#[derive(Debug)]
pub(crate) enum Pages<T> {
    Small(Buffer<T>),
    /// These bypass the allocator. When that reuses addresses it writes zeros to them, which takes small pages, even for a
    /// vector that is never touched.
    Huge {
        mapping: MmapMut,
        start: usize,
        len: usize,
    },
}

impl<T: Pod> Pages<T> {
    /// Scattered reads are a sixth faster from huge pages, so a large vector starts on such a page.
    pub(crate) fn try_zeros(len: usize) -> Result<Self, OutOfMemory> {
        let is_large = len * size_of::<T>() >= HUGE_PAGE / 2;
        let bytes = padded::<T>(len) * size_of::<T>() + 2 * HUGE_PAGE;
        let Some(Ok(mut mapping)) = is_large.then(|| MmapMut::map_anon(bytes)) else {
            return Buffer::try_zeros(len).map(Self::Small);
        };
        let aligned = mapping.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let start = aligned / size_of::<T>() + first_value::<T>(len);
        // The last page is huge too if half of it is used.
        ask_for_huge_pages(&mut mapping[aligned..(start + len) * size_of::<T>() + HUGE_PAGE / 2]);
        Ok(Self::Huge { mapping, start, len })
    }

    /// Value i is at i + `BLOCK`.
    pub(crate) fn with_margins(&mut self) -> &mut [T] {
        match self {
            Self::Small(buffer) => buffer.with_margins(),
            Self::Huge { mapping, start, len } => {
                &mut bytemuck::cast_slice_mut(mapping)[*start - BLOCK..*start + *len + BLOCK]
            }
        }
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Small(buffer) => buffer,
            Self::Huge { mapping, start, len } => &bytemuck::cast_slice(mapping)[*start..*start + *len],
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        let all = self.with_margins();
        let end = all.len() - BLOCK;
        &mut all[BLOCK..end]
    }
}

/// Zeros that the operating system supplies on first touch.
pub fn zeros<T: Pod>(len: usize) -> Vec<T> {
    let mut values = bytemuck::zeroed_vec(len);
    ask_for_huge_pages(&mut values);
    values
}

/// The same, for what grows with the signal.
pub(crate) fn try_zeros<T: Pod>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut values = recoverable(|| bytemuck::try_zeroed_vec(len)).map_err(|()| OutOfMemory::of::<T>(len))?;
    ask_for_huge_pages(&mut values);
    Ok(values)
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(values: &mut [T]) {
    let skip = values.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let bytes = size_of_val(values).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range lies inside `values`, and this advice changes neither contents nor access rights.
        // A refusal only leaves ordinary pages in place.
        unsafe { libc::madvise(values.as_mut_ptr().byte_add(skip).cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}
