//! A polynomial is saved as its list of `(powers, coefficient)` pairs.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{check_size, per_axis};
use crate::limits::MAX_DEGREE;
use crate::{Coefficient, PolyError, Polynomial};

impl<const D: usize, T: Coefficient> Serialize for Polynomial<D, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.check_finite().map_err(serde::ser::Error::custom)?;
        serializer.collect_seq(self.terms.iter().map(|(powers, c)| (powers.as_slice(), c)))
    }
}

impl<'de, const D: usize, T: Coefficient> Deserialize<'de> for Polynomial<D, T> {
    fn deserialize<De: Deserializer<'de>>(deserializer: De) -> Result<Self, De::Error> {
        validated(Vec::deserialize(deserializer)?).map_err(De::Error::custom)
    }
}

fn validated<const D: usize, T: Coefficient>(saved: Vec<(Vec<usize>, T)>) -> Result<Polynomial<D, T>, PolyError> {
    let terms = saved
        .into_iter()
        .map(|(powers, c)| Ok((per_axis("powers, one for each variable", powers)?, c)))
        .collect::<Result<Vec<_>, PolyError>>()?;
    let polynomial = Polynomial::from_terms(terms);
    polynomial.check_finite()?;
    for degree in polynomial.degrees() {
        check_size("the degree", degree, MAX_DEGREE)?;
    }
    Ok(polynomial)
}
