//! The inverse of one first-order factor, on signals in `f64` and in the user's order.

use std::ops::Range;

use polyshift_kernel::zeros;
use rayon::prelude::*;

use super::assemble::{Assembled, TOP};
use super::cycle::{Scratch, Stop, solve};
use super::hierarchy::{Stage, stages};

const CHUNK: usize = 1 << 14;

pub(super) struct FirstOrder {
    stages: Vec<Stage>,
    /// The user's number for each position of the finest level, and the reverse.
    vertices: Vec<u32>,
    positions: Vec<u32>,
    left: Vec<f64>,
    right: Vec<f64>,
    /// What the solution is divided by.
    divisor: f64,
}

impl FirstOrder {
    /// The inverse of the system as it was assembled, with its solutions divided by `divisor`.
    pub(super) fn new(Assembled { network, vertices: users, left, right }: Assembled, divisor: f64) -> Self {
        let (stages, order) = stages(&network);
        let mut vertices = order.vertices;
        vertices.par_iter_mut().with_min_len(CHUNK).for_each(|vertex| *vertex = users[*vertex as usize]);
        let mut positions = if users.is_sorted() { order.positions } else { zeros(users.len()) };
        if !users.is_sorted() {
            vertices.iter().zip(0..).for_each(|(&user, position)| positions[user as usize] = position);
        }
        Self { stages, vertices, positions, left, right, divisor }
    }

    /// Replaces some of the lanes of `values` by their solutions, several at once where there are several.
    pub(super) fn solve(&self, values: &mut [f64], mut lanes: Range<usize>, stop: Stop, scratch: &mut Scratch) {
        while !lanes.is_empty() {
            let batch = lanes.start..lanes.end.min(lanes.start + 8);
            lanes.start = batch.end;
            match batch.len() {
                1 => self.solve_batch::<1>(values, batch, stop, scratch),
                2..=4 => self.solve_batch::<4>(values, batch, stop, scratch),
                _ => self.solve_batch::<8>(values, batch, stop, scratch),
            }
        }
    }

    fn solve_batch<const L: usize>(&self, values: &mut [f64], batch: Range<usize>, stop: Stop, scratch: &mut Scratch) {
        let width = values.len() / self.vertices.len();
        let (first, count) = (batch.start, if L == 1 { 1 } else { batch.len() });
        let scale = |scaling: &[f64], user: usize| scaling.get(user).map_or(1.0, |&entry| entry);
        let largest = values.par_chunks(CHUNK * width).enumerate().map(|(index, chunk)| {
            let mut largest = [f64::MIN_POSITIVE.to_bits(); L];
            for (values, user) in chunk.chunks_exact(width).zip(index * CHUNK..) {
                for (largest, value) in largest.iter_mut().zip(&values[first..first + count]) {
                    *largest = (value * scale(&self.left, user)).abs().to_bits().max(*largest);
                }
            }
            largest
        });
        let units =
            largest.reduce(|| [0; L], |a, b| std::array::from_fn(|lane| a[lane].max(b[lane]))).map(f64::from_bits);

        let mut vectors = scratch.vectors::<L>(&self.stages);
        let (r, padding) = vectors[0].r.split_at_mut(self.vertices.len());
        let inverse_units = units.map(f64::recip);
        padding.fill([0.0; L]);
        r.par_chunks_mut(CHUNK).zip(self.vertices.par_chunks(CHUNK)).for_each(|(r, users)| {
            for (r, &user) in r.iter_mut().zip(users) {
                let (at, left) = (user as usize * width + first, scale(&self.left, user as usize));
                *r = [0.0; L];
                (0..count).for_each(|lane| r[lane] = (values[at + lane] * left * inverse_units[lane]) as f32);
            }
        });
        solve(&self.stages, &mut vectors, stop);

        let (x, inverse) = (&*vectors[0].x, self.divisor.recip());
        values.par_chunks_mut(CHUNK * width).enumerate().for_each(|(index, chunk)| {
            for (values, user) in chunk.chunks_exact_mut(width).zip(index * CHUNK..) {
                let (x, right) = (x[self.positions[user] as usize], scale(&self.right, user) * TOP);
                (0..count).for_each(|lane| values[first + lane] = f64::from(x[lane]) * right * units[lane] * inverse);
            }
        });
    }
}
