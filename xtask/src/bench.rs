//! Builds and runs the suites in `benches/`, with their peers.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::publish;
use crate::python::Environment;
use crate::workspace::{self, cargo, root};

#[derive(clap::Args)]
pub struct Arguments {
    /// The suites to run, or starts of their names [default: all]
    suites: Vec<String>,
    /// Run the largest sizes too
    #[arg(long)]
    full: bool,
    /// Skip the peers that need Python
    #[arg(long)]
    no_python: bool,
    /// A folder of public data sets, for the rows that need one
    #[arg(long)]
    data: Option<PathBuf>,
    /// Write the page of each suite that ran to docs/performance, and update the figures quoted from it
    #[arg(long)]
    publish: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let members = workspace::members()?;
    let benches = members.packages.iter().filter(|package| package.name == "benches");
    let programs =
        benches.flat_map(|package| &package.targets).filter(|target| target.kind == ["bin"]);
    let all: Vec<&str> = programs.map(|target| target.name.as_str()).collect();
    let chosen = choose(&all, &arguments.suites)?;

    let (release, out) =
        (members.target_directory.join("release"), members.target_directory.join("bench"));
    fs::create_dir_all(&out)?;
    workspace::build_release("geoassign")?;
    if chosen.contains(&"swarm") {
        workspace::build_release("geoassign-node")?;
    }
    let only = chosen.iter().flat_map(|suite| ["--bin", suite]);
    workspace::run(cargo(["build", "--release", "--package", "benches"]).args(only))?;
    let python = (!arguments.no_python)
        .then(|| peer_python(&members.target_directory, chosen.contains(&"python")))
        .flatten();

    let flags = [
        (arguments.full, " --full"),
        (python.is_none(), " --no-python"),
        (arguments.data.is_some(), " --data DIR"),
    ];
    let flags: String = flags.iter().filter(|(given, _)| *given).map(|(_, flag)| *flag).collect();

    let mut failed = Vec::new();
    for suite in chosen {
        let mut command = Command::new(release.join(workspace::executable(suite)));
        command.args(arguments.full.then_some("--full")).env("GEOASSIGN_BENCH_OUT", &out);
        command.envs(python.iter().map(|python| ("GEOASSIGN_BENCH_PYTHON", python)));
        command.envs(arguments.data.iter().map(|data| ("GEOASSIGN_DATA", data)));
        println!("# Suite `{suite}`\n");
        if workspace::run(&mut command).is_err() {
            failed.push(suite);
        } else if arguments.publish {
            publish::suite_page(suite, &flags, &out, &root().join("docs"))?;
        }
    }
    if arguments.publish {
        publish::update_quotes()?;
    }
    ensure!(failed.is_empty(), "these suites failed: {}", failed.join(", "));
    println!("Tables, JSON and plots are in {}", out.display());
    Ok(())
}

fn choose<'a>(all: &[&'a str], wanted: &[String]) -> Result<Vec<&'a str>> {
    for start in wanted {
        let known = all.iter().any(|suite| suite.starts_with(start));
        ensure!(known, "there is no suite `{start}`; choose from {}", all.join(", "));
    }
    let is_wanted =
        |suite: &&str| wanted.is_empty() || wanted.iter().any(|start| suite.starts_with(start));
    Ok(all.iter().copied().filter(is_wanted).collect())
}

/// The interpreter of a private environment that has the peers, or `None` if that cannot be made.
fn peer_python(target: &Path, with_package: bool) -> Option<PathBuf> {
    let set_up = || -> Result<PathBuf> {
        let peers = Environment::at(&target.join("peers"))?;
        peers.install(["-r".into(), root().join("benches/peers/requirements.txt")])?;
        if with_package {
            peers.install_package()?;
        }
        Ok(peers.python)
    };
    set_up().inspect_err(|cause| eprintln!("Skipping the Python peers: {cause:#}")).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suites_are_chosen_by_the_start_of_their_name() {
        let all = ["flow", "thesis-kinetic", "thesis-local"];
        assert_eq!(choose(&all, &[]).unwrap(), all);
        assert_eq!(choose(&all, &["thesis".into()]).unwrap(), all[1..]);
        assert!(
            choose(&all, &["flaw".into()]).unwrap_err().to_string().contains("choose from flow")
        );
    }
}
