//! Which rows of a table are data.

use std::borrow::Cow;

use polyshift_graph::memory::{Grow, check_room};

use super::Text;
use super::layout::Layout;
use super::records::{Kind, Record};
use crate::axis::Axis;
use crate::error::{Result, fault};

/// The cells below the header.
pub(super) struct Rows<'a> {
    pub text: &'a str,
    width: usize,
    cells: Vec<Cow<'a, str>>,
    /// The offset of each row in the text, and its place in `cells` unless it is empty.
    rows: Vec<(usize, Option<usize>)>,
    /// The offsets of empty rows, which may be spacing or missing readings.
    empty: Vec<usize>,
}

impl<'a> Rows<'a> {
    pub(super) fn read(layout: &Layout<'a>, has_header: bool) -> Result<Self> {
        let (text, width, first) = (layout.file.text, layout.width, &layout.rows[0]);
        let mut rows = Self { text, width, cells: Vec::new(), rows: Vec::new(), empty: Vec::new() };
        let mut records = layout.records(if has_header { first.end } else { layout.top });
        let mut record = Record::default();
        while records.read(&mut record)? {
            match record.kind {
                // Excel's `sep=` line.
                Kind::Cells if record.at < first.at => {}
                Kind::Cells => {
                    layout.check_width(&record)?;
                    rows.rows.try_push((record.at, Some(rows.cells.len())))?;
                    rows.cells.try_extend(record.cells.drain(..width))?;
                }
                Kind::Separators => rows.empty.try_push(record.at)?,
                Kind::Blank if width == 1 => rows.empty.try_push(record.at)?,
                Kind::Tagged if !layout.numeric[0] && record.has_width(width) && !layout.is_heading(&record) => {
                    return Err(layout.tagged(&record));
                }
                _ => {}
            }
        }
        if rows.rows.is_empty() {
            return Err(fault!(Malformed, "there is a header but no data").at(text, first.at));
        }
        // For the lists of rows and of columns that are made while the labels are chosen.
        check_room::<[usize; 4]>(rows.len() + width)?;
        Ok(rows)
    }

    /// Decides whether the empty rows of a table without labels are missing readings. They are if
    /// the graphs need them to make up the count.
    pub(super) fn settle_empty(&mut self, file: Text<'_>, graphs: &[Axis]) -> Result<()> {
        let (first, last) = (self.offset(0), self.offset(self.len() - 1));
        let inner = self.empty.partition_point(|&at| at < last);
        if graphs.is_empty() && file.options.gaps && inner > 0 {
            let error =
                fault!(Ambiguous, "this empty row may be spacing or a missing reading; delete it, or write NaN in it");
            return Err(error.at(self.text, self.empty[0]));
        }
        let mut counts = [graphs.first().map_or(0, Axis::vertices); 2];
        counts[1] = graphs.iter().fold(1, |count: usize, graph| count.saturating_mul(graph.vertices().max(1)));
        // A blank line at either end is weak evidence, so it counts only where gaps are expected.
        let is_inside = |&at: &usize| first < at && at < last;
        let most = if file.options.gaps || self.empty.iter().any(is_inside) { self.empty.len() } else { 0 };
        let mut lacking = counts.iter().filter_map(|count| count.checked_sub(self.len()));
        if let Some(lacking) = lacking.find(|&lacking| lacking == 0 || (inner..=most).contains(&lacking)) {
            self.rows.try_extend(self.empty[..lacking].iter().map(|&at| (at, None)))?;
            self.rows.sort_unstable();
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn offset(&self, row: usize) -> usize {
        self.rows[row].0
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].1.map_or("", |start| &self.cells[start + column])
    }

    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(move |row| self.cell(row, column))
    }

    pub(super) fn lines(&self) -> Vec<usize> {
        let (mut line, mut counted) = (1, 0);
        let advance = |&(at, _): &(usize, _)| {
            let between = &self.text.as_bytes()[std::mem::replace(&mut counted, at)..at];
            line += memchr::memchr_iter(b'\n', between).count();
            line
        };
        self.rows.iter().map(advance).collect()
    }
}
