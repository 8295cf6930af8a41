//! Finding where a table starts and how wide it is.

use itertools::Itertools;

use super::Text;
use super::angle::is_angle;
use super::dialect::Sample;
use super::number::{is_number, is_word};
use super::records::{Kind, Record, Records, is_spreadsheet_error};
use crate::Delimiter;
use crate::axis::Axis;
use crate::error::{FileError, Result, fault, line_of, list, quote};
use crate::ids::{are_made_up, counts_from, whole_number};
use crate::names::{is_leading_vertex, is_stamp, names_the_ends};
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
    /// Says which lines above the table were passed over.
    pub titles: Option<String>,
    /// Whether the first row is a header that had no name for the column of labels.
    pub has_short_header: bool,
}

impl<'a> Layout<'a> {
    /// `graphs` are those that the rows will be checked against.
    pub(super) fn detect(file: Text<'a>, graphs: &[Axis]) -> Result<Self> {
        let expects_pairs = matches!(graphs, [_, second] if second.vertices() == 2);
        let start = file.text.split_inclusive('\n').take(file.options.skip).map(str::len).sum();
        let Sample { delimiter, mut rows, width } = Sample::detect(file, start, expects_pairs)?;
        let cells = rows.iter_mut().flat_map(|row| &mut row.cells);
        cells.filter(|cell| file.options.is_missing(cell) && is_word(cell)).for_each(|cell| *cell = "NA".into());
        let usual = rows.iter().filter(|row| row.cells.len() == width);
        let Some(width) = usual.map(Record::used).max() else {
            let (mut records, mut record) = (Records::new(file.text, start, delimiter), Record::default());
            while records.read(&mut record)? {}
            return Err(fault!(Malformed, "the file holds no data"));
        };
        let numeric = numeric_columns(&rows, width);
        let mut layout =
            Self { file, delimiter, width, rows, numeric, top: start, titles: None, has_short_header: false };
        let short = layout.complete_short_header()?;
        let first = short.map_or_else(|| layout.first_row(graphs.first().is_some_and(|graph| !graph.is_open())), Ok)?;
        if let [title, others @ ..] = &layout.rows[..first] {
            let (line, title) = (line_of(file.text, title.at), quote(file.text[title.at..title.end].trim()));
            let others = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
            layout.titles = Some(format!("passed over as a title: line {line}, {title}{others}"));
        }
        layout.top = layout.rows.drain(..first).next_back().map_or(start, |title| title.end);
        Ok(layout)
    }

    pub(super) fn records(&self, start: usize) -> Records<'a> {
        Records::new(self.file.text, start, self.delimiter)
    }

    /// Whether the row has a word where the rows below it have numbers.
    pub(super) fn is_heading(&self, row: &Record) -> bool {
        let is_title = |cell: &str| is_name(cell) && !is_spreadsheet_error(cell.as_bytes());
        row.cells.iter().zip(&self.numeric).any(|(cell, &numeric)| numeric && is_title(cell))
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

    /// A column as a reading calls it.
    pub(super) fn title(&self, column: usize, has_header: bool) -> String {
        match &*self.rows[0].cells[column] {
            name if has_header && !name.is_empty() => name.into(),
            _ => format!("column {}", column + 1),
        }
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

    pub(super) fn ragged(&self, row: &Record) -> FileError {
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

    /// R leaves out the name of the column of row labels, which is put back here. Gives the place of such a header.
    fn complete_short_header(&mut self) -> Result<Option<usize>> {
        let (text, options) = (self.file.text, self.file.options);
        let Some(at) = self.rows.iter().position(|row| row.has_width(self.width)).and_then(|at| at.checked_sub(1))
        else {
            return Ok(None);
        };
        let (header, body) = (&self.rows[at], &self.rows[at + 1..]);
        let is_above_data = body[0].at == header.end && !self.is_heading(&body[0]) && !names_the_ends(&body[0].cells);
        if header.cells.len() + 1 != self.width || !is_above_data || options.header == Some(false) || at >= MAX_PREAMBLE
        {
            return Ok(None);
        }
        let (names, labels) = (&header.cells, || body.iter().map(|row| &row.cells[0]));
        let is_quoted = |row: &Record| text[row.at..].starts_with('"');
        let is_counted = counts_from(1, labels());
        let are_words = names.iter().all(|name| is_word(name));
        let is_whole = |column: usize| {
            body.iter().all(|row| row.cells.get(column).is_some_and(|cell| whole_number(cell).is_some()))
        };
        let has_numbers = body[0].cells.iter().any(|cell| is_number(cell));
        let (is_header, may_be) = match self.file.role {
            _ if is_quoted(header) && has_numbers && self.file.role != Role::Graph && !self.numeric[0] => (true, true),
            _ if is_quoted(header)
                && (is_counted
                    || (is_quoted(&body[0])
                        && labels().all_unique()
                        && (self.numeric[0] || self.file.role != Role::Graph))) =>
            {
                (true, true)
            }
            // The rows and the columns of a matrix have the same names.
            _ if names.len() > 1 && body.len() > 1 && names.iter().zip(labels()).all(|(a, b)| a == b) => (true, true),
            Role::Graph => {
                let has_ends = self.width > 2 && are_words && is_whole(0) && labels().all_unique();
                let has_ends = has_ends && self.numeric[1] == self.numeric[2] && is_whole(1) == is_whole(2);
                let is_named = names_the_ends(names) || are_made_up(names);
                (has_ends && ((is_counted && is_named) || !self.numeric[1]), has_ends && options.columns.is_empty())
            }
            _ if !are_words || !has_numbers || options.declines_labels() => (false, false),
            _ if !self.numeric[0] => (names.len() > 1, false),
            _ => {
                let is_undeclared = options.labels.is_none() && options.columns.is_empty();
                (is_counted && body.len() > 1, is_undeclared && is_whole(0) && labels().all_unique())
            }
        };
        if !is_header && may_be && options.header.is_none() {
            let error = fault!(
                Ambiguous,
                "{} may be a title, or a header with no name for the first column; pass {} yes for a header, or {} {} \
                 for a title",
                quote(text[header.at..header.end].trim()),
                self.file.flag("header"),
                self.file.flag("skip"),
                line_of(text, header.at)
            );
            return Err(error.at(text, header.at));
        }
        if !is_header && !may_be {
            return Ok(None);
        }
        if let Some(data) = self.rows[..at].iter().find(|row| row.cells.iter().all(|cell| !is_word(cell))) {
            return Err(self.ragged(data));
        }
        self.rows[at].cells.insert(0, "".into());
        self.has_short_header = true;
        Ok(Some(at))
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
            _ => is_leading_vertex(&row.cells[0]) || (is_stamp(&row.cells[0]) && filled(row) == self.width),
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
    (0..width).map(|column| count(column, is_number) >= count(column, is_name)).collect()
}

/// A word that is neither an angle nor a dash for a gap.
fn is_name(cell: &str) -> bool {
    is_word(cell) && !is_angle(cell) && !cell.chars().all(|letter| "-–—?.*".contains(letter))
}
