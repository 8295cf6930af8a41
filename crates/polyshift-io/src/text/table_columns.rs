//! Which columns of a table are numbers, which is the labels, and which are other text.

use itertools::Itertools;

use super::layout::Layout;
use super::names::{is_coordinate, is_index, is_leading_vertex, is_vertex};
use super::number::{is_number, is_quantity, is_word};
use super::table_rows::Rows;
use crate::axis::Axis;
use crate::error::{Result, fault, quote};
use crate::ids::{counts_from, whole_number};
use crate::matching::Matching;

/// Cells that decide what a column holds. Any later cell that disagrees is an error.
const SAMPLE: usize = 1024;

/// With this many rows, whole numbers do not match the vertices by chance.
const BEYOND_CHANCE: usize = 8;

pub(super) struct Columns {
    pub numbers: Vec<usize>,
    pub label: Option<usize>,
    /// The columns to write back, each with whether it is text.
    pub kept: Vec<(usize, bool)>,
}

struct Chooser<'a> {
    layout: &'a Layout<'a>,
    rows: &'a Rows<'a>,
    has_header: bool,
    graphs: &'a [Axis],
}

impl Columns {
    pub(super) fn choose<'a>(
        layout: &'a Layout<'a>,
        rows: &'a Rows<'a>,
        has_header: bool,
        graphs: &'a [Axis],
    ) -> Result<Self> {
        let (file, width) = (layout.file, rows.width());
        let chooser = Chooser { layout, rows, has_header, graphs };
        let find = |option, name: &String| layout.column(option, name, has_header);
        let selected: Vec<_> = file.options.columns.iter().map(|name| find("columns", name)).try_collect()?;
        let mut is_text = (0..width).map(|column| !selected.contains(&column) && chooser.is_text(column)).collect_vec();

        let label = match &file.options.labels {
            Some(_) if file.options.declines_labels() => None,
            Some(name) => Some(find("labels", name)?),
            None => match chooser.best_labels(&is_text) {
                None if width > 1 && !selected.contains(&0) => chooser.unnamed_ids(!selected.is_empty())?,
                found => found,
            },
        };
        if let Some(label) = label {
            if selected.contains(&label) {
                let flags = [file.flag("labels"), file.flag("columns")].join(" and ");
                return Err(fault!(BadOption, "{flags} both name column {}; leave it out of one", label + 1));
            }
            is_text[label] = true;
        }
        let kept = if selected.is_empty() {
            (0..width).filter(|&column| is_text[column] || !chooser.is_void(column)).collect_vec()
        } else {
            label.into_iter().chain(selected).collect()
        };
        let numbers = kept.iter().copied().filter(|&column| !is_text[column]).collect_vec();
        if numbers.is_empty() {
            let (cell, flag) = (quote(rows.cell(0, width - 1)), file.flag("delimiter"));
            let error = fault!(Malformed, "no column holds numbers ({cell} is not one); check {flag}");
            return Err(error.at(file.text, rows.offset(0)));
        }
        Ok(Self { numbers, label, kept: kept.into_iter().map(|column| (column, is_text[column])).collect() })
    }
}

