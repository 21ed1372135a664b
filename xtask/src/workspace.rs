//! The workspace as Cargo sees it, and running commands in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// The parts of `cargo metadata` that the tasks use.
#[derive(Deserialize)]
pub struct Metadata {
    pub packages: Vec<Package>,
    pub target_directory: PathBuf,
}

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    pub license: Option<String>,
    /// `None` for a member of the workspace.
    pub source: Option<String>,
    /// The registries that may take it, if they are limited. Empty for a development package.
    pub publish: Option<Vec<String>>,
    pub dependencies: Vec<Dependency>,
    pub targets: Vec<Target>,
}

#[derive(Deserialize)]
pub struct Dependency {
    pub name: String,
    /// Set for a member of the workspace.
    pub path: Option<PathBuf>,
    /// `dev` or `build`, unless it is an ordinary dependency.
    pub kind: Option<String>,
}

#[derive(Deserialize)]
pub struct Target {
    pub name: String,
    pub kind: Vec<String>,
}

/// The top folder of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the workspace")
}

/// The members of the workspace.
pub fn members() -> Result<Metadata> {
    metadata(&["--no-deps"])
}

/// `cargo metadata` with further `arguments`.
pub fn metadata(arguments: &[&str]) -> Result<Metadata> {
    let json = output(cargo(["metadata", "--format-version", "1"]).args(arguments))?;
    Ok(serde_json::from_str(&json)?)
}

/// A Cargo command that runs at the [`root`].
pub fn cargo<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root()).args(arguments);
    command
}

/// Builds the program of the package `name` with optimisation, and returns its path.
pub fn build_release(name: &str) -> Result<PathBuf> {
    run(&mut cargo(["build", "--release", "--package", name]))?;
    Ok(members()?.target_directory.join("release").join(executable(name)))
}

/// The file name of a program on this system.
pub fn executable(name: &str) -> String {
    format!("{name}{}", std::env::consts::EXE_SUFFIX)
}

/// Runs `command`, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// Runs `command` and returns what it prints, or fails if it does.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}
