use rayon::prelude::*;

/// How a vector is cut into tasks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chunks {
    pub(crate) size: usize,
    pub(crate) parallel: bool,
}

impl Chunks {
    /// Calls `task` with the position and contents of each chunk.
    pub(crate) fn for_each<T: Send>(self, values: &mut [T], task: impl Fn(usize, &mut [T]) + Send + Sync) {
        let task = |(index, chunk)| task(index * self.size, chunk);
        if self.parallel {
            // Chunks with hubs take many times as long as others, so any one may be stolen.
            values.par_chunks_mut(self.size).with_max_len(1).enumerate().for_each(task);
        } else {
            values.chunks_mut(self.size).enumerate().for_each(task);
        }
    }
}

/// The distance between two positions that are `offset` apart on a ring of `ring` values.
pub(super) fn around(offset: usize, ring: usize) -> usize {
    offset.min(ring.saturating_sub(offset))
}
