//! Formats that declare vertices and edges with named attributes: GraphML, GEXF and GML.

mod gexf;
mod gml;
mod graphml;
mod xml;

use foldhash::HashMap;
use itertools::Itertools;
use polyshift_graph::memory::{Grow, check_room};

use crate::edges::Edges;
use crate::error::{Result, fault, list, quote};
use crate::ids::{Ids, are_made_up, whole_number};
use crate::limits::{STRING_BYTES, check_sides};
use crate::names::{is_distance, is_weight};
use crate::{ColumnUse, LabelledGraph, ReadOptions, Reading};

pub(crate) struct Network {
    pub format: &'static str,
    nodes: Vec<Item>,
    links: Vec<Item>,
    /// The value of an attribute on an edge that does not give it.
    defaults: Vec<(String, String)>,
}

/// A vertex or an edge.
#[derive(Default)]
struct Item {
    /// The id of a vertex, or the source and target of an edge.
    ids: [Option<String>; 2],
    is_directed: bool,
    attributes: Vec<(String, String)>,
    line: usize,
}

impl Item {
    fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.trim())
    }
}

impl Network {
    /// `None` if the text is in none of these formats.
    pub(crate) fn read(text: &str, extension: &str) -> Result<Option<Self>> {
        let root = xml::root(text, ["graphml", "gexf", "xml"].contains(&extension))?;
        if root.is_none() && extension != "gml" && !gml::is_gml(text) {
            return Ok(None);
        }
        // Each id and attribute becomes a string of its own.
        check_room::<u8>(4 * text.len())?;
        match root.as_deref() {
            None => gml::read(text),
            Some("graphml") => graphml::read(text),
            Some("gexf") => gexf::read(text),
            Some(other) => Err(fault!(
                Unsupported,
                "the file is XML or HTML with the root {}, which is not read; save it as GraphML, GEXF or CSV",
                quote(other)
            )),
        }
        .map(Some)
    }

    fn new(format: &'static str) -> Self {
        Self { format, nodes: Vec::new(), links: Vec::new(), defaults: Vec::new() }
    }

    pub(crate) fn into_graph(self, options: &ReadOptions) -> Result<LabelledGraph> {
        let mut reading = Reading::of(self.format);
        let count = self.nodes.len();
        if count == 0 {
            return Err(fault!(Malformed, "the graph declares no vertices"));
        }
        check_sides(count, count)?;
        check_room::<u8>(4 * STRING_BYTES * count)?;
        let mut namings = self.namings(options)?;
        // Whole numbers ascend, as in an edge list. Names keep the order of the file.
        let numbers: Option<Vec<_>> = namings[0].1.iter().map(|name| whole_number(name)).collect();
        let order = (0..count).sorted_by_key(|&node| numbers.as_ref().map(|numbers| numbers[node])).collect_vec();
        let vertex_of: HashMap<_, _> =
            order.iter().zip(0..).map(|(&node, vertex): (_, u32)| (&self.nodes[node].ids[0], vertex)).collect();
        let mut namings = namings.drain(..).map(|(title, names)| {
            (title.to_owned(), Ids::listed(order.iter().map(|&node| names[node].into()).collect(), options.text_ids))
        });
        let (label, ids) = namings.next().expect("the ids are always there");
        reading.add(ColumnUse::Label, label);

        let weight = self.weight_attribute(options, &mut reading)?;
        let is_directed = self.links.iter().any(|link| link.is_directed);
        let mut edges =
            Edges { ids, vertices: count, pairs: Vec::new(), weights: Vec::new(), is_directed: Some(is_directed) };
        let mut lines = Vec::new();
        for link in &self.links {
            let [from, to] = link.ids.each_ref().map(|id| {
                let error = || match id {
                    Some(id) => {
                        fault!(Malformed, "the edge has the vertex {}, which is not declared; add it", quote(id))
                    }
                    None => fault!(Malformed, "the edge lacks its source or its target"),
                };
                vertex_of.get(id).copied().ok_or_else(|| error().on_line(link.line))
            });
            let (from, to) = (from?, to?);
            let weight = weight.map(|name| self.weight(link, name, options)).transpose()?;
            let both_ways = is_directed && !link.is_directed && from != to;
            for pair in [[from, to], [to, from]].into_iter().take(1 + usize::from(both_ways)) {
                edges.pairs.try_push(pair)?;
                edges.weights.try_extend(weight)?;
                lines.try_push(link.line)?;
            }
        }
        let mut graph = edges.into_graph(options, reading, &|edge| lines[edge])?;
        graph.axis.aliases = namings.map(|(title, ids)| (title, ids.into())).collect();
        Ok(graph)
    }

