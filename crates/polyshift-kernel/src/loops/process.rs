//! Two services of the operating system that other crates need, and that take `unsafe` code.

use std::alloc::{GlobalAlloc, Layout, System};

use polyshift_graph::memory;

/// The system's allocator, for a program that would rather end with its own message than abort.
///
/// The function is called when an allocation is refused whose caller cannot report that. It must not allocate.
pub struct LastResort(pub extern "C" fn(usize) -> !);

impl LastResort {
    #[inline]
    fn granted(&self, block: *mut u8, bytes: usize) -> *mut u8 {
        if block.is_null() && !memory::is_recoverable() {
            self.0(bytes);
        }
        block
    }
}

// SAFETY: every call goes to the system's allocator unchanged, and an `extern "C"` function cannot unwind.
unsafe impl GlobalAlloc for LastResort {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are those of the same method of `System`.
        self.granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        self.granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above, and `block` came from `System`.
        self.granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs foreign code that traps SIGABRT and SIGTERM, and then puts back the whole of both actions. Code that restores
/// them with `signal` loses their flags and masks.
#[cfg(target_os = "linux")]
pub fn keeping_signal_actions<R>(foreign: impl FnOnce() -> R) -> R {
    let saved = [libc::SIGABRT, libc::SIGTERM].map(|signal| (signal, swap_action(signal, None)));
    let result = foreign();
    for (signal, action) in saved {
        swap_action(signal, Some(&action));
    }
    result
}

/// Runs the code. Signal actions are kept on Linux only.
#[cfg(not(target_os = "linux"))]
pub fn keeping_signal_actions<R>(foreign: impl FnOnce() -> R) -> R {
    foreign()
}

#[cfg(target_os = "linux")]
fn swap_action(signal: i32, new: Option<&libc::sigaction>) -> libc::sigaction {
    // SAFETY: zeros are the default action, both pointers are valid or null, and `new` was read by this function.
    unsafe {
        let mut old = std::mem::zeroed();
        libc::sigaction(signal, new.map_or(std::ptr::null(), std::ptr::from_ref), &mut old);
        old
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn flags_survive_code_that_restores_only_the_handler() {
        let original = swap_action(libc::SIGTERM, None);
        swap_action(libc::SIGTERM, Some(&libc::sigaction { sa_flags: libc::SA_SIGINFO, ..original }));
        let has_flag = || swap_action(libc::SIGTERM, None).sa_flags & libc::SA_SIGINFO != 0;
        // SAFETY: the handler that is put back is the one that was there.
        let trap = || unsafe { libc::signal(libc::SIGTERM, libc::signal(libc::SIGTERM, libc::SIG_IGN)) };
        keeping_signal_actions(trap);
        assert!(has_flag());
        trap();
        assert!(!has_flag());
        swap_action(libc::SIGTERM, Some(&original));
    }
}
