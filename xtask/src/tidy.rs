//! Checks on the shape of the project.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::workspace::{self, Package};
use crate::{imports, publish};

/// The workspace crates that each library may use, in its tests too.
const LAYERS: &[(&str, &[&str])] = &[
    ("geom", &[]),
    ("flow", &[]),
    ("mis-local", &[]),
    ("kds-core", &["geom"]),
    ("rangetree", &["geom"]),
    ("fl-core", &["geom"]),
    ("static-fl", &["geom", "fl-core"]),
    ("kinetic-fl", &["geom", "kds-core", "rangetree", "fl-core"]),
    ("planned-fl", &["geom", "fl-core", "static-fl"]),
    ("local-fl", &["geom", "fl-core"]),
    ("unearth", &["geom", "flow", "mis-local"]),
    ("formats", &["geom"]),
];

/// Packages that may use any library.
const TOP: &[&str] = &["geoassign", "geoassign-node", "geoassign-py", "benches", "tests", "xtask"];

/// The packages that may also use the library of `geoassign`.
const GEOASSIGN_USERS: &[&str] = &["geoassign-node", "geoassign-py", "benches", "tests"];

/// The roots of the crates whose files may not import each other in a circle.
const WITHOUT_CIRCLES: &[&str] = &[
    "crates/formats/src/lib.rs",
    "crates/geoassign/src/lib.rs",
    "crates/geoassign/src/bin/geoassign/main.rs",
];

/// The input that the tests of every crate may draw. It uses none of them.
const TEST_INPUT: &str = "lifelike";

/// What an algorithm crate must not reach for.
const EFFECTS: &[&str] =
    &["std::fs", "std::net", "std::env", "std::process", "Instant::now", "SystemTime", "println!"];

pub fn run() -> Result<()> {
    let mut faults = Vec::new();
    for package in workspace::metadata(&["--locked", "--features", "geoassign-py/python"])?.packages
    {
        faults.extend(licence_fault(&package));
        if package.source.is_none() {
            faults.extend(layer_faults(&package));
        }
        if package.name == "geoassign" && package.targets.iter().any(|it| it.kind == ["lib"]) {
            faults.extend(clap_fault(&package.name)?);
        }
    }
    let root = workspace::root();
    for file in WITHOUT_CIRCLES {
        faults.extend(imports::circles(&root.join(file))?);
    }
    for (name, _) in LAYERS.iter().filter(|(name, _)| *name != "formats") {
        check_files(&root.join("crates").join(name).join("src"), "rs", effect_faults, &mut faults)?;
    }
    for pages in ["README.md", "docs"] {
        check_files(&root.join(pages), "md", link_faults, &mut faults)?;
        check_files(&root.join(pages), "md", figure_faults, &mut faults)?;
    }
    check_files(&root.join("docs/thesis.md"), "md", test_faults, &mut faults)?;
    ensure!(faults.is_empty(), "the project is not tidy:\n{}", faults.join("\n"));
    println!("Layers, imports, licences, links and figures are in order.");
    Ok(())
}

fn layer_faults(package: &Package) -> Vec<String> {
    let name = package.name.as_str();
    let allowed = LAYERS.iter().find(|(layer, _)| *layer == name).map(|(_, allowed)| *allowed);
    let allowed = allowed.or((name == TEST_INPUT).then_some(&[]));
    if allowed.is_none() && !TOP.contains(&name) {
        return vec![format!("{name} has no layer; give it one in xtask/src/tidy.rs")];
    }
    let forbidden = package.dependencies.iter().filter(|used| {
        let used_name = used.name.as_str();
        let breaks_layers = used.path.is_some()
            && !(used_name == TEST_INPUT && used.kind.as_deref() == Some("dev"))
            && !(used_name == "geoassign" && GEOASSIGN_USERS.contains(&name))
            && (TOP.contains(&used_name) || allowed.is_some_and(|list| !list.contains(&used_name)));
        breaks_layers || (used_name.starts_with("zenoh") && name != "geoassign-node")
    });
    forbidden.map(|used| format!("{name} may not depend on {}", used.name)).collect()
}

/// Finds clap among what the package `name` is built from, with its default features off.
fn clap_fault(name: &str) -> Result<Option<String>> {
    let mut tree = workspace::cargo(["tree", "--locked", "--package", name, "--prefix", "none"]);
    let tree = workspace::output(tree.args(["--no-default-features", "--edges", "no-dev"]))?;
    let has_clap = tree.lines().any(|line| line.starts_with("clap"));
    Ok(has_clap.then(|| format!("{name} may not depend on clap without its default features")))
}

