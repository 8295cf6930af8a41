//! Which columns of a table are its values, which is the labels, and which are only carried along.

use itertools::Itertools;

use super::number::is_word;
use super::table_arrangement::arrange;
use super::table_kinds::{Kind, Table};
use crate::array::Arrangement;
use crate::axis::Axis;
use crate::error::{Result, fault, quote};
use crate::ids::{counts_from, whole_number};
use crate::matching::Matching;
use crate::names::{is_coordinate, is_index, is_vertex};
use crate::options::Role;

/// With this many rows, whole numbers do not match the vertices by chance.
const BEYOND_CHANCE: usize = 8;

pub(super) struct Columns<'a> {
    pub kinds: Vec<Kind>,
    pub numbers: Vec<usize>,
    pub label: Option<usize>,
    /// The columns to write back, each with whether it is text.
    pub kept: Vec<(usize, bool)>,
    pub arrangement: Arrangement,
    /// The graphs whose vertices the rows can be counted against.
    pub counted: &'a [Axis],
}

struct Chooser<'a> {
    table: Table<'a>,
    graphs: &'a [Axis],
}

impl<'a> Columns<'a> {
    pub(super) fn choose(table: Table, graphs: &'a [Axis]) -> Result<Self> {
        let Table { layout, rows, has_header } = table;
        let (file, width) = (layout.file, rows.width());
        let find = |option, name: &String| layout.column(option, name, has_header);
        let selected: Vec<_> = file.options.columns.iter().map(|name| find("columns", name)).try_collect()?;
        let mut kinds = (0..width).map(|column| table.kind(column)).collect_vec();
        for &column in &selected {
            if !matches!(kinds[column], Kind::Latitude | Kind::Longitude) {
                kinds[column] = Kind::Values;
            }
        }
        let arrangement =
            if file.role == Role::Signal { arrange(table, &mut kinds, graphs) } else { Arrangement::Rows };
        let counted = match arrangement {
            Arrangement::Across(0) => &graphs[1..],
            Arrangement::Long { .. } => &[],
            _ => graphs,
        };
        let counted = if counted.first().is_some_and(Axis::is_open) { &[] } else { counted };
        let chooser = Chooser { table, graphs: counted };
        if kinds[0] == Kind::Values
            && !selected.contains(&0)
            && rows.column(0).any(is_word)
            && chooser.names_vertices(0)
        {
            kinds[0] = Kind::Text;
        }

        let mut label = match (&file.options.labels, arrangement) {
            (_, Arrangement::Long { column, .. }) => Some(column),
            (Some(_), _) if file.options.declines_labels() => None,
            (Some(name), _) => Some(find("labels", name)?),
            (None, _) => chooser.best_labels(&kinds),
        };
        let is_open = file.options.labels.is_none() && label.is_none() && !selected.contains(&0);
        if is_open && width > 1 && kinds[0] == Kind::Values && !chooser.is_vertex_column(arrangement, graphs) {
            label = chooser.unnamed_ids(!selected.is_empty())?;
        }
        if let Some(label) = label.filter(|label| selected.contains(label)) {
            let flags = [file.flag("labels"), file.flag("columns")].join(" and ");
            return Err(fault!(BadOption, "{flags} both name column {}; leave it out of one", label + 1));
        }

        let present = (0..width).filter(|&column| Some(column) == label || !chooser.is_void(column)).collect_vec();
        let numbers = match selected.is_empty() {
            true => chooser.values(&kinds, present.iter().copied().filter(|&column| Some(column) != label).collect()),
            false => selected.clone(),
        };
        if numbers.is_empty() {
            let (cell, flag) = (quote(rows.cell(0, width - 1)), file.flag("delimiter"));
            let error = fault!(Malformed, "no column holds numbers ({cell} is not one); check {flag}");
            return Err(error.at(file.text, rows.offset(0)));
        }
        let kept = if selected.is_empty() {
            present.into_iter().map(|column| (column, numbers.binary_search(&column).is_err())).collect()
        } else {
            let is_key =
                |column: usize| arrangement != Arrangement::Rows && matches!(kinds[column], Kind::Time | Kind::Date);
            let keys = (0..width).filter(|&column| Some(column) == label || is_key(column));
            keys.map(|column| (column, true)).chain(selected.into_iter().map(|column| (column, false))).collect()
        };
        Ok(Self { kinds, numbers, label, kept, arrangement, counted })
    }
}

