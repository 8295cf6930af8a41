//! Faults in the book's Markdown that mdBook would build without complaint.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use itertools::Itertools;

use super::folder::{beside, files, has_extension};

/// The most lines in the anchor `recipe`.
const RECIPE_LINES: usize = 15;

/// One line for each fault under `source`, the folder of `SUMMARY.md`.
pub(super) fn faults(source: &Path) -> io::Result<Vec<String>> {
    let summary = source.join("SUMMARY.md");
    let contents = fs::read_to_string(&summary)?;
    let listed = contents.split("](").skip(1).filter_map(|rest| Some(beside(&summary, rest.split_once(')')?.0)));
    let mut used: BTreeSet<PathBuf> = listed.chain([summary.clone()]).collect();
    let name = |file: &Path| file.strip_prefix(source).unwrap_or(file).display().to_string();
    let absent = used.iter().filter(|page| !page.is_file());
    let mut faults = absent.map(|page| format!("SUMMARY.md: {} does not exist", name(page))).collect_vec();

    let pages = files(source)?.into_iter().filter(|file| has_extension(file, "md")).collect_vec();
    for page in &pages {
        let text = fs::read_to_string(page)?;
        let mut found = block_faults(&text);
        for (line, number) in text.lines().zip(1..) {
            for (file, part) in includes(line) {
                let path = beside(page, file);
                found.extend(include_fault(&path, part).map(|fault| (number, format!("{file} {fault}"))));
                used.insert(path);
            }
        }
        faults.extend(found.into_iter().map(|(line, fault)| format!("{}:{line}: {fault}", name(page))));
    }
    let unused = pages.iter().filter(|page| !used.contains(*page));
    faults.extend(unused.map(|page| format!("{}: neither in SUMMARY.md nor included by a page", name(page))));
    Ok(faults)
}

/// The file of each `{{#include file:part}}`, and its anchor or range of lines.
fn includes(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.split("{{#include ").skip(1).map(|rest| {
        let argument = rest.split_once("}}").map_or(rest, |inside| inside.0).trim();
        argument.split_once(':').unwrap_or((argument, ""))
    })
}

fn include_fault(path: &Path, part: &str) -> Option<String> {
    let Ok(text) = fs::read_to_string(path) else { return Some("cannot be read".into()) };
    if part.chars().all(|c| c.is_ascii_digit() || c == ':') {
        let last = part.split(':').filter_map(|number| number.parse().ok()).max().unwrap_or(1);
        return (text.lines().count() < last).then(|| format!("has no line {last}"));
    }
    let find = |marker| {
        let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '-';
        let names = |rest: &str| rest.trim_start().split(|c| !in_name(c)).next() == Some(part);
        text.lines().position(|line| line.split_once(marker).is_some_and(|(_, rest)| names(rest)))
    };
    match (find("ANCHOR:"), find("ANCHOR_END:")) {
        (None, _) => Some(format!("has no anchor `{part}`")),
        (Some(start), Some(end)) if part == "recipe" && end > start + 1 + RECIPE_LINES => {
            Some(format!("has a recipe of more than {RECIPE_LINES} lines"))
        }
        (Some(start), Some(end)) if start + 1 < end => None,
        _ => Some(format!("has an anchor `{part}` that is empty or never ends")),
    }
}