fn licence_fault(package: &Package) -> Option<String> {
    let licence = package.license.as_deref()?;
    let only_gpl = licence.replace('/', " OR ").split(" OR ").all(|option| option.contains("GPL"));
    only_gpl.then(|| format!("{} is only available under {licence}", package.name))
}

fn effect_faults(_: &Path, line: &str) -> Vec<String> {
    let code = line.split("//").next().unwrap_or_default();
    let used = EFFECTS.iter().filter(|effect| code.contains(*effect));
    used.map(|effect| format!("an algorithm crate may not use {effect}")).collect()
}

fn link_faults(page: &Path, line: &str) -> Vec<String> {
    let targets = line.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
    let local = targets.filter(|target| !target.is_empty() && !target.contains("://"));
    let missing = local.filter(|target| !page.with_file_name(target).exists());
    missing.map(|target| format!("the link to {target} leads nowhere")).collect()
}

fn figure_faults(page: &Path, line: &str) -> Vec<String> {
    match publish::with_current_figures(page, line) {
        Ok(current) if current == line => Vec::new(),
        Ok(current) => vec![format!("a figure differs from its table; write: {current}")],
        Err(cause) => vec![format!("{cause:#}")],
    }
}

/// Finds a row that ends in "`name` in [file](path)" although that file has no such function.
fn test_faults(page: &Path, line: &str) -> Vec<String> {
    let missing = line.rsplit_once("` in [").and_then(|(before, link)| {
        let (name, path) = (before.rsplit('`').next()?, link.split(['(', ')']).nth(1)?);
        let source = fs::read_to_string(page.with_file_name(path)).unwrap_or_default();
        (!source.contains(&format!("fn {name}("))).then(|| format!("{path} has no test {name}"))
    });
    missing.into_iter().collect()
}

/// Applies `check` to each line of each file at or below `path` that ends in `extension`.
fn check_files(
    path: &Path,
    extension: &str,
    check: fn(&Path, &str) -> Vec<String>,
    faults: &mut Vec<String>,
) -> Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            check_files(&entry?.path(), extension, check, faults)?;
        }
    } else if path.extension().is_some_and(|ending| ending == extension) {
        for (line, number) in fs::read_to_string(path)?.lines().zip(1..) {
            let place = |fault| format!("{}:{number}: {fault}", path.display());
            faults.extend(check(path, line).into_iter().map(place));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn package(name: &str, licence: &str, used: &str) -> Package {
        let path = (used != "zenoh").then_some("..");
        let dependencies = [json!({"name": used, "path": path})];
        let package =
            json!({"name": name, "license": licence, "dependencies": dependencies, "targets": []});
        serde_json::from_value(package).unwrap()
    }

    #[test]
    fn finds_dependencies_against_the_layers() {
        let faults = |name, used| layer_faults(&package(name, "MIT", used));
        assert_eq!(faults("kds-core", "fl-core"), ["kds-core may not depend on fl-core"]);
        assert_eq!(faults("geoassign", "zenoh").len(), 1);
        assert_eq!(faults("stranger", "geom").len(), 1);
        assert!(
            faults("kds-core", "geom").is_empty() && faults("geoassign-node", "zenoh").is_empty()
        );
    }

    #[test]
    fn only_front_ends_and_tests_use_geoassign() {
        let allowed = |name, used| layer_faults(&package(name, "MIT", used)).is_empty();
        assert!(["geoassign-node", "benches", "tests"].iter().all(|it| allowed(it, "geoassign")));
        assert!(!allowed("xtask", "geoassign") && !allowed("formats", "geoassign"));
        assert!(!allowed("benches", "geoassign-node"));
    }

    #[test]
    fn finds_clap() {
        assert!(clap_fault("xtask").unwrap().is_some() && clap_fault("geom").unwrap().is_none());
    }

    #[test]
    fn finds_gpl_without_an_alternative() {
        assert!(licence_fault(&package("a", "GPL-3.0", "b")).is_some());
        assert!(licence_fault(&package("a", "LGPL-3.0-or-later OR MPL-2.0", "b")).is_none());
    }

    #[test]
    fn finds_clocks_and_dead_links() {
        let page = workspace::root().join("README.md");
        let row = |name| test_faults(&page, &format!("| `{name}` in [x](xtask/src/main.rs) |"));
        assert_eq!((row("main").len(), row("gone").len()), (0, 1));
        assert_eq!(effect_faults(&page, "let start = Instant::now(); // println!").len(), 1);
        assert_eq!(link_faults(&page, "[a](Cargo.toml#x), [b](nothing.md), [c](#top)").len(), 1);
    }
}
