//! Development tasks. Run `cargo xtask --help`.

mod bench;
mod corpus;
mod dist;
mod imports;
mod install_check;
mod publish;
mod python;
mod swarm;
mod tidy;
mod workspace;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

/// Development tasks of geoassign.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check layers, circles of imports, licences, and the links and quoted figures in the docs
    Tidy,
    /// Run the benchmarks, and write tables, JSON and plots
    Bench(bench::Arguments),
    /// Check the kinetic structures against brute force over millions of events
    Soak,
    /// Run geoassign on every file of a folder that holds tracks, points or a network
    Corpus {
        /// The folder
        dir: PathBuf,
    },
    /// Start one geoassign-node process for each node of FILE, on loopback: swarm FILE --out DIR
    #[command(disable_help_flag = true)]
    Swarm {
        /// The file and the flags, which `cargo xtask swarm --help` lists
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Pack the program, samples and shell completions into target/dist
    Dist,
    /// Check that packages, a git install and the archive work outside the checkout
    InstallCheck,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Tidy => tidy::run(),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Soak => {
            workspace::run(
                workspace::cargo(["test", "--release", "-p", "kds-core", "-p", "kinetic-fl"])
                    .args(["--", "--ignored", "--nocapture", "soak_"]),
            )
        }
        Task::Corpus { dir } => corpus::run(&dir),
        Task::Swarm { arguments } => swarm::run(&arguments),
        Task::Dist => dist::run().map(|archive| println!("{}", archive.display())),
        Task::InstallCheck => install_check::run(),
    }
}