impl Chooser<'_> {
    fn name(&self, column: usize) -> Option<&str> {
        self.has_header.then(|| &*self.layout.rows[0].cells[column])
    }

    /// An unnamed, empty margin.
    fn is_void(&self, column: usize) -> bool {
        self.name(column) == Some("") && self.rows.column(column).all(str::is_empty)
    }

    /// Ids by their name, or mostly words. A column of numbers with a few bad cells is not text,
    /// nor is one of quantities with units: those must be refused, not passed over.
    fn is_text(&self, column: usize) -> bool {
        let (mut words, mut numbers) = (0, 0);
        for cell in self.rows.column(column).take(SAMPLE) {
            if is_number(cell) || is_quantity(cell) {
                numbers += 1;
            } else {
                words += usize::from(is_word(cell));
            }
        }
        let is_whole = || self.rows.column(column).all(|cell| whole_number(cell).is_some());
        let is_ids = match self.name(column).filter(|_| self.rows.width() > 1) {
            Some(name) if is_vertex(name) || (column == 0 && is_leading_vertex(name)) => true,
            Some(name) => column == 0 && is_index(name) && is_whole(),
            None => false,
        };
        words > numbers || is_ids || (column == 0 && words > 0 && self.names_vertices(column))
    }

    fn names_vertices(&self, column: usize) -> bool {
        let labels = self.rows.column(column).collect_vec();
        self.graphs.first().is_some_and(|graph| Matching::new(graph, &labels).is_complete())
    }

    /// Among the columns of text: one that names every vertex, then one that is called ids, then
    /// one without repeats, and a mere row index last.
    fn best_labels(&self, is_text: &[bool]) -> Option<usize> {
        let candidates = is_text.iter().positions(|&is_text| is_text).collect_vec();
        if candidates.len() <= 1 {
            return candidates.first().copied();
        }
        let rank = |&column: &usize| {
            let is_counter = self.name(column).is_some_and(is_index) && counts_from(0, self.rows.column(column));
            let is_named = self.name(column).is_some_and(is_vertex);
            let is_distinct = self.rows.column(column).all_unique();
            // A counter matches vertices 0, 1, 2, … whatever the rows are, so it proves nothing.
            let is_match = !is_counter && self.names_vertices(column);
            let is_stray =
                self.graphs.first().is_some_and(|graph| !graph.ids.is_numbered()) && !self.names_vertices(column);
            (!is_match, !is_named, is_stray, !is_distinct, is_counter)
        };
        candidates.into_iter().min_by_key(rank)
    }

    /// Settles whether a first column of distinct whole numbers, not called ids, is ids or data.
    fn unnamed_ids(&self, is_left_out: bool) -> Result<Option<usize>> {
        let cells = self.rows.column(0);
        let Some(ids) = cells.clone().map(whole_number).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        if ids.len() < 2 || !ids.iter().all_unique() || self.name(0).is_some_and(is_coordinate) {
            return Ok(None);
        }
        let (least, greatest) = ids.iter().fold((ids[0], ids[0]), |(a, b), &id| (a.min(id), b.max(id)));
        let is_range = matches!(least, 0 | 1) && greatest - least == ids.len() as i128 - 1;
        let is_long = ids.len() >= BEYOND_CHANCE;
        // Counters are written as plain integers; 0.0, 1.0, 2.0 is a ramp.
        let is_plain = cells.clone().all(|cell| cell.parse::<i128>().is_ok());
        let mut is_doubtful = is_range && is_plain && ids.len() > 2 && !is_left_out;

        if let Some((graph, others)) = self.graphs.split_first() {
            let matching = Matching::new(graph, &cells.collect_vec());
            let per_row = others.iter().fold(1, |count: usize, graph| count.saturating_mul(graph.vertices()));
            let fits_as_data = ids.len() == graph.vertices() && self.rows.width().is_multiple_of(per_row);
            let fits_as_ids = matching.is_complete() && (self.rows.width() - 1).is_multiple_of(per_row);
            let is_convincing = !is_range || (is_long && !ids.is_sorted() && !graph.ids.is_numbered());
            if matching.is_complete() && is_left_out || fits_as_ids && (is_convincing || !fits_as_data) {
                return Ok(Some(0));
            }
            let is_near = is_long && 2 * matching.found() > ids.len();
            is_doubtful |= fits_as_ids && (is_plain || !ids.is_sorted()) || (is_near && !matching.is_complete());
            is_doubtful &= per_row == 1 || !fits_as_data;
        }
        if !is_doubtful {
            return Ok(None);
        }
        let file = self.layout.file;
        let error = fault!(
            Ambiguous,
            "the whole numbers in the first column may be vertex ids or data; pass {flag} 1 or \
             {flag} none, or call the column id in a header",
            flag = file.flag("labels")
        );
        Err(error.at(file.text, self.rows.offset(0)))
    }
}
