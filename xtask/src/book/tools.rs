//! The pinned versions of mdBook and its KaTeX preprocessor.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// `book/theme/katex.css` belongs to the KaTeX inside this mdbook-katex, so the two change together.
const PINNED: [(&str, &str); 2] = [("mdbook", "0.5.4"), ("mdbook-katex", "0.10.0")];

/// A `PATH` on which both tools have their pinned versions. Any that has not is installed into `home`.
pub(super) fn search_path(home: &Path) -> Result<OsString> {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(std::iter::once(home.join("bin")).chain(env::split_paths(&inherited)))?;
    for (tool, version) in PINNED {
        if has_version(tool, version, &path) {
            continue;
        }
        println!("installing {tool} {version} into {}; this happens once and takes minutes", home.display());
        // Unoptimised, they build in half the time. The JavaScript engine alone needs small stack frames.
        let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
            .args(["install", tool, "--version", version, "--locked", "--force", "--debug", "--root"])
            .arg(home)
            .args(["--config=profile.dev.debug=false", "--config=profile.dev.package.libquickjs-sys.opt-level=1"])
            .env("CARGO_TARGET_DIR", home.join("build"))
            .env("PATH", &path)
            .status()
            .context("cannot run cargo")?;
        ensure!(status.success() && has_version(tool, version, &path), "{tool} {version} could not be installed");
    }
    Ok(path)
}

fn has_version(tool: &str, version: &str, path: &OsStr) -> bool {
    let output = Command::new(tool).arg("--version").env("PATH", path).output();
    output.is_ok_and(|output| names_version(&String::from_utf8_lossy(&output.stdout), version))
}

fn names_version(banner: &str, version: &str) -> bool {
    banner.split_whitespace().any(|word| word.trim_start_matches('v') == version)
}

#[cfg(test)]
mod tests {
    use super::names_version;

    #[test]
    fn only_the_exact_version_counts() {
        assert!(names_version("mdbook v0.5.4\n", "0.5.4") && names_version("mdbook-katex 0.10.0\n", "0.10.0"));
        assert!(!names_version("mdbook v0.5.40\n", "0.5.4") && !names_version("mdbook v0.5.4-beta\n", "0.5.4"));
    }
}
