//! Loading values before they are needed.

pub(super) const CACHE_LINE: usize = 64;

/// For values that are part of a stream: starts to load those a little further on. Processors do this themselves, but
/// not across pages, and not for as many streams as a fused step has.
#[inline(always)]
pub(crate) fn read_ahead<V: ?Sized>(values: &V) -> &V {
    const DISTANCE: usize = 2048;
    prefetch_beyond(values, DISTANCE);
    values
}

#[inline(always)]
pub(super) fn prefetch_beyond<V: ?Sized>(values: &V, bytes: usize) {
    let start = std::ptr::from_ref(values).cast::<u8>().wrapping_add(bytes);
    for line in 0..size_of_val(values).div_ceil(CACHE_LINE) {
        prefetch(start.wrapping_add(line * CACHE_LINE));
    }
}

/// Starts to load the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of every x86-64 processor.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
