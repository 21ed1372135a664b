//! What a suite uses from outside its own process: peers, built programs and public data.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;

/// Runs `peers/<script>` and reads the JSON that it prints. Returns `None` if `cargo xtask bench`
/// could not set up the Python environment, and the suite then reports the peer as skipped.
///
/// # Errors
/// If the script cannot start, fails, or prints something other than a `T`.
pub fn peer<T: DeserializeOwned>(
    script: &str,
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
) -> Result<Option<T>> {
    let Some(python) = std::env::var_os("GEOASSIGN_BENCH_PYTHON") else { return Ok(None) };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(script);
    let output =
        Command::new(python).arg(path).args(arguments).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the peer {script} failed");
    serde_json::from_slice(&output.stdout)
        .with_context(|| format!("reading the answer of {script}"))
}

/// Like [`peer`], with `input` in a JSON file whose path is the first argument.
///
/// # Errors
/// As for [`peer`], or if the file cannot be written.
pub fn peer_on<T: DeserializeOwned>(
    script: &str,
    input: &serde_json::Value,
    arguments: &[&str],
) -> Result<Option<T>> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, input.to_string())?;
    peer(script, [file.path().as_os_str()].into_iter().chain(arguments.iter().map(OsStr::new)))
}

/// The path of a workspace program, such as `geoassign`, built beside this suite.
///
/// # Errors
/// If it is not built.
pub fn program(name: &str) -> Result<PathBuf> {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::current_exe()?.with_file_name(file);
    ensure!(path.exists(), "{name} is not built; run this suite with `cargo xtask bench`");
    Ok(path)
}

/// The folder of public data sets that `cargo xtask bench --data` names, if any.
pub fn data_dir() -> Option<PathBuf> {
    std::env::var_os("GEOASSIGN_DATA").map(PathBuf::from)
}
