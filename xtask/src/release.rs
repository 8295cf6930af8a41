//! Tries the latest commit as a stranger would get it: from a git URL, and from its packages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use crate::workspace::{self, Package, output};

const PACKAGED_FILES: [&str; 3] = ["LICENSE-APACHE", "LICENSE-MIT", "README.md"];
/// The crates that the workspace optimises even in the dev profile, which would only slow this check down.
const OPTIMISED: [&str; 5] = ["faer", "polyshift-kernel", "polyshift-poly", "polyshift-precond", "polyshift-shift"];

pub(crate) fn run() -> Result<()> {
    let scratch = tempfile::Builder::new().prefix("polyshift-release-").tempdir()?;
    let release = Release::new(scratch.path())?;
    let packages = workspace::published(&release.repository)?;
    packages.iter().try_for_each(check_metadata)?;
    let readme = fs::read_to_string(release.repository.join("README.md"))?;
    let listing = first_listing(&readme).context("README.md has no ```rust listing")?;
    let named = |name| packages.iter().find(|package| package.name == name).with_context(|| format!("no crate {name}"));
    let (library, cli) = (named("polyshift")?, named("polyshift-cli")?);

    println!("Packaging {} crates", packages.len());
    // Cargo's own verification would compile faer anew for each crate. The builds below compile every archive instead.
    let mut package = release.cargo(&release.repository);
    output(package.args(["package", "--no-verify"]).args(packages.iter().flat_map(|p| ["-p", &p.name])))?;
    packages.iter().try_for_each(|package| release.unpack(package))?;

    println!("From the packages");
    let patches = packages.iter().filter(|package| package.name != cli.name).map(|package| {
        format!("--config=patch.crates-io.{}.path='{}'", package.name, release.unpacked(package).display())
    });
    let patches = patches.collect_vec();
    release.run_listing("from-packages", &listing, &format!("\"={}\"", library.version), &patches)?;
    release.install("from-packages", |install| install.arg("--path").arg(release.unpacked(cli)).args(&patches))?;

    println!("From a git URL");
    let url = format!("file://{}", release.repository.display());
    let source = format!("{{ git = '{url}' }}");
    release.run_listing("from-git", &listing, &source, &[])?;
    release.install("from-git", |install| install.args(["--git", &url, &cli.name]))?;
    release.test_extensions(&source)?;
    println!("The release is sound");
    Ok(())
}

fn check_metadata(package: &Package) -> Result<()> {
    let fields = [
        ("description", package.description.is_some()),
        ("license", package.license.is_some()),
        ("readme", package.readme.is_some()),
        ("rust-version", package.rust_version.is_some()),
        ("keywords", !package.keywords.is_empty()),
        ("categories", !package.categories.is_empty()),
    ];
    let missing = fields.iter().filter(|field| !field.1).map(|field| field.0).join(", ");
    ensure!(missing.is_empty(), "the manifest of {} lacks: {missing}", package.name);
    Ok(())
}

fn first_listing(readme: &str) -> Option<String> {
    let mut lines = readme.lines().skip_while(|line| !line.starts_with("```rust"));
    lines.next()?;
    Some(lines.take_while(|line| !line.starts_with("```")).join("\n"))
}

struct Release<'a> {
    /// A folder outside the checkout.
    scratch: &'a Path,
    repository: PathBuf,
    /// Shared by all builds, and kept for the next run.
    target: PathBuf,
}

