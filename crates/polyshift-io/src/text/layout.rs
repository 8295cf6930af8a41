//! Finding where a table starts and how wide it is.

use itertools::Itertools;

use super::Text;
use super::dialect::Sample;
use super::names::{is_leading_vertex, names_the_ends};
use super::number::{is_number, is_word};
use super::records::{Kind, Record, Records, is_spreadsheet_error};
use crate::Delimiter;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, list, quote};
use crate::ids::counts_from;
use crate::options::Role;

/// The most rows of titles and notes above a table.
const MAX_PREAMBLE: usize = 32;

pub(super) struct Layout<'a> {
    pub file: Text<'a>,
    pub delimiter: Option<Delimiter>,
    /// The number of columns, without empty ones at the right.
    pub width: usize,
    /// The header or the first row of data, and then a sample of what follows.
    pub rows: Vec<Record<'a>>,
    /// Whether each column mostly holds numbers.
    pub numeric: Vec<bool>,
    /// Where the blank lines and comments directly above the first row start.
    pub top: usize,
}

impl<'a> Layout<'a> {
    /// `graphs` are those that the rows will be checked against.
    pub(super) fn detect(file: Text<'a>, graphs: &[Axis]) -> Result<Self> {
        let expects_pairs = matches!(graphs, [_, second] if second.vertices() == 2);
        let start = file.text.split_inclusive('\n').take(file.options.skip).map(str::len).sum();
        let Sample { delimiter, rows, width } = Sample::detect(file, start, expects_pairs)?;
        let usual = rows.iter().filter(|row| row.cells.len() == width);
        let Some(width) = usual.map(Record::used).max() else {
            let (mut records, mut record) = (Records::new(file.text, start, delimiter), Record::default());
            while records.read(&mut record)? {}
            return Err(fault!(Malformed, "the file holds no data"));
        };
        let numeric = numeric_columns(&rows, width);
        let mut layout = Self { file, delimiter, width, rows, numeric, top: start };
        layout.name_row_labels();
        let first = layout.first_row(!graphs.is_empty())?;
        layout.top = layout.rows.drain(..first).next_back().map_or(start, |title| title.end);
        Ok(layout)
    }

