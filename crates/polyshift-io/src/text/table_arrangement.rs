//! Whether a table has its vertices down the rows, across the header, or repeated for each time.

use itertools::Itertools;

use super::table_kinds::{Kind, Table};
use crate::array::Arrangement;
use crate::axis::Axis;
use crate::ids::counts_from;
use crate::matching::Matching;
use crate::names::{bare, is_identifier, is_index, is_leading_vertex};

/// Corrects `kinds` by what it finds. The column of a long table is counted among all the columns.
pub(super) fn arrange(table: Table, kinds: &mut [Kind], graphs: &[Axis]) -> Arrangement {
    if table.layout.file.options.declines_labels() || graphs.len() > 2 {
        return Arrangement::Rows;
    }
    across(table, kinds, graphs).or_else(|| long(table, kinds, graphs)).unwrap_or(Arrangement::Rows)
}

fn across(table: Table, kinds: &mut [Kind], graphs: &[Axis]) -> Option<Arrangement> {
    let names = (0..kinds.len()).map(|column| table.name(column)).collect::<Option<Vec<_>>>()?;
    let candidates = graphs
        .iter()
        .enumerate()
        .filter(|(_, graph)| !graph.ids.is_numbered() && 2 * names.len() > graph.vertices())
        .filter_map(|(at, graph)| {
            let (exact, loose) = (Matching::new(graph, &names), Matching::loose(graph, &names));
            let is_exact = exact.found() == graph.vertices();
            // `V1`, `V2` and `V3` are no evidence of the vertices 1, 2 and 3.
            let named = if is_exact || graph.is_counted() { exact } else { loose };
            let columns = named.rows().sorted().collect_vec();
            let has_channels = columns.first().is_some_and(|&first| {
                names.iter().filter(|&&name| name == names[first]).count() > 1 && names.iter().duplicates().count() > 1
            });
            let is_across = named.has_most() && !has_channels && (at > 0 || !has_rows(table, kinds, graph, &columns));
            is_across.then_some((is_exact, columns.len(), at, columns))
        });
    let (.., at, columns) = candidates.max()?;
    columns.iter().for_each(|&column| kinds[column] = Kind::Values);
    for (column, kind) in kinds[..columns[0]].iter_mut().enumerate() {
        if *kind == Kind::Values && table.ascends(column) {
            *kind = Kind::Time;
        }
    }
    Some(Arrangement::Across(at))
}

/// Whether the rows are the vertices of the first graph, although these `named` columns also match it.
fn has_rows(table: Table, kinds: &[Kind], graph: &Axis, named: &[usize]) -> bool {
    let is_square = table.rows.len() == graph.vertices();
    let is_time = |column: usize| matches!(kinds[column], Kind::Time | Kind::Date);
    let mut others = (0..kinds.len()).filter(|column| named.binary_search(column).is_err());
    let has_times = others.clone().any(is_time);
    let names_vertices = |column: usize| {
        // The index of pandas runs through the vertices 0, 1, 2 whatever its rows are.
        let is_counter = table.is_called(column, is_index)
            && (counts_from(0, table.rows.column(column)) || counts_from(1, table.rows.column(column)));
        let is_mere_count = is_counter && (has_times || !is_square) && named.len() == graph.vertices();
        let is_label = kinds[column] != Kind::Values || column == 0;
        is_label
            && !is_mere_count
            && !(is_time(column) && graph.is_counted())
            && Matching::new(graph, &table.rows.column(column).collect_vec()).has_most()
    };
    others.any(names_vertices) || (is_square && graph.is_counted() && !has_times)
}

fn long(table: Table, kinds: &mut [Kind], graphs: &[Axis]) -> Option<Arrangement> {
    // Wider tables are not searched for a column of numbers that happens to list the vertices.
    const NARROW: usize = 16;
    let (rows, options) = (table.rows.len(), table.layout.file.options);
    let distinct = |column: usize| table.rows.column(column).unique().collect_vec();
    let repeats = |count: usize| 2 * rows >= 3 * count;
    let is_time = |kind: &Kind| matches!(kind, Kind::Time | Kind::Date);
    let has_repeated_times = kinds.iter().positions(is_time).any(|column| repeats(distinct(column).len()));
    let wanted = options.labels.as_ref().and_then(|name| table.layout.column("labels", name, table.has_header).ok());

    let score = |(at, column): (usize, usize)| {
        let (graph, is_chosen) = (&graphs[at], wanted == Some(column));
        let may_name = match kinds[column] {
            _ if wanted.is_some() => is_chosen,
            Kind::Text | Kind::Number => true,
            Kind::Values => {
                has_repeated_times && kinds.len() <= NARROW && !graph.ids.is_numbered() && table.is_whole(column)
            }
            _ => false,
        };
        let names = (may_name && !graph.is_open()).then(|| distinct(column)).filter(|names| repeats(names.len()))?;
        let found = Matching::loose(graph, &names);
        let is_called_so =
            is_chosen || table.is_called(column, is_identifier) || table.is_called(column, is_leading_vertex);
        let is_same_size = names.len() == graph.vertices();
        let fits = match kinds[column] {
            _ if graph.ids.is_numbered() => is_same_size && has_repeated_times && (is_called_so || found.is_complete()),
            Kind::Values if !is_chosen => is_same_size && found.is_complete(),
            _ => found.has_most(),
        };
        fits.then_some(((!graph.ids.is_numbered(), !graph.is_generated(), is_called_so, found.found()), at, column))
    };
    let pairs = (0..graphs.len()).cartesian_product(0..kinds.len()).filter_map(score);
    let (_, graph, column) = pairs.min_by_key(|found| std::cmp::Reverse(found.0))?;

    if !kinds.iter().enumerate().any(|(other, kind)| other != column && is_time(kind)) {
        // Whatever tells the rows of one vertex apart serves as the time, if values remain beside it.
        let is_key = |&key: &usize| {
            let has_values =
                (0..kinds.len()).any(|other| other != key && other != column && kinds[other] == Kind::Values);
            let is_discrete = kinds[key] != Kind::Values
                || table.is_whole(key)
                || table.name(key).is_some_and(|name| bare(name) == "t");
            key != column
                && has_values
                && is_discrete
                && distinct(key).len() * distinct(column).len() <= 3 * rows / 2
                && table.rows.column(key).zip(table.rows.column(column)).all_unique()
        };
        let key = (0..kinds.len()).find(is_key)?;
        kinds[key] = Kind::Date;
    }
    kinds[column] = Kind::Text;
    Some(Arrangement::Long { graph, column })
}