    /// The ways in which the vertices are named, each with its title. The first is the one to use.
    fn namings<'a>(&'a self, options: &'a ReadOptions) -> Result<Vec<(&'a str, Vec<&'a str>)>> {
        if let Some(node) = self.nodes.iter().find(|node| node.ids[0].is_none()) {
            return Err(fault!(Malformed, "the vertex has no id; give it one").on_line(node.line));
        }
        let ids = self.nodes.iter().filter_map(|node| node.ids[0].as_deref()).collect_vec();
        if let Some((id, node)) = ids.iter().zip(&self.nodes).duplicates_by(|node| node.0).next() {
            return Err(
                fault!(Labels, "the id {} is declared twice; give each vertex its own", quote(id)).on_line(node.line)
            );
        }
        let named = |title: &'a str| {
            let names: Vec<_> =
                self.nodes.iter().map(|node| node.get(title).filter(|name| !name.is_empty())).collect::<Option<_>>()?;
            names.iter().all_unique().then_some((title, names))
        };
        let mut namings = match options.labels.as_deref() {
            Some(title) if title.eq_ignore_ascii_case("id") || options.declines_labels() => Vec::new(),
            Some(title) => {
                let error =
                    || fault!(BadOption, "--graph-labels: no attribute {} tells all the vertices apart", quote(title));
                return Ok(vec![named(title).ok_or_else(error)?]);
            }
            None => ["label", "name"].into_iter().filter_map(named).collect_vec(),
        };
        // Ids that only count the vertices give way to their names.
        let place = if are_made_up(&ids) || self.format == gml::FORMAT { namings.len() } else { 0 };
        namings.insert(place, ("id", ids));
        Ok(namings)
    }

    fn weight_attribute<'a>(&'a self, options: &ReadOptions, reading: &mut Reading) -> Result<Option<&'a str>> {
        let given = self.links.iter().flat_map(|link| &link.attributes).chain(&self.defaults);
        let names = given.map(|attribute| attribute.0.as_str()).unique().collect_vec();
        let find = |is_wanted: &dyn Fn(&str) -> bool| names.iter().copied().find(|name| is_wanted(name));
        let chosen = match &options.columns[..] {
            [] => {
                let distance = options.distances.and_then(|_| find(&is_distance));
                distance.or_else(|| find(&is_weight)).or_else(|| find(&|name| name == "value"))
            }
            [_, _] => None,
            [.., wanted] => Some(find(&|name| name.eq_ignore_ascii_case(wanted)).ok_or_else(|| {
                let names = list(names.iter().map(|name| quote(name)));
                fault!(BadOption, "--graph-columns: the edges have no attribute {}; they have [{names}]", quote(wanted))
            })?),
        };
        let measure = if options.distances.is_some() { ColumnUse::Distance } else { ColumnUse::Weight };
        names
            .iter()
            .for_each(|&name| reading.add(if Some(name) == chosen { measure } else { ColumnUse::Ignored }, name));
        Ok(chosen)
    }

    fn weight(&self, link: &Item, name: &str, options: &ReadOptions) -> Result<f64> {
        let default = || self.defaults.iter().find(|default| default.0 == name).map(|default| default.1.trim());
        let error = match link.get(name).or_else(default).map(|text| (text, text.parse::<f64>())) {
            Some((_, Ok(weight))) if weight.is_finite() => return Ok(weight),
            None if options.distances.is_none() => return Ok(1.0),
            None => fault!(Malformed, "the edge has no attribute {}; give it one", quote(name)),
            Some((text, _)) => fault!(
                NotFinite,
                "the attribute {} is {}; make it a finite number, or leave it out with --graph-columns source,target",
                quote(name),
                quote(text)
            ),
        };
        Err(error.on_line(link.line))
    }
}

/// A declared name is copied to every use, so it is kept short.
fn attribute_name(declared: &str) -> String {
    declared.chars().take(64).collect()
}
