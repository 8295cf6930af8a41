//! What each column of a table holds, by its name and its values.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::angle::{angle, is_angle};
use super::layout::Layout;
use super::number::{is_gap, is_number, is_quantity, is_word};
use super::table_rows::Rows;
use crate::ids::whole_number;
use crate::names::{
    bare, is_identifier, is_index, is_latitude, is_leading_vertex, is_longitude, is_measure, is_stamp, is_time,
    is_vertex,
};
use crate::stamps::{chronology, is_date, is_numeric_stamp};

/// Cells that decide what a column holds. Any later cell that disagrees is an error.
const SAMPLE: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Numbers of which nothing more is known.
    Values,
    /// A height or a distance.
    Measure,
    Latitude,
    Longitude,
    /// A time in numbers alone.
    Time,
    /// The number of a station or of a row.
    Number,
    /// A time that is not a number.
    Date,
    /// Words, or ids by their name.
    Text,
}

/// The cells of a table, with the names of its columns if it has them.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub layout: &'a Layout<'a>,
    pub rows: &'a Rows<'a>,
    pub has_header: bool,
}

impl<'a> Table<'a> {
    pub(super) fn name(&self, column: usize) -> Option<&'a str> {
        self.has_header.then(|| &*self.layout.rows[0].cells[column])
    }

    pub(super) fn is_called(&self, column: usize, is_wanted: fn(&str) -> bool) -> bool {
        self.name(column).is_some_and(is_wanted)
    }

    /// The first cells that are not gaps.
    fn sample(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        let options = self.layout.file.options;
        self.rows.column(column).filter(move |cell| !is_gap(cell) && !options.is_missing(cell)).take(SAMPLE)
    }

    pub(super) fn is_whole(&self, column: usize) -> bool {
        self.rows.column(column).all(|cell| whole_number(cell).is_some())
    }

    /// Whether the column is times that never go back.
    pub(super) fn ascends(&self, column: usize) -> bool {
        let times = chronology(&self.rows.column(column).take(SAMPLE).collect_vec());
        times.is_some_and(|times| times.is_sorted() && times.first() < times.last())
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        let is_called = |is_wanted| self.is_called(column, is_wanted);
        let all = |holds: &dyn Fn(&str) -> bool| self.sample(column).next().is_some() && self.sample(column).all(holds);
        let points = |letters: &str| {
            all(&|cell| is_angle(cell) && angle(cell).and_then(|a| a.1).is_some_and(|l| letters.contains(l)))
        };
        let is_ids = is_called(is_vertex)
            || (column == 0 && (is_called(is_leading_vertex) || (is_called(is_index) && self.is_whole(0))));
        let are_angles = || self.sample(column).any(|cell| angle(cell).is_some());
        if self.rows.width() == 1 {
            if self.has_words(column) { Kind::Text } else { Kind::Values }
        } else if is_ids {
            if all(&is_date) { Kind::Date } else { Kind::Text }
        } else if (is_called(is_latitude) && are_angles()) || points("NS") {
            Kind::Latitude
        } else if (is_called(is_longitude) && are_angles()) || points("EW") {
            Kind::Longitude
        } else if self.has_words(column) {
            if is_called(is_time) || all(&is_date) { Kind::Date } else { Kind::Text }
        } else if self.is_numeric_time(column) {
            Kind::Time
        } else if self.name(column).is_some_and(|name| !name.is_empty() && is_identifier(name)) && self.is_whole(column)
        {
            Kind::Number
        } else if is_called(is_measure) {
            Kind::Measure
        } else {
            Kind::Values
        }
    }

    /// A column of numbers with a few bad cells is not text. Nor is one of quantities with units, or one in which a
    /// mark such as `-` stands for gaps. Those must be refused, not passed over.
    pub(super) fn has_words(&self, column: usize) -> bool {
        let (mut words, mut numbers, mut distinct) = (0, 0, BTreeSet::new());
        for cell in self.sample(column) {
            if is_number(cell) || is_quantity(cell) {
                numbers += 1;
            } else if is_word(cell) {
                words += 1;
                distinct.insert(cell);
            }
        }
        let are_marks = numbers > 0 && distinct.len() <= 2 && words > distinct.len();
        words > numbers && !are_marks
    }

    fn is_numeric_time(&self, column: usize) -> bool {
        if self.is_called(column, is_time) {
            return self.is_called(column, is_stamp) || self.is_whole(column) || self.ascends(column);
        }
        let cells = self.rows.column(column).take(SAMPLE);
        if column > 0 || self.rows.len() < 3 || self.layout.file.options.declines_labels() || !self.ascends(0) {
            return false;
        }
        // A count that happens to be as large as a Unix time does not grow in equal steps.
        let is_year = |cell: &str| cell.parse().is_ok_and(|year: u16| (1800..2200).contains(&year));
        let steps =
            cells.clone().filter_map(whole_number).dedup().tuple_windows().map(|(a, b)| b.saturating_sub(a)).counts();
        let is_regular = steps.values().any(|&count| count > 1 && 2 * count >= steps.values().sum());
        self.name(0).is_some_and(|name| bare(name) == "t")
            || (is_regular && cells.clone().all(is_numeric_stamp))
            || (cells.clone().all(is_year) && steps.keys().all(|&step| step == 1))
    }
}
