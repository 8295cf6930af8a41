//! The book's pages on the command, held to what it does.

use itertools::Itertools;

use crate::Folder;

fn page(name: &str) -> String {
    let path = format!("{}/../../book/src/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

/// In a printed line, `…` stands for the rest of it: figures that depend on the machine.
#[track_caller]
fn assert_prints(found: &str, printed: &str) {
    let matches = |(line, expected): (&str, &str)| {
        expected.strip_suffix('…').map_or(line == expected, |start| line.starts_with(start))
    };
    let same = found.lines().count() == printed.lines().count() && found.lines().zip(printed.lines()).all(matches);
    assert!(same, "the page shows\n{printed}\nbut the output is\n{found}");
}

/// A `csv` block is the file last named in the text above it. A `console` block is commands and their output.
#[test]
fn the_tutorial_runs_as_printed() {
    let (folder, page) = (Folder::new(), page("tutorial/files.md"));
    let mut commands = 0;
    for (text, block) in page.split("```").tuples() {
        match block.split_once('\n').unwrap() {
            ("csv", contents) => folder.write(text.rsplit('`').nth(1).unwrap(), contents),
            ("console", session) => {
                for step in format!("\n{}", session.replace("\\\n", "")).split("\n$ ").skip(1) {
                    let (command, printed) = step.split_once('\n').unwrap_or((step, ""));
                    let found = match command.split_once(' ').unwrap() {
                        ("cat", name) => folder.text(name),
                        ("polyshift", line) => {
                            let run = folder.run(line);
                            run.out + &run.err
                        }
                        _ => panic!("cannot run {command}"),
                    };
                    assert_prints(&found, printed);
                    commands += 1;
                }
            }
            _ => {}
        }
    }
    assert!(commands >= 6);
}

#[test]
fn the_reference_names_every_flag_and_json_key() {
    let folder = Folder::new().with("y.csv", "1\n0\n3\n");
    let pages = page("reference/command-line.md") + &page("reference/formats.md") + &page("reference/tables.md");
    let files = "--graph path:3 --signal y.csv --out x.csv";
    for line in [
        format!("apply --filter 1 {files}"),
        format!("solve --filter '1 + t' --explain {files}"),
        format!("denoise {files}"),
        "approx --filter 1 --cube 0:2".into(),
    ] {
        let help = folder.run(&format!("{line} --help")).out;
        for flag in help.lines().filter_map(|line| line.split_whitespace().next().filter(|word| word.starts_with("--")))
        {
            assert!(pages.contains(&format!("`{flag}")), "{flag}");
        }
        for key in folder.ok(&line).as_object().unwrap().keys() {
            assert!(pages.contains(&format!("`{key}`")), "{key}");
        }
    }
}
