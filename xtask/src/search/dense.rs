//! The reference: dense complex matrices with 106 bits, written down from the definitions.

use polyshift::prelude::Complex;
use qd::Quad;

pub(super) type Number = Complex<Quad>;

pub(super) fn number(value: impl Into<Complex<f64>>) -> Number {
    let value = value.into();
    Number::new(value.re.into(), value.im.into())
}

fn square(value: &Number) -> f64 {
    value.re.0 * value.re.0 + value.im.0 * value.im.0
}

pub(super) fn norm(values: &[Number]) -> f64 {
    values.iter().map(square).sum::<f64>().sqrt()
}

pub(super) fn distance(a: &[Number], b: &[Number]) -> f64 {
    norm(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>())
}

#[derive(Clone)]
pub(super) struct Dense {
    pub(super) size: usize,
    pub(super) entries: Vec<Number>,
}

impl Dense {
    pub(super) fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Number) -> Self {
        Self { size, entries: (0..size * size).map(|at| entry(at / size, at % size)).collect() }
    }

    pub(super) fn scalar(size: usize, value: Number) -> Self {
        Self::from_fn(size, |i, j| if i == j { value } else { number(0.0) })
    }

    pub(super) fn at(&self, i: usize, j: usize) -> Number {
        self.entries[i * self.size + j]
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::from_fn(self.size, |i, j| self.at(i, j) + other.at(i, j))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::scalar(self.size, number(0.0));
        for (at, left) in self.entries.iter().enumerate().filter(|entry| square(entry.1) > 0.0) {
            let (sums, right) = (at / self.size * self.size, at % self.size * self.size);
            for (sum, right) in product.entries[sums..][..self.size].iter_mut().zip(&other.entries[right..]) {
                *sum += if left.im.0 == 0.0 && right.im.0 == 0.0 { (left.re * right.re).into() } else { left * right };
            }
        }
        product
    }

    pub(super) fn power(&self, exponent: u32) -> Self {
        match exponent {
            1 => self.clone(),
            _ if exponent % 2 == 1 => self.power(exponent - 1).times(self),
            _ => self.times(self).power(exponent / 2),
        }
    }

    pub(super) fn apply(&self, x: &[Number]) -> Vec<Number> {
        self.entries.chunks(self.size).map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
    }

    /// Gauss and Jordan's elimination with partial pivoting.
    pub(super) fn inverse(&self) -> Option<Self> {
        let (n, identity) = (self.size, Self::scalar(self.size, number(1.0)));
        let mut rows: Vec<Vec<Number>> =
            (0..n).map(|i| [self, &identity].map(|m| &m.entries[i * n..][..n]).concat()).collect();
        for k in 0..n {
            let best = (k..n).max_by(|&a, &b| square(&rows[a][k]).total_cmp(&square(&rows[b][k])))?;
            rows.swap(k, best);
            let reciprocal = number(1.0) / Some(rows[k][k]).filter(|pivot| square(pivot) > 1e-200)?;
            let pivot: Vec<Number> = rows[k].iter().map(|entry| entry * reciprocal).collect();
            for row in rows.iter_mut().filter(|row| square(&row[k]) > 0.0) {
                let factor = row[k];
                row.iter_mut().zip(&pivot).skip(k).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
            rows[k] = pivot;
        }
        Some(Self::from_fn(n, |i, j| rows[i][n + j]))
    }
}
