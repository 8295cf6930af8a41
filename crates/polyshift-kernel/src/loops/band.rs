//! A shift as a stencil: a few diagonals, with no index arrays.
//!
//! A line of values is cut into blocks. Each block has a pattern, which is a list of offsets with one coefficient for
//! each lane. Runs of equal blocks share a pattern, so a path or a circulant of any length needs a handful.

use std::ops::Range;

use rayon::prelude::*;

use super::chunks::around;
use super::simd::window;
use super::{BLOCK, Buffer, Real, Table};
use crate::{ShiftKind, Stored};

/// Offsets, each with its coefficients.
type Pattern = Vec<(isize, [f64; BLOCK])>;

const FIRST_BUDGET: usize = 16 * BLOCK;

#[derive(Debug)]
pub(crate) struct Band {
    pub(super) shift: usize,
    /// A multiple of the identity that the patterns leave out: the diagonal entry, if all rows have the same.
    pub(super) diagonal: f64,
    blocks: Vec<Range<u32>>,
    offsets: Vec<isize>,
    coefficients: Table,
}

impl Band {
    /// `None` if the entries do not line up in diagonals.
    pub(crate) fn new(shift: usize, stored: &Stored, lanes: usize) -> Option<Self> {
        if stored.is_complex() {
            return None;
        }
        let (mut pattern, mut previous) = (Pattern::new(), Pattern::new());
        // Most graphs fail on their first rows, before any pass over them all.
        Cutter { stored, lanes, with_diagonal: true, budget: FIRST_BUDGET }.cut(0, &mut pattern)?;
        let rows = || (1..stored.size()).into_par_iter().with_min_len(1 << 16);
        let constant = rows().all(|row| stored.diagonal(row) == stored.diagonal(0));
        // Entries then follow from a row's own columns and degree.
        let is_plain = stored.matrix.values().is_none()
            && BLOCK.is_multiple_of(lanes)
            && (stored.kind != ShiftKind::Normalized || rows().all(|row| stored.degrees[row] == stored.degrees[0]));
        let width = stored.size() * lanes;
        let (mut blocks, mut offsets, mut coefficients) = (Vec::<Range<u32>>::new(), Vec::new(), Buffer::zeros(0));
        let mut cutter = Cutter { stored, lanes, with_diagonal: !constant, budget: FIRST_BUDGET };
        for start in (0..width).step_by(BLOCK) {
            if let Some(last) = blocks.last().filter(|_| is_plain && repeats(stored, start / lanes, BLOCK / lanes)) {
                blocks.push(last.clone());
                continue;
            }
            cutter.cut(start, &mut pattern)?;
            if pattern != previous {
                offsets.extend(pattern.iter().map(|diagonal| diagonal.0));
                let done = (start + BLOCK) as f64 / width as f64;
                pattern.iter().for_each(|diagonal| coefficients.append(&diagonal.1, done));
                std::mem::swap(&mut pattern, &mut previous);
            }
            let end = u32::try_from(offsets.len()).ok()?;
            blocks.push(end - previous.len() as u32..end);
        }
        let diagonal = if constant { stored.diagonal(0) } else { 0.0 };
        Some(Self { shift, diagonal, blocks, offsets, coefficients: coefficients.into() })
    }

    pub(super) fn reach(&self, ring: usize) -> usize {
        self.offsets.iter().map(|offset| around(offset.unsigned_abs(), ring)).max().unwrap_or(0)
    }

    /// (S − diagonal)·source on `N` lanes of one block, which start at `lane` in their line and `at` in `source`.
    ///
    /// Lanes whose coefficient is zero may read from the next line or from the buffer's margins.
    #[inline(always)]
    pub(super) fn apply<const N: usize, T: Real>(&self, source: &[T], lane: usize, at: usize) -> [T; N] {
        let mut sum = [T::default(); N];
        let Some(pattern) = self.blocks.get(lane / BLOCK) else { return sum };
        let pattern = pattern.start as usize..pattern.end as usize;
        let coefficients = self.coefficients.of::<T>().as_chunks::<BLOCK>().0;
        for (&offset, coefficients) in self.offsets[pattern.clone()].iter().zip(&coefficients[pattern]) {
            let values: &[T; N] = window(source, at.wrapping_add_signed(offset));
            let coefficients: &[T; N] = window(coefficients, lane % BLOCK);
            for lane in 0..N {
                sum[lane] += coefficients[lane] * values[lane];
            }
        }
        sum
    }
}

/// Finds the patterns of blocks.
struct Cutter<'a> {
    stored: &'a Stored,
    lanes: usize,
    with_diagonal: bool,
    /// A diagonal costs a full block however few lanes use it. The budget grows with the entries that are covered.
    budget: usize,
}

impl Cutter<'_> {
    /// That of the block at `start`; `None` if the budget runs out.
    fn cut(&mut self, start: usize, pattern: &mut Pattern) -> Option<()> {
        let Self { stored, lanes, with_diagonal, mut budget } = *self;
        pattern.clear();
        for row in start / lanes..(start + BLOCK).div_ceil(lanes).min(stored.size()) {
            let covered = (row * lanes).max(start) - start..((row + 1) * lanes).min(start + BLOCK) - start;
            let (span, mut hint) = (stored.span(row), 0);
            for index in span.start..span.end + usize::from(with_diagonal) {
                let (column, entry) = match index < span.end {
                    true => (stored.matrix.columns()[index] as usize, stored.entry(row, index)),
                    false => (row, stored.diagonal(row)),
                };
                let offset = (column as isize - row as isize) * lanes as isize;
                let at = find(pattern, hint, offset).unwrap_or(pattern.len());
                if at == pattern.len() {
                    budget = budget.checked_sub(BLOCK).filter(|_| at < 4 * BLOCK)?;
                    pattern.push((offset, [0.0; BLOCK]));
                }
                match &mut pattern[at].1[covered.clone()] {
                    [only] => *only += entry,
                    several => several.iter_mut().for_each(|coefficient| *coefficient += entry),
                }
                budget += 3 * covered.len();
                hint = at + 1;
            }
            budget = budget.min(256 * BLOCK);
        }
        self.budget = budget;
        Some(())
    }
}

/// Whether `count` rows from `first` are those before them, moved along the diagonal.
fn repeats(stored: &Stored, first: usize, count: usize) -> bool {
    let Some(offsets) = stored.matrix.offsets().get(first - count..=first + count) else { return false };
    let [before, now] = [0, count].map(|at| &stored.matrix.columns()[offsets[at]..offsets[at + count]]);
    offsets.iter().zip(&offsets[count..]).fold(true, |all, (a, b)| all & (b - a == before.len()))
        && before.iter().zip(now).fold(true, |all, (a, b)| all & (b.wrapping_sub(*a) == count as u32))
        && stored.has_same_degrees(first - count..first, first)
}

#[inline(always)]
fn find(pattern: &[(isize, [f64; BLOCK])], hint: usize, offset: isize) -> Option<usize> {
    match pattern.get(hint) {
        Some(diagonal) if diagonal.0 == offset => Some(hint),
        _ => pattern.iter().position(|diagonal| diagonal.0 == offset),
    }
}