/// Faults in fenced blocks and in the paragraphs between them, with their line numbers.
fn block_faults(text: &str) -> Vec<(usize, String)> {
    let mut faults = Vec::new();
    let (mut paragraph, mut start) = (String::new(), 1);
    let mut lines = text.lines().map(|line| line.trim_start_matches([' ', '>']).trim_end()).chain([""]).zip(1..);
    while let Some((line, number)) = lines.next() {
        let language = line.trim_start_matches(['`', '~']);
        let fence = Some(&line[..line.len() - language.len()]).filter(|fence| fence.len() >= 3);
        if fence.is_none() && !line.is_empty() {
            start = if paragraph.is_empty() { number } else { start };
            paragraph += line;
            continue;
        }
        if has_open_formula(&std::mem::take(&mut paragraph)) {
            faults.push((start, "a formula in this paragraph is never closed".into()));
        }
        let Some(fence) = fence else { continue };
        let body = lines.by_ref().map(|line| line.0).take_while(|line| !line.starts_with(fence)).collect_vec();
        match language.trim().split([',', ' ']).next() {
            Some("") => faults.push((number, "this block names no language; output is `text`".into())),
            Some("rust" | "rs") if !body.iter().all(|line| line.is_empty() || is_rust_include(line)) => {
                faults.push((number, "a Rust listing may hold only includes of files that cargo tests".into()));
            }
            _ => {}
        }
    }
    faults
}

fn is_rust_include(line: &str) -> bool {
    let alone = line.starts_with("{{#include ") && line.find("}}") == Some(line.len() - 2);
    alone && includes(line).all(|(file, _)| file.ends_with(".rs"))
}

fn has_open_formula(paragraph: &str) -> bool {
    let prose: String = paragraph.split('`').step_by(2).collect();
    let displays = prose.matches("$$").count();
    displays % 2 == 1 || prose.matches('$').count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::super::folder::holding;

    const CODE: &str = "// ANCHOR: whole\n1\n// ANCHOR_END: whole\n// ANCHOR: open\n2\n";

    fn faults(page: &str, extra: &[(&str, &str)]) -> String {
        let files = [("src/SUMMARY.md", "- [A](a.md)"), ("src/a.md", page), ("code.rs", CODE)];
        super::faults(&holding(&[&files, extra].concat()).path().join("src")).unwrap().join("\n")
    }

    #[test]
    fn a_sound_book_passes() {
        let page = "$a$, `$HOME`\n\n$$\nb\n$$\n\n```rust\n{{#include ../code.rs:whole}}\n```\n\
                    ```sh\n$ ls\n```\n{{#include table.md}}";
        assert_eq!(faults(page, &[("src/table.md", "| a |")]), "");
    }

    #[test]
    fn each_fault_is_found_on_its_line() {
        for (page, fault) in [
            ("\n{{#include ../lost.rs}}", "a.md:2: ../lost.rs cannot be read"),
            ("{{#include ../code.rs:who}}", "a.md:1: ../code.rs has no anchor `who`"),
            ("{{#include ../code.rs:open}}", "empty or never ends"),
            ("{{#include ../code.rs:2:9}}", "has no line 9"),
            ("\n```rust\nlet x = 1;\n```", "a.md:2: a Rust listing"),
            ("- item\n  ~~~rust,ignore\n  {{#include ../code.rs}} // and more\n  ~~~", "a.md:2: a Rust listing"),
            ("```rust\n{{#include SUMMARY.md}}\n```", "a Rust listing"),
            ("```\nlet x = 1;\n```", "names no language"),
            ("fine\n\n$a\n\nb$", "a.md:3: a formula"),
            ("$$a", "never closed"),
        ] {
            assert!(faults(page, &[]).contains(fault), "{page}: {}", faults(page, &[]));
        }
    }

    #[test]
    fn a_recipe_is_short() {
        for (lines, fault) in [(15, ""), (16, "a.md:1: ../r.rs has a recipe of more than 15 lines")] {
            let code = format!("// ANCHOR: recipe\n{}// ANCHOR_END: recipe", "1\n".repeat(lines));
            assert_eq!(faults("{{#include ../r.rs:recipe}}", &[("r.rs", &code)]), fault);
        }
    }

    #[test]
    fn the_summary_and_the_pages_agree() {
        assert!(faults("", &[("src/b.md", "")]).starts_with("b.md: neither in SUMMARY.md"));
        assert_eq!(faults("", &[("src/SUMMARY.md", "[A](a.md) [C](c.md)")]), "SUMMARY.md: c.md does not exist");
    }
}
