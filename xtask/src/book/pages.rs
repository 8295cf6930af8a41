//! Faults in the built book: dead links, formulas left as source, and anything loaded from the network.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use itertools::Itertools;

use super::folder::{beside, files, has_extension};

/// One line for each fault in the pages and stylesheets under `built`.
pub(super) fn faults(built: &Path) -> io::Result<Vec<String>> {
    let mut site = BTreeMap::new();
    for file in files(built)? {
        let mut page = Page::default();
        if has_extension(&file, "html") {
            page.read_html(&fs::read_to_string(&file)?);
        } else if has_extension(&file, "css") {
            page.read_css(&fs::read_to_string(&file)?);
        }
        site.insert(file, page);
    }

    let mut faults = Vec::new();
    for (file, page) in &site {
        let remote = page.assets.iter().filter(|url| is_external(url) && !url.starts_with("data:"));
        let local = page.assets.iter().chain(&page.links).filter(|url| !is_external(url));
        let found = itertools::chain!(
            remote.map(|url| format!("{url} is loaded from the network")),
            local.filter(|url| !leads_somewhere(&site, file, url)).map(|url| format!("{url} leads nowhere")),
            page.unrendered.iter().map(|text| format!("not rendered: {text}")),
        );
        let name = file.strip_prefix(built).unwrap_or(file).display();
        faults.extend(found.map(|fault| format!("{name}: {fault}")));
    }
    Ok(faults)
}

fn is_external(url: &str) -> bool {
    url.starts_with("//") || url.split(['/', '#', '?']).next().is_some_and(|start| start.contains(':'))
}

fn leads_somewhere(site: &BTreeMap<PathBuf, Page>, from: &Path, url: &str) -> bool {
    let (path, fragment) = url.split_once('#').unwrap_or((url, ""));
    let path = unescaped(path.split_once('?').map_or(path, |parts| parts.0));
    let target = if path.is_empty() { from.to_owned() } else { beside(from, &path) };
    site.get(&target).is_some_and(|page| fragment.is_empty() || page.ids.contains(&unescaped(fragment)))
}

/// Undoes a URL's percent escapes.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[derive(Default)]
struct Page {
    ids: BTreeSet<String>,
    /// What the reader may follow.
    links: BTreeSet<String>,
    /// What the browser fetches unasked.
    assets: BTreeSet<String>,
    unrendered: Vec<String>,
}

impl Page {
    /// mdBook escapes `<` in text and quotes every attribute, so splitting is enough.
    fn read_html(&mut self, mut html: &str) {
        while let Some((text, rest)) = html.split_once('<') {
            // A formula that KaTeX refuses keeps its dollars, and a directive that mdBook refuses keeps its braces.
            if let Some(at) = text.find('$').or(text.find("{{#")) {
                self.unrendered.push(text[at..].chars().take(60).collect::<String>().replace('\n', " "));
            }
            let (tag, after) = rest.split_once(if rest.starts_with("!--") { "-->" } else { ">" }).unwrap_or((rest, ""));
            let name = tag.split_whitespace().next().unwrap_or_default();
            self.read_tag(name, tag);
            html = after;
            if ["code", "script", "style"].contains(&name) {
                let (inside, after) = html.split_once(&format!("</{name}>")).unwrap_or((html, ""));
                if name == "style" {
                    self.read_css(inside);
                }
                html = after;
            }
        }
    }

    fn read_tag(&mut self, name: &str, tag: &str) {
        for (before, value) in tag.split('"').tuples() {
            match (name, before.split_whitespace().last().unwrap_or_default()) {
                ("!--", _) => {}
                (_, "id=") => self.ids.extend([value.into()]),
                ("a", "href=") => self.links.extend([value.into()]),
                (_, "href=" | "xlink:href=" | "src=" | "poster=" | "data=") => self.assets.extend([value.into()]),
                (_, "srcset=") => {
                    let urls = value.split(',').filter_map(|choice| choice.split_whitespace().next());
                    self.assets.extend(urls.map(String::from));
                }
                (_, "style=") => self.read_css(value),
                _ => {}
            }
        }
    }

    fn read_css(&mut self, css: &str) {
        let urls = css.split("url(").skip(1).filter_map(|rest| rest.split(')').next());
        let imports = css.split("@import").skip(1).filter_map(|rest| rest.split(';').next());
        let all = urls.chain(imports.filter(|import| !import.contains("url(")));
        self.assets.extend(all.map(|url| url.trim_matches([' ', '"', '\'']).to_owned()));
    }
}

#[cfg(test)]
mod tests {
    use super::super::folder::holding;

    fn faults(page: &str, css: &str) -> String {
        let others = r#"<h2 id="top"></h2><h2 id="é"></h2>"#;
        let site = holding(&[("part/a.html", page), ("b.html", others), ("b.svg", ""), ("css/b.css", css)]);
        super::faults(site.path()).unwrap().join("\n")
    }

    #[test]
    fn a_sound_site_passes() {
        let page = r##"<p id="here"><a href="#here"></a> <a href="../b.html#%C3%A9"></a> <img src="../b.svg">
            <a href="https://example.org/">cited</a> <code>$ ls</code> <script>if (a<b) $("x")</script></p>"##;
        assert_eq!(faults(page, "a { mask: url('../b.svg'), url(data:image/png;base64,AA) }"), "");
    }

    #[test]
    fn each_fault_is_found() {
        for (page, css, fault) in [
            (r#"<a href="b.html">"#, "", "a.html: b.html leads nowhere"),
            (r#"<a href="../b.html#end">"#, "", "../b.html#end leads nowhere"),
            (r##"<a href="#top">"##, "", "#top leads nowhere"),
            (r#"<a href="../../README.html">"#, "", "leads nowhere"),
            (r#"<img alt="x" src="../c.svg">"#, "", "../c.svg leads nowhere"),
            (r"<p>$\frac{1$</p>", "", r"not rendered: $\frac{1$"),
            ("<p>{{#inclde a.rs}}</p>", "", "not rendered: {{#inclde"),
            (r#"<link rel="stylesheet" href="https://example.org/a.css">"#, "", "from the network"),
            (r#"<script src="//example.org/a.js"></script>"#, "", "from the network"),
            (r#"<img srcset="../b.svg 1x, http://example.org/b.svg 2x">"#, "", "from the network"),
            ("<style>a { mask: url(http://example.org/a) }</style>", "", "from the network"),
            ("", "@import 'https://example.org/a.css';", "b.css: https://example.org/a.css is loaded from the network"),
            ("", "@font-face { src: url(fonts/a.woff2) }", "b.css: fonts/a.woff2 leads nowhere"),
        ] {
            assert!(faults(page, css).contains(fault), "{page}{css}: {}", faults(page, css));
        }
    }
}
