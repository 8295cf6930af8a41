//! A polynomial is saved as a list of `(integers, number)` rows, so that both versions read in any serde format.
//!
//! In version 1 the rows are the terms, as `(powers, coefficient)`. Version 2 holds a formula. Its first row is
//! `([], 2)`, and each later one adds to a node, of which the last is the whole:
//!
//! | Integers | Number | Adds |
//! | --- | --- | --- |
//! | node, 0, powers… | coefficient | a term |
//! | node, 1, earlier node | weight | a part of a sum |
//! | node, 2, earlier node, exponent | 1 | a factor |

use num_complex::Complex;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{check_size, per_axis};
use crate::formula::{Formula, Node};
use crate::limits::MAX_DEGREE;
use crate::terms::Terms;
use crate::{Coefficient, PolyError, Polynomial};

const FORMULA_VERSION: f64 = 2.0;

type Row<T> = (Vec<usize>, T);

impl<const D: usize, T: Coefficient> Serialize for Polynomial<D, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.check_finite().map_err(serde::ser::Error::custom)?;
        let Some(formula) = self.formula() else {
            return serializer.collect_seq(self.terms().map(|(powers, c)| (powers.to_vec(), c)));
        };
        let mut rows: Vec<Row<T>> = vec![(Vec::new(), T::from_c64(Complex::from(FORMULA_VERSION)))];
        for (at, node) in formula.nodes.iter().enumerate() {
            match node {
                Node::Terms(terms) if terms.0.is_empty() => rows.push(([&[at, 0][..], &[0; D]].concat(), T::NOUGHT)),
                Node::Terms(terms) => {
                    rows.extend(terms.iter().map(|(powers, c)| ([&[at, 0][..], &powers].concat(), c)))
                }
                Node::Sum(parts) => rows.extend(parts.iter().map(|&(weight, part)| (vec![at, 1, part], weight))),
                Node::Product(parts) => rows.extend(parts.iter().map(|&(part, n)| (vec![at, 2, part, n], T::UNIT))),
            }
        }
        serializer.collect_seq(rows)
    }
}

impl<'de, const D: usize, T: Coefficient> Deserialize<'de> for Polynomial<D, T> {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        let rows: Vec<Row<T>> = Vec::deserialize(deserializer)?;
        let polynomial = match &rows[..] {
            [(integers, version), rows @ ..] if integers.is_empty() && D > 0 => {
                let version = version.to_c64().re;
                if version != FORMULA_VERSION {
                    return Err(De::Error::custom(format_args!(
                        "this polynomial has format version {version}, and this release reads up to version \
                         {FORMULA_VERSION}; update polyshift"
                    )));
                }
                let formula = formula(rows).ok_or_else(|| De::Error::custom("the rows of this formula are damaged"))?;
                Self::of_formula(formula, |formula| (formula.expand)(formula))
            }
            rows => Self::of_terms(terms(rows, 0).map_err(De::Error::custom)?),
        };
        polynomial.check_finite().map_err(De::Error::custom)?;
        let degree = polynomial.degrees().into_iter().max().unwrap_or(0);
        check_size("the degree", degree, MAX_DEGREE).map_err(De::Error::custom)?;
        Ok(polynomial)
    }
}

/// The powers start after `skipped` integers.
fn terms<const D: usize, T: Coefficient>(rows: &[Row<T>], skipped: usize) -> Result<Terms<D, T>, PolyError> {
    let term =
        |(integers, c): &Row<T>| Ok((per_axis("powers, one for each variable", integers[skipped..].to_vec())?, *c));
    Ok(Terms::new(rows.iter().map(term).collect::<Result<Vec<_>, PolyError>>()?))
}

fn formula<const D: usize, T: Coefficient>(rows: &[Row<T>]) -> Option<Formula<D, T>> {
    let mut nodes = Vec::new();
    for rows in rows.chunk_by(|a, b| a.0.get(..2) == b.0.get(..2)) {
        let at = nodes.len();
        let part = |(integers, weight): &Row<T>| match integers[2..] {
            [part] if part < at => Some((*weight, part)),
            _ => None,
        };
        let factor = |(integers, _): &Row<T>| match integers[2..] {
            [part, exponent @ 1..=MAX_DEGREE] if part < at => Some((part, exponent)),
            _ => None,
        };
        nodes.push(match *rows[0].0.get(..2)? {
            [node, 0] if node == at => Node::Terms(terms(rows, 2).ok()?),
            [node, 1] if node == at => Node::Sum(rows.iter().map(part).collect::<Option<_>>()?),
            [node, 2] if node == at => Node::Product(rows.iter().map(factor).collect::<Option<_>>()?),
            _ => return None,
        });
    }
    // Every node but the last must be a part of some other.
    let mut used = vec![false; nodes.len().checked_sub(1)?];
    nodes.iter().flat_map(Node::parts).for_each(|part| used[part] = true);
    used.into_iter().all(|used| used).then(|| Formula::new(nodes))
}
