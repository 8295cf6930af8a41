//! Text into rows of cells.
//!
//! The `csv` crate is not used because these files also need runs of spaces as a delimiter,
//! padding around quotes, the places of blank lines, and an error for a quote that never closes.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr2};
use polyshift_graph::memory::Grow;

use crate::Delimiter;
use crate::error::{Result, fault};

/// The amount of text that one thread takes at a time.
const PIECE: usize = 1 << 20;

const MAX_TUPLE: usize = 256;

/// One line, or several if a quoted cell spans them.
#[derive(Clone, Default)]
pub(super) struct Record<'a> {
    /// The offsets at which this record and the next one start.
    pub at: usize,
    pub end: usize,
    pub kind: Kind,
    /// Trimmed and unquoted.
    pub cells: Vec<Cow<'a, str>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    Cells,
    #[default]
    Blank,
    /// Nothing but delimiters and empty quotes.
    Separators,
    Comment,
    /// A `#` and then a letter: a comment, or a row that starts with a name such as `#rust`.
    Tagged,
}

pub(super) struct Records<'a> {
    text: &'a str,
    span: Range<usize>,
    /// `None` if there is one column.
    delimiter: Option<Delimiter>,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, start: usize, delimiter: Option<Delimiter>) -> Self {
        Self { text, span: start..text.len(), delimiter }
    }

    /// Runs of whole records that can be read in parallel: about `pieces` of them, or many.
    pub(super) fn split(self, pieces: Option<usize>) -> Vec<Self> {
        let Self { text, span, delimiter } = self;
        let bytes = text.as_bytes();
        let size = pieces.map_or(PIECE, |pieces| span.len().div_ceil(pieces).max(PIECE));
        // A line break might be inside quotes, unless every line has an even number of them.
        let is_odd = |line: &[u8]| memchr::memchr_iter(b'"', line).count() % 2 == 1;
        let rest = &bytes[span.clone()];
        let is_whole = memchr(b'"', rest).is_some() && rest.split(|&byte| byte == b'\n').any(is_odd);
        let mut pieces = Vec::new();
        let mut start = span.start;
        while start < span.end {
            let least = if is_whole { span.end } else { span.end.min(start + size) };
            let end = memchr(b'\n', &bytes[least..]).map_or(span.end, |found| least + found + 1);
            pieces.push(Self { text, span: start..end, delimiter });
            start = end;
        }
        pieces
    }

    /// Fills `record` with the next one, or returns `false` at the end.
    pub(super) fn read(&mut self, record: &mut Record<'a>) -> Result<bool> {
        if self.span.is_empty() {
            return Ok(false);
        }
        record.at = self.span.start;
        record.cells.clear();
        self.skip_padding();
        let first = self.rest().first().copied();
        record.kind = match self.rest() {
            [b'#', ..] if is_spreadsheet_error(self.rest()) => Kind::Cells,
            [b'#', next, ..] if next.is_ascii_alphabetic() => Kind::Tagged,
            [b'#' | b'%', ..] | [b'`', b'`', b'`', ..] => Kind::Comment,
            _ => Kind::Cells,
        };
        match record.kind {
            Kind::Cells => self.read_cells(&mut record.cells)?,
            kind => {
                let end = self.line_end();
                // A comment may hold a stray quote, which must not reach past its line.
                let mut line = Self::new(&self.text[self.span.start..end], 0, self.delimiter);
                if kind == Kind::Tagged && line.read_cells(&mut record.cells).is_err() {
                    record.kind = Kind::Comment;
                }
                self.span.start = end;
            }
        }
        if record.kind == Kind::Cells && record.cells.iter().all(|cell| cell.is_empty()) {
            let is_marked = record.cells.len() > 1 || first == Some(b'"');
            record.kind = if is_marked { Kind::Separators } else { Kind::Blank };
        }
        self.span.start = self.span.end.min(self.span.start + 1);
        record.end = self.span.start;
        Ok(true)
    }

    /// The records that hold cells, up to the first that cannot be read.
    pub(super) fn filled(mut self) -> impl Iterator<Item = Record<'a>> {
        let next = move || {
            let mut record = Record::default();
            self.read(&mut record).ok()?.then_some(record)
        };
        std::iter::from_fn(next).filter(|record| record.kind == Kind::Cells)
    }

    /// Reads up to the line break.
    fn read_cells(&mut self, cells: &mut Vec<Cow<'a, str>>) -> Result<()> {
        let by_spaces = self.delimiter == Some(Delimiter::Space);
        loop {
            let cell = match self.rest() {
                [] | [b'\n', ..] if by_spaces => return Ok(()),
                [b'#', b' ', ..] if by_spaces => {
                    self.span.start = self.line_end();
                    return Ok(());
                }
                // NetworkX ends a line with a dictionary of attributes.
                [b'{', ..] if by_spaces => self.take(self.line_end()),
                [b'{', b'\'', ..] if self.text[..self.line_end()].trim_end().ends_with('}') => {
                    self.take(self.line_end())
                }
                [b'(', ..] if by_spaces => self.take(self.tuple_end().unwrap_or_else(|| self.cell_end())),
                [b'"', ..] => self.quoted()?,
                _ => self.take(self.cell_end()),
            };
            cells.try_push(unguard(cell))?;
            if matches!(self.rest(), [] | [b'\n', ..]) {
                return Ok(());
            }
            self.span.start += usize::from(!by_spaces);
            self.skip_padding();
        }
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>> {
        let (start, bytes) = (self.span.start, &self.text.as_bytes()[..self.span.end]);
        let unclosed = || fault!(Malformed, "a quote opens here and does not close").at(self.text, start);
        let mut close = start;
        loop {
            close += 1 + memchr(b'"', &bytes[close + 1..]).ok_or_else(unclosed)?;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 1;
        }
        let inside = &self.text[start + 1..close];
        let mut after = Self { span: close + 1..self.span.end, ..*self };
        let is_whole_cell = after.take(after.cell_end()).is_empty();
        if !is_whole_cell && inside.contains('\n') {
            return Err(unclosed());
        }
        self.span = after.span;
        Ok(match inside.trim() {
            _ if !is_whole_cell => self.text[start..self.span.start].trim().into(),
            inside if inside.contains(['"', '\r']) => inside.replace("\"\"", "\"").replace('\r', "").into(),
            inside => inside.into(),
        })
    }

    fn take(&mut self, end: usize) -> Cow<'a, str> {
        let cell = &self.text[std::mem::replace(&mut self.span.start, end)..end];
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] => cell.into(),
            _ => cell.trim().into(),
        }
    }

    fn cell_end(&self) -> usize {
        let rest = self.rest();
        let length = match self.delimiter {
            Some(Delimiter::Space) => rest.iter().position(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')),
            Some(Delimiter::Comma) => memchr2(b',', b'\n', rest),
            Some(Delimiter::Semicolon) => memchr2(b';', b'\n', rest),
            Some(Delimiter::Tab) => memchr2(b'\t', b'\n', rest),
            Some(Delimiter::Pipe) => memchr2(b'|', b'\n', rest),
            None => memchr(b'\n', rest),
        };
        self.span.start + length.unwrap_or(rest.len())
    }

    /// The end of a name such as `(0, 1)`, which NetworkX gives the vertices of a grid.
    fn tuple_end(&self) -> Option<usize> {
        let mut depth = 0;
        let mut line = self.rest().iter().take(MAX_TUPLE).take_while(|&&byte| byte != b'\n');
        let close = line.position(|byte| {
            depth += i32::from(*byte == b'(') - i32::from(*byte == b')');
            depth == 0
        })?;
        self.rest().get(close + 1).is_none_or(u8::is_ascii_whitespace).then_some(self.span.start + close + 1)
    }

    fn line_end(&self) -> usize {
        memchr(b'\n', self.rest()).map_or(self.span.end, |length| self.span.start + length)
    }

    fn skip_padding(&mut self) {
        let tabs_pad = self.delimiter != Some(Delimiter::Tab);
        let is_padding = |byte: u8| matches!(byte, b' ' | b'\r') || (byte == b'\t' && tabs_pad);
        self.span.start += self.rest().iter().take_while(|&&byte| is_padding(byte)).count();
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.span.clone()]
    }
}

impl Record<'_> {
    /// The number of cells up to the last that is not empty.
    pub(super) fn used(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether the record has `width` cells, apart from empty ones at its end.
    pub(super) fn has_width(&self, width: usize) -> bool {
        self.cells.get(width..).is_some_and(|extra| extra.iter().all(|cell| cell.is_empty()))
    }
}

/// Whether the text starts with an error value of a spreadsheet, which is a cell and no comment.
pub(super) fn is_spreadsheet_error(text: &[u8]) -> bool {
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    errors.iter().any(|error| text.starts_with(error.as_bytes()))
}

/// Whether a spreadsheet would run the text, apart from any guarding apostrophes.
pub(crate) fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['=', '+', '-', '@', '\t', '\r']) && !text.parse().is_ok_and(f64::is_finite)
}

/// Removes the apostrophe that keeps a formula as text.
fn unguard(cell: Cow<'_, str>) -> Cow<'_, str> {
    if cell.starts_with('\'') && is_formula(&cell) { cell[1..].to_owned().into() } else { cell }
}
