//! A graph in plain text: a matrix or a list of edges, and what its first line says of it.

use polyshift_graph::memory::collected;

use super::edge_list::EdgeList;
use super::layout::Layout;
use super::records::Records;
use super::{Text, adjacency};
use crate::LabelledGraph;
use crate::edges::Edges;
use crate::error::{FileError, Result, fault, line_of, quote};
use crate::ids::Ids;
use crate::limits::check_sides;

pub(crate) fn read(file: Text<'_>) -> Result<LabelledGraph> {
    let layout = Layout::detect(file, &[]);
    if let Ok(layout) = &layout
        && let Some(graph) = adjacency::read(layout)?
    {
        return Ok(graph);
    }
    if let Some(graph) = Counts::find(file).map_or(Ok(None), |counts| counts.read_below(file))? {
        return Ok(graph);
    }
    let mut list = EdgeList::new(layout?)?;
    let mut edges = list.edges()?;
    if file.text.trim_start().strip_prefix('%').is_some_and(|rest| rest.split_whitespace().next() == Some("bip")) {
        edges = with_two_sides(edges)?;
        edges.is_directed = (!file.options.directed).then_some(false);
        list.columns.reading.notes.push("\"% bip\" numbers two sides separately: L1, L2, … and then R1, R2, …".into());
    }
    list.build(edges)
}

/// A first line that may give the number of vertices, or of vertices and edges.
struct Counts<'a> {
    line: &'a str,
    at: usize,
    vertices: usize,
    cells: usize,
}

impl<'a> Counts<'a> {
    /// A line whose number of edges, if it has one, is that of the lines below it.
    fn find(file: Text<'a>) -> Option<Self> {
        let start = file.text.split_inclusive('\n').take(file.options.skip).map(str::len).sum();
        let mut lines = Records::new(file.text, start, None).filled();
        let first = lines.next().filter(|_| file.options.header.is_none())?;
        let line = file.text[first.at..first.end].trim();
        let cells = line.split([' ', '\t', ',', ';', '|']).filter(|cell| !cell.is_empty());
        let numbers: Vec<usize> = cells.map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
        let (vertices, edges) = match numbers[..] {
            [vertices] => (vertices, None),
            [vertices, edges] => (vertices, Some(edges)),
            [vertices, again, edges] if vertices == again => (vertices, Some(edges)),
            _ => return None,
        };
        let is_right = edges.is_none_or(|edges| edges < file.text.len() && lines.take(edges + 1).count() == edges);
        is_right.then_some(Self { line, at: first.at, vertices, cells: numbers.len() })
    }

    /// The graph below the line, or `None` if the line does not count its vertices.
    fn read_below(&self, file: Text<'_>) -> Result<Option<LabelledGraph>> {
        let options = file.options.clone().skip(line_of(file.text, self.at));
        let below = Layout::detect(Text { options: &options, ..file }, &[]).and_then(EdgeList::new);
        let Ok((mut edges, mut list)) = below.and_then(|list| Ok((list.edges()?, list))) else { return Ok(None) };
        let (n, count) = (self.vertices, edges.pairs.len());
        let may_be_an_edge = self.cells == list.layout.width && edges.ids.is_numeric();
        if may_be_an_edge && count <= 2 {
            return Ok(None);
        }
        let find = |id: usize| match &edges.ids {
            Ids::Integers(ids) => ids.binary_search(&(id as i64)).ok(),
            _ => None,
        };
        // As an edge, the line would join these.
        let ends = [n, if self.cells == 2 { count } else { n }].map(find);
        let is_loop = self.cells == 3 || n == count;
        let is_listed = edges
            .pairs
            .iter()
            .any(|&[a, b]| [[a, b], [b, a]].contains(&ends.map(|end| end.map_or(u32::MAX, |end| end as u32))));
        let is_doubtful = may_be_an_edge && !is_loop && !is_listed && ends.iter().any(Option::is_some);
        // A signal can settle the doubt only if the two readings differ in their number of vertices.
        let is_past_help = is_doubtful && (ends.iter().all(Option::is_some) || edges.vertices != n);
        if edges.vertices != n {
            let Ids::Integers(ids) = &edges.ids else { return Ok(None) };
            let (least, greatest) = (ids[0], ids[ids.len() - 1]);
            let first = match (n as i128 - i128::from(greatest), least) {
                _ if edges.vertices > n => return Ok(None),
                (1, 0) => 0,
                (0, 1..) => 1,
                (0 | 1, _) => return Err(self.doubt(file)),
                _ => return Ok(None),
            };
            if may_be_an_edge && !is_loop && n > 2 * edges.vertices {
                return Err(self.doubt(file));
            }
            check_sides(n, n)?;
            edges.pairs.as_flattened_mut().iter_mut().for_each(|end| *end = (ids[*end as usize] - first) as u32);
            (edges.vertices, edges.ids) = (n, Ids::Integers(collected(first..first + n as i64)?));
        }
        if is_past_help {
            return Err(self.doubt(file));
        }
        let line = line_of(file.text, self.at);
        list.columns.reading.notes.push(format!("taken as counts, not as an edge: line {line}, {}", quote(self.line)));
        let mut graph = list.build(edges)?;
        graph.axis.doubt = is_doubtful.then(|| self.doubt(file));
        Ok(Some(graph))
    }

    fn doubt(&self, file: Text<'_>) -> FileError {
        let line = quote(self.line);
        let error = fault!(
            Ambiguous,
            "{line} may be a header or an edge; pass --graph-header yes if it counts the vertices and edges, or \
             --graph-header no"
        );
        error.at(file.text, self.at)
    }
}

/// KONECT numbers the vertices on each side of a bipartite graph from 1.
fn with_two_sides(mut edges: Edges) -> Result<Edges> {
    let mut names = Vec::new();
    for (side, letter) in ['L', 'R'].into_iter().enumerate() {
        let mut used = collected(edges.pairs.iter().map(|pair| pair[side]))?;
        used.sort_unstable();
        used.dedup();
        for pair in &mut edges.pairs {
            pair[side] = (names.len() + used.partition_point(|&vertex| vertex < pair[side])) as u32;
        }
        names.extend(used.iter().map(|&vertex| format!("{letter}{}", edges.ids.name(vertex as usize))));
    }
    check_sides(names.len(), names.len())?;
    Ok(Edges { vertices: names.len(), ids: Ids::listed(names, true), ..edges })
}
