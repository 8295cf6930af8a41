//! Allocation that fails with an error, where the standard collections would abort the process.
//!
//! Whatever grows with the input is allocated through here, in this crate and in those above it.

use std::cell::Cell;
use std::collections::TryReserveError;
use std::fmt;

/// The system refused an allocation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct OutOfMemory {
    bytes: usize,
}

/// The message, because this is the form that `main` prints.
impl fmt::Debug for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl OutOfMemory {
    /// The refusal of `count` values of `T`.
    #[doc(hidden)]
    pub fn of<T>(count: usize) -> Self {
        Self { bytes: count.saturating_mul(size_of::<T>()) }
    }

    /// The size that was needed, besides all that was already held.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "out of memory: {} MB more could not be allocated; use a smaller or sparser graph or fewer channels, or \
             allow the process more memory",
            self.bytes.div_ceil(1_000_000)
        )
    }
}

impl std::error::Error for OutOfMemory {}

thread_local! {
    static RECOVERABLE: Cell<bool> = const { Cell::new(false) };
}

/// Runs code that reports a refused allocation by itself, as `try_reserve` and `read_to_end` do.
pub fn recoverable<R>(allocate: impl FnOnce() -> R) -> R {
    let before = RECOVERABLE.replace(true);
    let result = allocate();
    RECOVERABLE.set(before);
    result
}

/// Whether this thread is inside [`recoverable`]. An allocator that ends the program with a message asks this first.
pub fn is_recoverable() -> bool {
    RECOVERABLE.get()
}

fn attempt<T>(count: usize, reserve: impl FnOnce() -> Result<(), TryReserveError>) -> Result<(), OutOfMemory> {
    recoverable(reserve).map_err(|_| OutOfMemory::of::<T>(count))
}

/// An empty vector with room for `count` values.
pub fn with_room<T>(count: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut values = Vec::new();
    attempt::<T>(count, || values.try_reserve_exact(count))?;
    Ok(values)
}

/// Succeeds if `count` values of `T` could be allocated now. It goes before code that cannot report a refusal, such as
/// a sort, and touches no page.
pub fn check_room<T>(count: usize) -> Result<(), OutOfMemory> {
    // An allocation that is never used may be optimised away.
    with_room::<T>(count).map(|room| drop(std::hint::black_box(room)))
}

/// `count` copies of `value`. As with `vec!`, zeros are supplied by the system on first touch.
pub fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>, OutOfMemory> {
    check_room::<T>(count)?;
    Ok(vec![value; count])
}

/// The items in a vector.
pub fn collected<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, OutOfMemory> {
    let items = items.into_iter();
    let mut values = with_room(items.size_hint().0)?;
    values.try_extend(items)?;
    Ok(values)
}

/// The ways to grow a vector.
pub trait Grow<T> {
    /// As `reserve`.
    fn make_room(&mut self, more: usize) -> Result<(), OutOfMemory>;

    /// As `push`.
    fn try_push(&mut self, value: T) -> Result<(), OutOfMemory>;

    /// As `extend`.
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), OutOfMemory>;
}

impl<T> Grow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, more: usize) -> Result<(), OutOfMemory> {
        if self.capacity() - self.len() >= more { Ok(()) } else { grow(self, more) }
    }

    #[inline]
    fn try_push(&mut self, value: T) -> Result<(), OutOfMemory> {
        self.make_room(1)?;
        self.push(value);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), OutOfMemory> {
        let mut items = items.into_iter();
        let (least, most) = items.size_hint();
        self.make_room(least)?;
        if most != Some(least) {
            return items.try_for_each(|item| self.try_push(item));
        }
        self.extend(items);
        Ok(())
    }
}

/// Doubles the room if it can. Near the limit a smaller step may still be granted.
#[cold]
fn grow<T>(values: &mut Vec<T>, more: usize) -> Result<(), OutOfMemory> {
    let step = more.max(values.len() / 8);
    attempt::<T>(step, || values.try_reserve(more).or_else(|_| values.try_reserve_exact(step)))
}
