//! Finding the delimiter.

use itertools::Itertools;

use super::Text;
use super::number::{is_gap, is_number};
use super::records::{Record, Records};
use crate::error::{Result, fault, quote};
use crate::options::Role;
use crate::{Decimal, Delimiter};

const SAMPLE_ROWS: usize = 256;
const SAMPLE_BYTES: usize = 1 << 20;
/// Rows that are sampled however long they are.
const LEAST_ROWS: usize = 8;

/// The first rows of a file, as one delimiter splits them.
pub(super) struct Sample<'a> {
    /// `None` if there is one column.
    pub delimiter: Option<Delimiter>,
    pub rows: Vec<Record<'a>>,
    /// The usual number of cells in a row.
    pub width: usize,
}

impl<'a> Sample<'a> {
    /// Samples the text from `start` with the delimiter that suits it. `expects_pairs` says that
    /// two columns are wanted, so that `1,5` is not one number.
    pub(super) fn detect(file: Text<'a>, start: usize, expects_pairs: bool) -> Result<Self> {
        let text = file.text;
        let (declared, start) = declared(text, start).map_or((None, start), |(d, next)| (Some(d), next));
        let split = |delimiter| Self::new(text, start, Some(delimiter));
        if let Some(delimiter) = file.options.delimiter.or(declared) {
            return Ok(split(delimiter));
        }
        let spaces = split(Delimiter::Space);
        // The commas in NetworkX's dictionaries and tuples separate nothing.
        let is_pythonic = |row: &Record| match &row.cells[..] {
            [from, _, attributes] if attributes.starts_with('{') && !from.ends_with([',', ';']) => true,
            [from, to, ..] => [from, to].iter().all(|end| end.starts_with('(') && end.ends_with(')')),
            _ => false,
        };
        if file.role == Role::Graph && !spaces.rows.is_empty() && spaces.rows.iter().all(is_pythonic) {
            return Ok(spaces);
        }
        let explicit = [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Pipe, Delimiter::Comma];
        let mut candidates = explicit.map(split).into_iter().filter(Self::separates).collect_vec();
        if candidates.is_empty() {
            let tabs = split(Delimiter::Tab);
            let mut wide = [spaces, tabs].into_iter().filter(|sample| sample.width > 1);
            return Ok(wide.next().unwrap_or_else(|| Self::new(text, start, None)));
        }
        let with_numbers = |sample: &Self| sample.mostly(|row| row.cells.iter().any(|cell| is_number(cell)));
        let chosen = candidates.swap_remove(candidates.iter().position(with_numbers).unwrap_or(0));

        let spaced_numbers = spaces.width > 1 && spaces.mostly(|row| row.cells.iter().all(|cell| is_number(cell)));
        let spaced_weights = file.role == Role::Graph
            && (spaces.width, chosen.width) == (3, 2)
            && spaces.mostly(|row| row.cells.get(2).is_some_and(|cell| cell.contains(',') && is_number(cell)));
        Ok(match chosen.delimiter {
            // Decimal commas between spaces, or tabs that only align the columns.
            Some(Delimiter::Comma) if spaced_numbers && (spaces.width > 2 || spaces.is_even()) => spaces,
            Some(Delimiter::Comma) if spaced_weights => spaces,
            Some(Delimiter::Tab)
                if spaced_numbers && (file.role == Role::Graph || (spaces.is_even() && !chosen.is_even())) =>
            {
                spaces
            }
            Some(Delimiter::Comma)
                if chosen.width == 2 && file.role != Role::Graph && is_one_column(file, start, expects_pairs)? =>
            {
                Self::new(text, start, None)
            }
            _ => chosen,
        })
    }

    fn new(text: &'a str, start: usize, delimiter: Option<Delimiter>) -> Self {
        let rows = Records::new(text, start, delimiter).filled().take(SAMPLE_ROWS).enumerate();
        let rows = rows.take_while(|(index, row)| *index < LEAST_ROWS || row.end - start < SAMPLE_BYTES);
        let rows = rows.map(|(_, row)| row).collect_vec();
        // Rows with numbers outvote a title.
        let vote = |row: &Record| if row.cells.iter().any(|cell| is_number(cell)) { 5 } else { 2 };
        let ballots = rows.iter().map(|row| (row.cells.len(), vote(row)));
        let votes = ballots.into_grouping_map().sum().into_iter();
        let mut width = votes.map(|(width, votes)| (votes, width)).max().map_or(0, |winner| winner.1);
        // Under a wrong delimiter a row of data is one word, and a title may be split.
        if 2 * rows.iter().filter(|row| row.cells.len() == 1).count() > rows.len() + 1 {
            width = 1;
        }
        Self { delimiter, rows, width }
    }

    /// Whether the delimiter splits the rows. Tabs may be mere padding.
    fn separates(&self) -> bool {
        let is_split = |row: &Record| row.used() > 1 && !row.cells[0].ends_with([',', ';']);
        self.width > 1 && (self.delimiter != Some(Delimiter::Tab) || self.mostly(is_split))
    }

    fn mostly(&self, holds: impl Fn(&Record) -> bool) -> bool {
        2 * self.rows.iter().filter(|row| holds(row)).count() >= self.rows.len()
    }

    fn is_even(&self) -> bool {
        self.rows.iter().skip(1).all(|row| row.cells.len() == self.width)
    }
}

/// The delimiter in Excel's `sep=;` line, and the offset of the next line.
fn declared(text: &str, start: usize) -> Option<(Delimiter, usize)> {
    let line = text[start..].split_inclusive('\n').next()?;
    let (key, value) = line.trim_end_matches(['\r', '\n']).trim_matches('"').split_once('=')?;
    key.eq_ignore_ascii_case("sep").then_some((value.parse().ok()?, start + line.len()))
}

/// Settles whether rows such as `1,5` are one number or two.
fn is_one_column(file: Text<'_>, start: usize, expects_pairs: bool) -> Result<bool> {
    let mut lines = Records::new(file.text, start, None).filled().peekable();
    let is_value = |line: &Record| is_number(&line.cells[0]) || is_gap(&line.cells[0]);
    let has_number = |line: &Record| line.cells[0].split(',').any(|cell| is_number(cell.trim()));
    let heading = lines.peeking_take_while(|line| !has_number(line) && !is_value(line)).last();
    let (mut example, mut has_leading_zero) = (None, false);
    for line in lines {
        if !is_value(&line) {
            return Ok(false);
        }
        if let Some((_, fraction)) = line.cells[0].split_once(',') {
            has_leading_zero |= fraction.len() > 1 && fraction.starts_with('0') && !fraction.contains('.');
            example.get_or_insert(line);
        }
    }
    let Some(example) = example else { return Ok(false) };
    let names = heading.map(|line| file.text[line.at..line.end].split(',').count());
    match (file.options.decimal, names) {
        (Some(Decimal::Comma), _) => Ok(true),
        (_, Some(2)) => Ok(false),
        _ if has_leading_zero => Ok(true),
        (Some(Decimal::Point), _) => Ok(false),
        _ if expects_pairs => Ok(false),
        (_, Some(1)) => Ok(true),
        _ => {
            let error = fault!(
                Ambiguous,
                "{} may be one number with a decimal comma, or two columns; pass {} comma for \
                 one, or {} comma for two",
                quote(&example.cells[0]),
                file.flag("decimal"),
                file.flag("delimiter")
            );
            Err(error.at(file.text, example.at))
        }
    }
}