    pub(super) fn records(&self, start: usize) -> Records<'a> {
        Records::new(self.file.text, start, self.delimiter)
    }

    /// Whether the row has a word where the rows below it have numbers.
    pub(super) fn is_heading(&self, row: &Record) -> bool {
        let is_name = |cell: &str| is_word(cell) && !is_spreadsheet_error(cell.as_bytes());
        row.cells.iter().zip(&self.numeric).any(|(cell, &numeric)| numeric && is_name(cell))
    }

    /// The column that the user named, or numbered from 1. A name comes first.
    pub(super) fn column(&self, option: &str, wanted: &str, has_header: bool) -> Result<usize> {
        let names = if has_header { &self.rows[0].cells[..self.width] } else { &[] };
        let wanted = wanted.trim();
        let exact = names.iter().position(|name| name == wanted);
        let loose = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
        let number = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&n| n < self.width);
        exact.or_else(loose).or_else(number).ok_or_else(|| {
            let named = list(names.iter().map(|name| quote(name)));
            let or = if has_header { ", or one of " } else { "" };
            let (flag, wanted, width) = (self.file.flag(option), quote(wanted), self.width);
            fault!(BadOption, "{flag}: there is no column {wanted}; give a number from 1 to {width}{or}{named}")
        })
    }

    pub(super) fn check_width(&self, row: &Record) -> Result<()> {
        if row.has_width(self.width) { Ok(()) } else { Err(self.ragged(row)) }
    }

    /// The error for a row that starts like a comment and is shaped like data.
    pub(super) fn tagged(&self, row: &Record) -> FileError {
        let error = fault!(
            Ambiguous,
            "{} may start a comment or be a name; put a space after the #, or put the name in quotes",
            quote(&row.cells[0])
        );
        error.at(self.file.text, row.at)
    }

    fn ragged(&self, row: &Record) -> FileError {
        let found = if row.cells.len() < self.width { row.cells.len() } else { row.used() };
        let remedy = if found < self.width { "the row is incomplete" } else { "quote text that holds the delimiter" };
        let error = fault!(
            Malformed,
            "expected {} columns but found {found} in {}; {remedy}, or check {} and {}",
            self.width,
            quote(self.file.text[row.at..row.end].trim()),
            self.file.flag("delimiter"),
            self.file.flag("skip")
        );
        error.at(self.file.text, row.at)
    }

    /// R leaves out the name of the column of row labels, which is put back here.
    fn name_row_labels(&mut self) {
        let [header, body @ ..] = &mut self.rows[..] else { return };
        let labels = body.iter().map(|row| &row.cells[0]);
        if header.cells.len() + 1 == self.width
            && self.file.role != Role::Graph
            && self.file.text[header.at..].starts_with('"')
            && body.first().is_some_and(|row| row.at == header.end && row.cells.iter().any(|cell| is_number(cell)))
            && (!self.numeric[0] || counts_from(1, labels))
        {
            header.cells.insert(0, "".into());
        }
    }

    /// Passes over titles and notes, but never over anything that may be data, unless the rows
    /// will be counted against a graph.
    fn first_row(&self, is_counted: bool) -> Result<usize> {
        let filled = |row: &Record| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let is_data = |row: &Record| {
            let mut cells = row.cells.iter().zip(&self.numeric);
            row.has_width(self.width)
                && !self.is_heading(row)
                && cells.any(|(cell, &numeric)| numeric && is_number(cell))
        };
        let is_known = |row: &Record| match self.file.role {
            Role::Graph => names_the_ends(&row.cells),
            _ => is_leading_vertex(&row.cells[0]),
        };
        let top = &self.rows[..self.rows.len().min(MAX_PREAMBLE)];
        let above_data = &top[..top.iter().position(is_data).unwrap_or(top.len())];
        let headings = || above_data.iter().positions(|row| row.has_width(self.width) && self.is_heading(row));
        let has_no_digit = |row: &Record| row.cells.iter().all(|cell| !cell.contains(char::is_numeric));
        let is_set_off = |index: usize| index > 0 && self.has_gap_after(index - 1);

        let known = above_data.iter().position(|row| row.has_width(self.width) && is_known(row));
        let header = known.or_else(|| match self.width {
            1 => headings().next_back(),
            _ => headings().rfind(|&index| {
                let unnamed = self.width.saturating_sub(filled(&top[index]));
                (is_set_off(index) && unnamed <= 1) || (is_counted && unnamed == 0 && has_no_digit(&top[index]))
            }),
        });
        // A title that a spreadsheet has padded with delimiters has just its first cell.
        let is_title = |index: usize| {
            let (row, next) = (&top[index], top.get(index + 1));
            let is_group_row = next.is_some_and(|next| self.is_heading(next) && filled(next) > filled(row));
            let is_lone = self.width > 1 && row.used() == 1 && is_word(&row.cells[0]);
            let may_be_a_gap = self.file.options.gaps && !self.numeric[0] && !self.has_gap_after(index);
            !row.has_width(self.width) || (is_group_row && !is_data(row)) || (is_lone && !may_be_a_gap)
        };
        let first = header.or_else(|| (0..top.len()).find(|&index| !is_title(index))).unwrap_or(0);

        let has_header = header.is_some() || self.is_heading(&top[first]);
        for (index, row) in top[..first].iter().enumerate() {
            let is_numbers = row.cells.iter().all(|cell| !is_word(cell));
            let has_place = !has_header && !self.has_gap_after(index) && filled(row) > 1;
            if is_numbers || (has_place && (!self.numeric[0] || is_number(&row.cells[0]))) {
                return Err(self.ragged(row));
            }
        }
        self.check_width(&top[first])?;
        Ok(first)
    }

    /// Whether an empty row follows this one.
    fn has_gap_after(&self, index: usize) -> bool {
        let mut next = Record::default();
        let read = self.records(self.rows[index].end).read(&mut next);
        matches!((read, next.kind), (Ok(true), Kind::Blank | Kind::Separators))
    }
}

fn numeric_columns(rows: &[Record], width: usize) -> Vec<bool> {
    let full = rows.iter().filter(|row| row.has_width(width)).collect_vec();
    // Titles and the header stand above the first number, but a list of names may have none.
    let first_number = full.iter().position(|row| row.cells.iter().any(|cell| is_number(cell)));
    let start = first_number.filter(|&first| width == 1 || first <= 4).unwrap_or(1);
    let body = &full[start.max(1).min(full.len().saturating_sub(1))..];
    let count = |column: usize, kind: fn(&str) -> bool| body.iter().filter(|row| kind(&row.cells[column])).count();
    (0..width).map(|column| count(column, is_number) >= count(column, is_word)).collect()
}
