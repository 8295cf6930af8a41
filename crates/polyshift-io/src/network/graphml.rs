//! GraphML. Graphs nested inside vertices are flattened.

use foldhash::HashMap;
use polyshift_graph::memory::Grow;

use super::xml::{Element, Step, walk};
use super::{Item, Network, attribute_name};
use crate::error::{Result, fault};

pub(super) fn read(text: &str) -> Result<Network> {
    let mut network = Network::new("GraphML");
    let (mut titles, mut open, mut graphs) = (HashMap::default(), Vec::new(), 0);
    let title = |key: &Element| {
        attribute_name(key.get("attr.name").or(key.get("yfiles.type")).or(key.get("id")).unwrap_or_default())
    };
    walk(text, &mut |step, element, around| {
        let parent = around.last().map_or("", |parent| &parent.name);
        match (step, parent, element.name.as_str()) {
            (Step::Open, "graphml", "key") => drop(titles.insert(element.owned("id"), title(element))),
            (Step::Close, "key", "default")
                if matches!(around[around.len() - 1].get("for"), Some("edge" | "all") | None) =>
            {
                network.defaults.try_push((title(&around[around.len() - 1]), element.text.clone()))?;
            }
            (Step::Open, "graphml", "graph") => graphs += 1,
            (Step::Open, "graph", "hyperedge") => {
                return Err(fault!(Unsupported, "hyperedges are not read; replace each by ordinary edges"));
            }
            (Step::Open, "graph", "node") => {
                open.push(Item { ids: [element.owned("id"), None], line: element.line, ..Item::default() });
            }
            (Step::Open, "graph", "edge") => {
                let by_default = around[around.len() - 1].get("edgedefault") == Some("directed");
                let is_directed = element.get("directed").map_or(by_default, |said| matches!(said, "true" | "1"));
                let ids = ["source", "target"].map(|end| element.owned(end));
                open.push(Item { ids, is_directed, line: element.line, ..Item::default() });
            }
            (Step::Close, "graph", "node") => network.nodes.try_extend(open.pop())?,
            (Step::Close, "graph", "edge") => network.links.try_extend(open.pop())?,
            // yEd keeps the name of a vertex in its drawing.
            (Step::Close, "node" | "edge", "data") | (Step::Close, _, "NodeLabel")
                if !element.text.trim().is_empty() =>
            {
                let key = element.get("key").unwrap_or("label");
                let name = titles.get(&element.owned("key")).cloned().unwrap_or_else(|| attribute_name(key));
                open.last_mut()
                    .into_iter()
                    .try_for_each(|item| item.attributes.try_push((name.clone(), element.text.clone())))?;
            }
            _ => {}
        }
        if graphs > 1 {
            Err(fault!(Ambiguous, "the file holds several graphs; save the wanted one by itself"))
        } else {
            Ok(())
        }
    })?;
    Ok(network)
}
