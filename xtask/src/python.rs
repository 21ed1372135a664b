//! Private Python environments.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::workspace::{self, root};

/// The folder of the Python package, from the root.
pub const PACKAGE: &str = "crates/geoassign-py";

pub struct Environment {
    pub python: PathBuf,
}

impl Environment {
    /// Makes one in `folder`, unless there is one.
    pub fn at(folder: &Path) -> Result<Self> {
        let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        if !python.exists() {
            workspace::run(Command::new("python3").args(["-m", "venv"]).arg(folder))?;
        }
        Ok(Self { python })
    }

    /// The start of a call of pip, such as `install`.
    pub fn pip(&self, verb: &str) -> Command {
        let mut pip = Command::new(&self.python);
        pip.args(["-m", "pip", verb, "--quiet", "--disable-pip-version-check"]);
        pip
    }

    pub fn install(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<()> {
        workspace::run(self.pip("install").args(arguments))
    }

    /// Builds the package as it is in the checkout now.
    pub fn install_package(&self) -> Result<()> {
        self.install([root().join(PACKAGE)])
    }
}
