//! What a file calls its vertices.

use itertools::Itertools;

/// The id of each vertex, in vertex order.
#[derive(Clone, Debug)]
pub(crate) enum Ids {
    /// A matrix or a generated graph: vertices are known by position only.
    Numbered { first: usize },
    /// An edge list of plain integers, ascending.
    Integers(Vec<i64>),
    /// Ids as they were spelled.
    Names {
        names: Vec<String>,
        /// Whether they are distinct whole numbers, so that `7` and `7.0` match `007`.
        numeric: bool,
        /// Whether the file fixes their order, so that a signal needs no labels.
        ordered: bool,
    },
}

impl Ids {
    /// Distinct names in the order of their file.
    pub(crate) fn listed(names: Vec<String>, as_text: bool) -> Self {
        let numbers: Option<Vec<_>> = names.iter().map(|name| whole_number(name)).collect();
        let numeric = !as_text && numbers.is_some_and(|numbers| numbers.iter().all_unique());
        Self::Names { names, numeric, ordered: true }
    }

    pub(crate) fn name(&self, vertex: usize) -> String {
        match self {
            Self::Numbered { first } => (first + vertex).to_string(),
            Self::Integers(ids) => ids[vertex].to_string(),
            Self::Names { names, .. } => names[vertex].clone(),
        }
    }

    /// The name as it appears in a message.
    pub(crate) fn show(&self, vertex: usize) -> String {
        match self {
            Self::Names { names, numeric: false, .. } => crate::error::quote(&names[vertex]),
            _ => self.name(vertex),
        }
    }

    pub(crate) fn is_numbered(&self) -> bool {
        matches!(self, Self::Numbered { .. })
    }

    pub(crate) fn is_ordered(&self) -> bool {
        !matches!(self, Self::Names { ordered: false, .. })
    }

    pub(crate) fn is_numeric(&self) -> bool {
        !matches!(self, Self::Names { numeric: false, .. })
    }
}

/// The value of an id such as `7`, `007`, `7.0` or `7.000e+00`, computed exactly.
///
/// An exponent needs its sign, because `0E8` and `1E5` are more often codes than numbers.
pub(crate) fn whole_number(id: &str) -> Option<i128> {
    if let Ok(value) = id.parse() {
        return Some(value);
    }
    let (mantissa, exponent) = match id.split_once(['e', 'E']) {
        Some((mantissa, signed)) if signed.starts_with(['+', '-']) => (mantissa, signed.parse().ok()?),
        Some(_) => return None,
        None => (id, 0i32),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let shift = u32::try_from(i64::from(exponent) - fraction.len() as i64).ok()?;
    let digits: i128 = format!("{whole}{fraction}").parse().ok()?;
    digits.checked_mul(10i128.checked_pow(shift)?)
}

/// Whether the cells are the plain integers `first`, `first + 1`, ….
pub(crate) fn counts_from(first: i128, cells: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let mut cells = cells.into_iter().zip(0..);
    cells.all(|(cell, step)| cell.as_ref().parse().ok() == first.checked_add(step))
}

/// Whether the names are those that programs make up: `0`, `1`, … or `V1`, `V2`, ….
pub(crate) fn are_made_up(names: &[impl AsRef<str>]) -> bool {
    let stem = names.first().map_or("", |name| name.as_ref().trim_end_matches(|c: char| c.is_ascii_digit()));
    let numbers = || names.iter().map(|name| name.as_ref().strip_prefix(stem).unwrap_or_default());
    counts_from(0, numbers()) || counts_from(1, numbers())
}