impl Chooser<'_> {
    /// An unnamed, empty margin.
    fn is_void(&self, column: usize) -> bool {
        self.table.name(column) == Some("") && self.table.rows.column(column).all(str::is_empty)
    }

    /// Whether the first column holds the values at a vertex that the header names.
    fn is_vertex_column(&self, arrangement: Arrangement, graphs: &[Axis]) -> bool {
        matches!(arrangement, Arrangement::Across(at) if Matching::loose(&graphs[at], self.table.name(0).as_slice()).found() > 0)
    }

    /// The columns that are the values or coordinates. Those that say they are something else serve only if nothing
    /// likelier is there.
    fn values(&self, kinds: &[Kind], free: Vec<usize>) -> Vec<usize> {
        let of = |wanted: &[Kind]| free.iter().copied().filter(|&column| wanted.contains(&kinds[column])).collect_vec();
        let (plain, place) = (of(&[Kind::Values]), [Kind::Latitude, Kind::Longitude]);
        let is_cloud = plain.iter().all(|&column| self.table.is_called(column, is_coordinate));
        let tiers = match self.table.layout.file.role {
            Role::Points if place.iter().all(|kind| kinds.contains(kind)) => vec![of(&place)],
            Role::Points => {
                vec![of(&[Kind::Values, Kind::Latitude, Kind::Longitude]), of(&[Kind::Measure]), of(&[Kind::Time])]
            }
            _ if is_cloud && plain.len() > 1 => vec![of(&[Kind::Values, Kind::Measure])],
            _ => vec![plain, of(&[Kind::Measure]), of(&place), of(&[Kind::Time]), of(&[Kind::Number])],
        };
        tiers.into_iter().find(|tier| !tier.is_empty()).unwrap_or_default()
    }

    fn names_vertices(&self, column: usize) -> bool {
        let labels = self.table.rows.column(column).collect_vec();
        self.graphs.first().is_some_and(|graph| Matching::new(graph, &labels).is_complete())
    }

    /// Among the columns of text: one that names every vertex, then one that is called ids, then
    /// one without repeats, and a mere row index last.
    fn best_labels(&self, kinds: &[Kind]) -> Option<usize> {
        let cells = |column: usize| self.table.rows.column(column).collect_vec();
        let has_values = |column: usize| {
            (0..kinds.len()).any(|other| other != column && !matches!(kinds[other], Kind::Text | Kind::Date))
        };
        // Numbers label the rows only if the graph knows them.
        let may_label = |&column: &usize| match (kinds[column], self.graphs.first()) {
            (Kind::Text | Kind::Date, _) => true,
            (Kind::Number, None) => has_values(column) && cells(column).iter().all_unique(),
            (Kind::Number, Some(graph)) => {
                has_values(column) && (!graph.is_counted() || Matching::new(graph, &cells(column)).has_most())
            }
            (Kind::Time, Some(graph)) => has_values(column) && !graph.ids.is_numbered() && self.names_vertices(column),
            _ => false,
        };
        let candidates = (0..kinds.len()).filter(may_label).collect_vec();
        if candidates.len() <= 1 {
            return candidates.first().copied();
        }
        let rank = |&column: &usize| {
            let is_counter = self.table.is_called(column, is_index) && counts_from(0, self.table.rows.column(column));
            let is_named = self.table.is_called(column, is_vertex);
            let is_distinct = self.table.rows.column(column).all_unique();
            // A counter matches vertices 0, 1, 2, … whatever the rows are, so it proves nothing.
            let is_match = !is_counter && self.names_vertices(column);
            let is_stray =
                self.graphs.first().is_some_and(|graph| !graph.ids.is_numbered()) && !self.names_vertices(column);
            (!is_match, !is_named, is_stray, !is_distinct, is_counter, kinds[column] == Kind::Number)
        };
        candidates.into_iter().min_by_key(rank)
    }

    /// Settles whether a first column of distinct whole numbers, not called ids, is ids or data.
    fn unnamed_ids(&self, is_left_out: bool) -> Result<Option<usize>> {
        let cells = self.table.rows.column(0);
        let Some(ids) = cells.clone().map(whole_number).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        if ids.len() < 2 || !ids.iter().all_unique() || self.table.is_called(0, is_coordinate) {
            return Ok(None);
        }
        let (least, greatest) = ids.iter().fold((ids[0], ids[0]), |(a, b), &id| (a.min(id), b.max(id)));
        let is_range = matches!(least, 0 | 1) && greatest - least == ids.len() as i128 - 1;
        let is_long = ids.len() >= BEYOND_CHANCE;
        // Counters are written as plain integers; 0.0, 1.0, 2.0 is a ramp.
        let is_plain = cells.clone().all(|cell| cell.parse::<i128>().is_ok());
        let is_unlike_others = self.table.layout.file.role == Role::Points
            && self.table.rows.width() > 2
            && (1..self.table.rows.width()).all(|column| !self.table.is_whole(column));
        let mut is_doubtful = (is_range || is_unlike_others) && is_plain && ids.len() > 2 && !is_left_out;

        if let Some((graph, others)) = self.graphs.split_first() {
            let matching = Matching::new(graph, &cells.collect_vec());
            let per_row = others.iter().fold(1, |count: usize, graph| count.saturating_mul(graph.vertices().max(1)));
            let fits_as_data = ids.len() == graph.vertices() && self.table.rows.width().is_multiple_of(per_row);
            let fits_as_ids = matching.is_complete() && (self.table.rows.width() - 1).is_multiple_of(per_row);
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
        let file = self.table.layout.file;
        let error = fault!(
            Ambiguous,
            "the whole numbers in the first column may be vertex ids or data; pass {flag} 1 or \
             {flag} none, or call the column id in a header",
            flag = file.flag("labels")
        );
        Err(error.at(file.text, self.table.rows.offset(0)))
    }
}
