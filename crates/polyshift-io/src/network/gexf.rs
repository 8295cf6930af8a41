//! GEXF, the format of Gephi. A graph that changes in time is read as the union of its states.

use foldhash::HashMap;
use polyshift_graph::memory::Grow;

use super::xml::{Element, Step, walk};
use super::{Item, Network, attribute_name};
use crate::error::{Result, fault};

pub(super) fn read(text: &str) -> Result<Network> {
    let mut network = Network::new("GEXF");
    let (mut titles, mut open, mut by_default) = (HashMap::default(), Vec::<Item>::new(), false);
    let title = |declared: &Element| attribute_name(declared.get("title").or(declared.get("id")).unwrap_or_default());
    walk(text, &mut |step, element, around| {
        let parent = around.last().map_or("", |parent| &parent.name);
        let is_for_edges = around.iter().any(|outer| outer.get("class") == Some("edge"));
        let own =
            |names: [&str; 2]| names.into_iter().filter_map(|name| Some((name.into(), element.owned(name)?))).collect();
        match (step, parent, element.name.as_str()) {
            (Step::Open, "gexf", "graph") => by_default = element.get("defaultedgetype") == Some("directed"),
            (Step::Open, "attributes", "attribute") => {
                drop(titles.insert((is_for_edges, element.owned("id")), title(element)))
            }
            (Step::Close, "attribute", "default") if is_for_edges => {
                network.defaults.try_push((title(&around[around.len() - 1]), element.text.clone()))?;
            }
            (Step::Open, "nodes", "node") => {
                let (ids, attributes) = ([element.owned("id"), None], own(["label", "name"]));
                open.push(Item { ids, attributes, line: element.line, is_directed: false });
            }
            (Step::Open, "edges", "edge") => {
                let is_directed = element.get("type").map_or(by_default, |said| said == "directed");
                let (ids, attributes) = (["source", "target"].map(|end| element.owned(end)), own(["weight", "label"]));
                open.push(Item { ids, is_directed, attributes, line: element.line });
            }
            (Step::Close, "nodes", "node") => network.nodes.try_extend(open.pop())?,
            (Step::Close, "edges", "edge") => network.links.try_extend(open.pop())?,
            (Step::Open, "attvalues", "attvalue") => {
                let key =
                    (around.iter().any(|outer| outer.name == "edge"), element.owned("for").or(element.owned("id")));
                let name = titles.get(&key).cloned().or(key.1).unwrap_or_default();
                if let Some((item, value)) = open.last_mut().zip(element.owned("value")) {
                    if crate::names::is_weight(&name)
                        && item.get(&name).is_some_and(|known| known.parse::<f64>() != value.parse())
                    {
                        return Err(fault!(Ambiguous, "the weight changes in time; export one state of the graph"));
                    }
                    item.attributes.try_push((name, value))?;
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(network)
}
