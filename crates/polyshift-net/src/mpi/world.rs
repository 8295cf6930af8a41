use std::cell::Cell;
use std::fmt::Display;
use std::mem::ManuallyDrop;

use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Equivalence, Root};

use super::{MpiError, Traffic};

/// The exit code of a Rust program that panics.
const PANICKED: i32 = 101;

/// A private copy of the user's communicator, so that their messages and ours never meet, with the collective
/// operations that the rest of the module needs.
pub(super) struct World {
    pub(super) communicator: SimpleCommunicator,
    pub(super) rank: usize,
    pub(super) size: usize,
    pub(super) traffic: Cell<Traffic>,
}

impl World {
    pub(super) fn new(communicator: &impl Communicator) -> Self {
        respect_thread_level();
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        Self { communicator: communicator.duplicate(), rank, size, traffic: Cell::default() }
    }

    /// Succeeds on every rank or on none. A rank that failed keeps its own error, and the others get the first one.
    pub(super) fn agree<T, E: Display + From<MpiError>>(&self, result: Result<T, E>) -> Result<T, E> {
        let [rank] = self.reduced([if result.is_ok() { self.size } else { self.rank }], SystemOperation::min());
        if rank == self.size {
            return result;
        }
        let mut text = result.as_ref().err().map(ToString::to_string).unwrap_or_default().into_bytes();
        let mut length = [text.len()];
        self.broadcast(rank, &mut length);
        text.resize(length[0], 0);
        self.broadcast(rank, &mut text);
        result?;
        Err(MpiError::OnRank { rank, message: String::from_utf8_lossy(&text).into() }.into())
    }

    /// The word that all ranks with an opinion hold; `None` if none has one.
    pub(super) fn same(&self, word: Option<u64>, what: &'static str) -> Result<Option<u64>, MpiError> {
        match self.largest(word.map_or([0; 2], |word| [word, !word])) {
            [0, 0] => Ok(None),
            [largest, inverse] if largest == !inverse => Ok(Some(largest)),
            _ => Err(MpiError::Disagreement { what }),
        }
    }

    pub(super) fn any(&self, flag: bool) -> bool {
        self.largest([u8::from(flag)]) == [1]
    }

    pub(super) fn largest<T: Equivalence + Copy, const N: usize>(&self, values: [T; N]) -> [T; N] {
        self.reduced(values, SystemOperation::max())
    }

    pub(super) fn reduced<T: Equivalence + Copy, const N: usize>(&self, own: [T; N], by: SystemOperation) -> [T; N] {
        let mut all = own;
        self.reduce(&own, &mut all, by);
        all
    }

    pub(super) fn reduce<T: Equivalence>(&self, own: &[T], all: &mut [T], by: SystemOperation) {
        self.count(|traffic| traffic.reductions += 1);
        self.communicator.all_reduce_into(own, all, by);
    }

    pub(super) fn broadcast<T: Equivalence>(&self, root: usize, values: &mut [T]) {
        self.communicator.process_at_rank(root as i32).broadcast_into(values);
    }

    pub(super) fn abort_for_panic(&self) -> ! {
        self.communicator.abort(PANICKED)
    }

    pub(super) fn count(&self, change: impl FnOnce(&mut Traffic)) {
        let mut traffic = self.traffic.get();
        change(&mut traffic);
        self.traffic.set(traffic);
    }
}

/// At `MPI_THREAD_SINGLE` a process may have just one thread. The caller then becomes the only worker of a pool of its
/// own, so that parallel loops run on it and start no other.
fn respect_thread_level() {
    if mpi::environment::threading_support() == Threading::Single && rayon::current_thread_index().is_none() {
        // The thread stays in the pool for the rest of its life.
        std::mem::forget(rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

impl Drop for World {
    fn drop(&mut self) {
        if mpi::environment::is_finalized() {
            // Freeing a communicator now would be an error, and MPI has already released it.
            let _ = ManuallyDrop::new(std::mem::replace(&mut self.communicator, SimpleCommunicator::world()));
        } else if std::thread::panicking() {
            // Unwinding would go on to finalise MPI, which waits for ranks that are waiting for this one.
            self.abort_for_panic();
        }
    }
}
