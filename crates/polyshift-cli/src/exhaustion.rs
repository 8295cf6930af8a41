//! The end of a run that is refused memory where no error can be returned.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use polyshift::graph::OutOfMemory;
use polyshift::shift::machine::LastResort;

#[global_allocator]
static ALLOCATOR: LastResort = LastResort(give_up);
static AS_JSON: AtomicBool = AtomicBool::new(false);

/// Notes how to report, and sets up standard output while there is memory for its buffer.
pub(crate) fn prepare(as_json: bool) {
    AS_JSON.store(as_json, Ordering::Relaxed);
    let _ = io::stdout().flush();
}

/// Prints what a `Summary` of this failure would, without allocating.
extern "C" fn give_up(bytes: usize) -> ! {
    static ENDING: AtomicBool = AtomicBool::new(false);
    if ENDING.swap(true, Ordering::Relaxed) {
        // Another thread is about to end the process.
        std::thread::sleep(Duration::from_secs(10));
        std::process::abort();
    }
    let error = OutOfMemory::of::<u8>(bytes);
    if AS_JSON.load(Ordering::Relaxed) {
        let _ = writeln!(io::stdout(), r#"{{"failure":{{"kind":"input","message":"{error}"}}}}"#);
    }
    let _ = writeln!(io::stderr(), "error: {error}");
    std::process::exit(1)
}
