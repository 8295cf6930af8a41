//! Arrays that gain or lose a last axis, with their labels and header kept.

use polyshift_graph::memory::collected;

use crate::array::Frame;
use crate::error::{Result, dimensions, fault};
use crate::{Array, Values};

/// Joins a column's name to the number of its band.
const MARK: &str = "_band";

impl Array {
    /// Arrays of one shape, side by side along a new last axis. The result has the labels of the first, and in a header
    /// `x` becomes `x_band0`, `x_band1` and so on.
    #[doc(hidden)]
    pub fn stack(bands: &[Self]) -> Result<Self> {
        let is_like = |first: &&Self| {
            bands.iter().all(|band| band.shape == first.shape && band.is_complex() == first.is_complex())
        };
        let first = bands
            .first()
            .filter(is_like)
            .ok_or_else(|| fault!(Shape, "give one or more bands of one shape and type"))?;
        let woven = |part: fn(&Values) -> &[f64]| {
            collected(itertools::iproduct!(0..first.values.real.len(), bands).map(|(at, band)| part(&band.values)[at]))
        };
        let imaginary = first.is_complex().then(|| woven(|values| values.imaginary.as_deref().unwrap_or_default()));
        let values = Values { real: woven(|values| &values.real)?, imaginary: imaginary.transpose()? };
        let named = |_, name: &str| (0..bands.len()).map(|band| format!("{name}{MARK}{band}")).collect();
        let frame = first.frame.as_ref().map(|frame| frame.with_numbers(named));
        Ok(Self { frame, ..Self::new(&[&first.shape[..], &[bands.len()]].concat(), values)? })
    }

    /// The first of the arrays that were [stacked](Self::stack). In a table, the bands of a value are adjacent columns.
    #[doc(hidden)]
    pub fn first_band(&self, bands: usize) -> Result<Self> {
        let mut shape = self.shape.clone();
        match shape.pop() {
            Some(last) if last == bands && !shape.is_empty() => {}
            Some(last) if shape.len() == 1 && last.is_multiple_of(bands) && bands > 0 => shape.push(last / bands),
            _ => {
                return Err(fault!(
                    Shape,
                    "the shape {} does not end in an axis of {bands} bands",
                    dimensions(&self.shape)
                ));
            }
        }
        let values = self.values.map(|parts| Ok(collected(parts.iter().step_by(bands).copied())?))?;
        let suffix = format!("{MARK}0");
        let named = |column: usize, name: &str| {
            Vec::from_iter(column.is_multiple_of(bands).then(|| name.strip_suffix(&suffix).unwrap_or(name).to_owned()))
        };
        Ok(Self { frame: self.frame.as_ref().map(|frame| frame.with_numbers(named)), ..Self::new(&shape, values)? })
    }

    /// The same values as a table with a name for each column, after a first one of labels if there are any.
    #[doc(hidden)]
    pub fn with_names(self, labels: Option<(&str, Vec<String>)>, names: Vec<String>) -> Result<Self> {
        let (rows, width) = self.as_table();
        if names.len() != width || labels.as_ref().is_some_and(|labels| labels.1.len() != rows) {
            return Err(fault!(
                Shape,
                "the table is {rows} × {width}; give a label for each row and a name for each column"
            ));
        }
        let (title, labels) = labels.map(|(title, labels)| (title.to_owned(), Some(labels))).unzip();
        let frame = Frame {
            label_column: title.is_some().then_some(0),
            header: Some(title.into_iter().chain(names).collect()),
            columns: labels.into_iter().chain(vec![None; width]).collect(),
            ..Frame::default()
        };
        Ok(Self { frame: Some(frame), ..self })
    }
}

impl Frame {
    /// Replaces each column of numbers by as many as `named` gives names for, from its place among them and its name.
    fn with_numbers(&self, named: impl Fn(usize, &str) -> Vec<String>) -> Self {
        let (mut frame, mut header, mut numbers) = (Self { columns: Vec::new(), ..self.clone() }, Vec::new(), 0..);
        for (at, column) in self.columns.iter().enumerate() {
            let name = self.header.as_ref().map_or("", |header| &header[at]);
            if self.label_column == Some(at) {
                frame.label_column = Some(header.len());
            }
            header.extend(if column.is_some() { vec![name.into()] } else { named(numbers.next().unwrap_or(0), name) });
            frame.columns.resize(header.len(), column.clone());
        }
        Self { header: self.header.is_some().then_some(header), ..frame }
    }
}