impl<'a> Release<'a> {
    fn new(scratch: &'a Path) -> Result<Self> {
        let git = |folder: &Path, arguments: &[&str]| output(Command::new("git").current_dir(folder).args(arguments));
        if !git(crate::root(), &["status", "--porcelain"])?.is_empty() {
            println!("Changes that are not committed are left out");
        }
        // A history of one commit, because cargo cannot fetch from the shallow clones that CI makes.
        let repository = scratch.join("repository");
        git(scratch, &["clone", "--quiet", &crate::root().to_string_lossy(), "repository"])?;
        fs::remove_dir_all(repository.join(".git"))?;
        git(&repository, &["init", "--quiet"])?;
        git(&repository, &["add", "--force", "."])?;
        git(&repository, &["-c", "user.name=xtask", "-c", "user.email=", "commit", "--no-gpg-sign", "-qm", "Release"])?;

        // Cargo takes a crate from git or a package for unchanged if it keeps its version, so ours are forgotten.
        let target = crate::root().join("target/release-check");
        for entry in fs::read_dir(target.join("debug/.fingerprint")).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with("polyshift") {
                fs::remove_dir_all(entry.path())?;
            }
        }
        Ok(Self { scratch, repository, target })
    }

    /// Builds unoptimised whatever the manifest says, so that all builds can share their dependencies.
    fn cargo(&self, folder: &Path) -> Command {
        let mut cargo = workspace::cargo(folder);
        cargo
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
        cargo
    }

    fn unpacked(&self, package: &Package) -> PathBuf {
        self.scratch.join(format!("{}-{}", package.name, package.version))
    }

    fn unpack(&self, package: &Package) -> Result<()> {
        let archive = self.target.join(format!("package/{}-{}.crate", package.name, package.version));
        output(Command::new("tar").current_dir(self.scratch).arg("-xzf").arg(archive))?;
        for file in PACKAGED_FILES {
            let packaged = fs::read(self.unpacked(package).join(file)).ok();
            let same = packaged == Some(fs::read(self.repository.join(file))?);
            ensure!(same, "the package of {} lacks the workspace's {file}; link to it from the crate", package.name);
        }
        Ok(())
    }

    /// Runs the README's listing as a new crate.
    fn run_listing(&self, name: &str, listing: &str, source: &str, options: &[String]) -> Result<()> {
        let folder = self.scratch.join(name);
        let manifest =
            format!("[package]\nname = '{name}'\nedition = '2024'\n\n[dependencies]\npolyshift = {source}\n");
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::write(folder.join("src/main.rs"), listing)?;
        print!("{}", output(self.cargo(&folder).arg("run").args(options))?);
        Ok(())
    }

    /// Installs the binary, and has it solve (I + L)x = e₀ on the path of three vertices.
    fn install(&self, name: &str, source: impl FnOnce(&mut Command) -> &mut Command) -> Result<()> {
        let folder = self.scratch.join(name);
        let mut install = self.cargo(&folder);
        install.args(["install", "--debug", "--root=."]);
        install.args(OPTIMISED.map(|name| format!("--config=profile.dev.package.{name}.opt-level=0")));
        output(source(&mut install))?;

        fs::write(folder.join("y.csv"), "1\n0\n0\n")?;
        let arguments = "solve --graph path:3 --filter 1+t --signal y.csv --out x.csv".split(' ');
        print!("{}", output(Command::new(folder.join("bin/polyshift")).current_dir(&folder).args(arguments))?);
        let (x, exact) = (polyshift::io::read_array(folder.join("x.csv"))?, [0.625, 0.25, 0.125]);
        let x = x.real()?;
        let right = x.len() == exact.len() && x.iter().zip(exact).all(|(x, exact)| (x - exact).abs() < 1e-7);
        ensure!(right, "the installed binary gives {x:?} instead of {exact:?}");
        Ok(())
    }

    /// Moves `examples/` out of the workspace and changes one line, as a researcher would.
    fn test_extensions(&self, source: &str) -> Result<()> {
        let folder = self.scratch.join("extensions");
        fs::rename(self.repository.join("examples"), &folder)?;
        let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
        let dependency = format!("polyshift = {source}");
        let mut lines = manifest.lines().map(|line| if line.starts_with("polyshift =") { &dependency } else { line });
        fs::write(folder.join("Cargo.toml"), lines.join("\n"))?;
        print!("{}", output(self.cargo(&folder).args(["test", "--lib"]))?);
        Ok(())
    }
}
