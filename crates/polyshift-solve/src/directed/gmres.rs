//! Saad and Schultz's GMRES, restarted, in the flexible form that lets G be anything. One iteration is a whole cycle.

use polyshift_shift::machine::{Sum, Vector};

use super::operator::Operator;
use crate::{Method, SolveError, System};

/// A cycle that leaves more than this share of the residual will be followed by others like it.
const STAGNANT: f64 = 1.0 - 1e-4;

pub(super) struct Cycles {
    pub(super) operator: Operator,
    pub(super) length: usize,
}

impl Method for Cycles {
    /// The basis, with a home for G times each member. It grows only as far as it is needed.
    type State = Vec<(Vector, Option<Vector>)>;

    fn start(&self, system: &mut System<'_>) -> Result<Self::State, SolveError> {
        Ok(vec![(system.vector()?, self.operator.home(system, system.precision)?)])
    }

    fn step(&self, basis: &mut Self::State, system: &mut System<'_>) -> Result<(), SolveError> {
        let residual = system.residual()?;
        let first = system.inner(residual, residual)?.sqrt();
        if !first.is_normal() {
            system.estimate(0.0);
            return Ok(());
        }
        system.set(basis[0].0, first.recip() * residual)?;
        let goal = (0.5 * system.needed).max(system.precision.epsilon()) * first;

        // Rotations keep the Hessenberg matrix triangular, and `sides` ends with what is left of the residual.
        let (mut columns, mut rotations, mut changes) =
            (Vec::<Vec<f64>>::new(), Vec::<(f64, f64)>::new(), Vec::<Sum>::new());
        let mut sides = vec![first];
        for j in 0..self.length {
            if basis.len() == j + 1 {
                basis.push((system.vector()?, self.operator.home(system, system.precision)?));
            }
            let (next, mut column) = (basis[j + 1].0, Vec::new());
            let change = self.operator.apply(system, next, basis[j].0, basis[j].1)?;
            for &(earlier, _) in &basis[..=j] {
                let part = system.inner(earlier, next)?;
                system.set(next, next - part * earlier)?;
                column.push(part);
            }
            let rest = system.inner(next, next)?.sqrt();
            let noise = 4.0 * system.precision.epsilon() * column.iter().fold(rest, |length, part| length.hypot(*part));
            for (i, &(cosine, sine)) in rotations.iter().enumerate() {
                (column[i], column[i + 1]) =
                    (cosine * column[i] + sine * column[i + 1], cosine * column[i + 1] - sine * column[i]);
            }
            let pivot = column[j].hypot(rest);
            if !pivot.is_normal() || pivot <= noise {
                break;
            }
            let (cosine, sine) = (column[j] / pivot, rest / pivot);
            column[j] = pivot;
            sides.push(-sine * sides[j]);
            sides[j] *= cosine;
            rotations.push((cosine, sine));
            columns.push(column);
            changes.push(change);
            if sides[j + 1].abs() <= goal || rest <= noise {
                break;
            }
            system.set(next, rest.recip() * next)?;
        }

        let left = sides[columns.len()].abs();
        for (j, (column, change)) in columns.iter().zip(changes).enumerate().rev() {
            let weight = sides[j] / column[j];
            (0..j).for_each(|i| sides[i] -= weight * column[i]);
            system.set(system.x(), system.x() + weight * change)?;
        }
        // Either way the driver now asks the true residual to have halved since it last did.
        if left > STAGNANT * first || left <= goal {
            system.estimate(0.0);
        }
        Ok(())
    }
}
