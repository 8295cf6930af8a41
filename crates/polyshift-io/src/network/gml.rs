//! GML: keys and values, in nested lists.

use std::borrow::Cow;

use polyshift_graph::memory::Grow;
use quick_xml::escape::unescape;

use super::{Item, Network};
use crate::error::{Result, fault, quote};
use crate::limits::check_nesting;

pub(super) const FORMAT: &str = "GML";

/// Whether `graph [` comes first, or after a few pairs such as `Creator "…"`.
pub(super) fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let mut pairs = std::iter::from_fn(|| tokens.next().ok()?.zip(tokens.next().ok()?));
    pairs.by_ref().take(4).any(|pair| pair == ("graph", "["))
}

pub(super) fn read(text: &str) -> Result<Network> {
    let (mut network, mut tokens) = (Network::new(FORMAT), Tokens { rest: text, line: 1 });
    let (mut path, mut item, mut is_directed, mut graphs) = (Vec::new(), Item::default(), false, 0);
    while let Some(key) = tokens.next()? {
        let line = tokens.line;
        let stray = || fault!(Malformed, "{} stands where a GML key and its value belong", quote(key)).on_line(line);
        if key == "]" {
            match (path.pop().ok_or_else(stray)?, &path[..]) {
                ("node", ["graph"]) => network.nodes.try_push(std::mem::take(&mut item))?,
                ("edge", ["graph"]) => network.links.try_push(std::mem::take(&mut item))?,
                _ => {}
            }
            continue;
        }
        let is_key = key.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let value = tokens.next()?.filter(|&value| is_key && value != "]").ok_or_else(stray)?;
        match (&path[..], key) {
            _ if value == "[" => {
                graphs += usize::from(path.is_empty() && key == "graph");
                item.line = if path.len() == 1 { line } else { item.line };
                path.push(key);
                check_nesting(path.len()).map_err(|error| error.on_line(line))?;
            }
            (["graph"], "directed") => is_directed = value != "0",
            (["graph", "node"], "id") | (["graph", "edge"], "source") => item.ids[0] = Some(plain(value)),
            (["graph", "edge"], "target") => item.ids[1] = Some(plain(value)),
            (["graph", "node" | "edge"], _) => item.attributes.try_push((key.into(), plain(value)))?,
            _ => {}
        }
    }
    if !path.is_empty() {
        return Err(fault!(Malformed, "a list does not close: the file is cut short").on_line(tokens.line));
    }
    if graphs > 1 {
        return Err(fault!(Ambiguous, "the file holds several graphs; save the wanted one by itself"));
    }
    network.links.iter_mut().for_each(|link| link.is_directed = is_directed);
    Ok(network)
}

/// A value without its quotes, and with characters such as `&#252;` spelled out.
fn plain(value: &str) -> String {
    let text = value.trim_matches('"');
    unescape(text).unwrap_or(Cow::Borrowed(text)).into()
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.as_bytes() {
                [] => return Ok(None),
                [b'#', ..] => {
                    self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                [b'[' | b']', ..] => 1,
                [b'"', ..] => {
                    let unclosed = || fault!(Malformed, "a quote opens here and does not close").on_line(self.line);
                    2 + self.rest[1..].find('"').ok_or_else(unclosed)?
                }
                _ => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }
}
