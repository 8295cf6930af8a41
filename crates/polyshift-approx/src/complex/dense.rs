//! Dense arrays of complex coefficients or values, with the last axis running fastest.

use polyshift_poly::Complex;

pub(super) type C64 = Complex<f64>;

#[derive(Clone, Debug)]
pub(super) struct Dense {
    pub(super) counts: Vec<usize>,
    pub(super) values: Vec<C64>,
}

/// The product of the counts, which saturates.
pub(super) fn volume(counts: &[usize]) -> usize {
    counts.iter().copied().fold(1, usize::saturating_mul)
}

/// Calls `visit` with each position and its multi-index, in order.
pub(super) fn for_each_index(counts: &[usize], mut visit: impl FnMut(usize, &[usize])) {
    let mut index = vec![0; counts.len()];
    for at in 0..volume(counts) {
        visit(at, &index);
        for (digit, &count) in index.iter_mut().zip(counts).rev() {
            *digit += 1;
            if *digit < count {
                break;
            }
            *digit = 0;
        }
    }
}

pub(super) fn position(counts: &[usize], index: &[usize]) -> usize {
    counts.iter().zip(index).fold(0, |at, (count, digit)| at * count + digit)
}

impl Dense {
    pub(super) fn zeros(counts: Vec<usize>) -> Self {
        Self { values: vec![C64::ZERO; volume(&counts)], counts }
    }

    /// Cut short, or filled up with zeros.
    pub(super) fn resized(&self, counts: Vec<usize>) -> Self {
        let common: Vec<usize> = counts.iter().zip(&self.counts).map(|(a, b)| *a.min(b)).collect();
        let mut out = Self::zeros(counts);
        for_each_index(&common, |_, index| {
            out.values[position(&out.counts, index)] = self.values[position(&self.counts, index)];
        });
        out
    }

    /// The matrix with so many `rows`, which `fill` writes one by one, applied along an axis.
    pub(super) fn along(&self, axis: usize, rows: usize, mut fill: impl FnMut(usize, &mut [C64])) -> Self {
        let (count, inner) = (self.counts[axis], volume(&self.counts[axis + 1..]));
        let mut counts = self.counts.clone();
        counts[axis] = rows;
        let (mut out, mut row) = (Self::zeros(counts), vec![C64::ZERO; count]);
        for j in 0..rows {
            fill(j, &mut row);
            for (block, out) in self.values.chunks(count * inner).zip(out.values.chunks_mut(rows * inner)) {
                for (line, entry) in block.chunks(inner).zip(&row) {
                    out[j * inner..][..inner].iter_mut().zip(line).for_each(|(out, value)| *out += entry * value);
                }
            }
        }
        out
    }

    /// An upper bound on Σ |cₐ|.
    pub(super) fn norm(&self) -> f64 {
        self.values.iter().map(|c| c.norm()).sum::<f64>() * (1.0 + (self.values.len() + 4) as f64 * f64::EPSILON)
    }

    /// The terms that are not zero.
    pub(super) fn terms(&self) -> Vec<(Vec<usize>, C64)> {
        let mut terms = Vec::new();
        for_each_index(&self.counts, |at, index| {
            terms.extend((self.values[at] != C64::ZERO).then(|| (index.to_vec(), self.values[at])));
        });
        terms
    }

    /// The first terms of the power series of the reciprocal; `None` if they overflow.
    pub(super) fn reciprocal(&self, counts: Vec<usize>) -> Option<Self> {
        let (terms, mut g) = (self.terms(), Self::zeros(counts.clone()));
        for_each_index(&counts, |at, index| {
            let earlier = terms.iter().skip(1).filter(|(powers, _)| powers.iter().zip(index).all(|(p, i)| p <= i));
            let sum: C64 = earlier.map(|(powers, c)| c * g.values[at - position(&counts, powers)]).sum();
            g.values[at] = (C64::from(f64::from(at == 0)) - sum).fdiv(self.values[0]);
        });
        g.values.iter().all(|c| c.is_finite()).then_some(g)
    }
}
