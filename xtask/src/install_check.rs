//! Uses the project from outside the checkout, in each way that the README offers.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;

use crate::dist;
use crate::python::{Environment, PACKAGE};
use crate::workspace::{self, cargo, executable, output, root};

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    let members = workspace::members()?;
    // Sharing the build folder saves compiling the dependencies again.
    let target = members.target_directory;
    let repository = format!("file://{}", root().display());

    // The development packages read files from the rest of the checkout.
    let private = members.packages.iter().filter(|it| it.publish.as_deref() == Some(&[]));
    let excluded = private.flat_map(|package| ["--exclude", &package.name]);
    workspace::run(cargo(["package", "--workspace", "--allow-dirty", "--quiet"]).args(excluded))?;

    tar::Archive::new(GzDecoder::new(File::open(dist::run()?)?)).unpack(scratch)?;
    let unpacked = scratch.join(dist::name());
    ensure!(fs::metadata(unpacked.join("completions/geoassign.bash"))?.len() > 0, "no completions");
    track_sample(&unpacked, &unpacked)?;

    let mut install = cargo(["install", "--quiet", "--locked", "--git", &repository, "geoassign"]);
    workspace::run(install.arg("--root").arg(scratch).arg("--target-dir").arg(&target))?;
    track_sample(&scratch.join("bin"), &unpacked)?;

    use_kds_core_alone(&scratch.join("user"), &repository, &target)?;
    use_from_python(&scratch.join("python"), &repository, &target, &unpacked)?;
    println!("The packages, the archive, the git install, kds-core alone and pip all work.");
    Ok(())
}

/// Installs the Python package from its wheel, its folder and git, and runs it on the sample each time.
fn use_from_python(scratch: &Path, repository: &str, target: &Path, unpacked: &Path) -> Result<()> {
    const SCRIPT: &str = "import geoassign\n\
                          assert 'facility' in geoassign.track('samples/fleet.csv').roles['role'].tolist()";
    let (environment, folder) =
        (Environment::at(&scratch.join("environment"))?, root().join(PACKAGE));
    let wheels = scratch.join("wheels");
    workspace::run(
        environment.pip("wheel").args(["--no-deps", "--wheel-dir"]).args([&wheels, &folder]),
    )?;
    let wheel = fs::read_dir(wheels)?.next().context("pip built no wheel")??.path();
    ensure!(wheel.to_string_lossy().contains("-abi3-"), "{} is no abi3 wheel", wheel.display());
    for source in [wheel, folder, format!("git+{repository}#subdirectory={PACKAGE}").into()] {
        let mut install = environment.pip("install");
        workspace::run(install.arg(source).env("CARGO_TARGET_DIR", target).current_dir(scratch))?;
        output(Command::new(&environment.python).args(["-c", SCRIPT]).current_dir(unpacked))?;
        workspace::run(environment.pip("uninstall").args(["--yes", "geoassign"]))?;
    }
    Ok(())
}

/// Runs the main job with the program in `bin`, on the sample of the unpacked archive.
fn track_sample(bin: &Path, unpacked: &Path) -> Result<()> {
    let out = tempfile::tempdir()?;
    let mut track = Command::new(bin.join(executable("geoassign")));
    output(
        track.current_dir(unpacked).args(["track", "samples/fleet.csv", "--out"]).arg(out.path()),
    )?;
    let roles = fs::read_to_string(out.path().join("roles.csv"))?;
    ensure!(roles.contains(",facility"), "the program in {} opened no facility", bin.display());
    Ok(())
}

/// Builds and runs each example of `kds-core` as a project of its own.
fn use_kds_core_alone(project: &Path, repository: &str, target: &Path) -> Result<()> {
    fs::create_dir_all(project.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n\
         kds-core = {{ git = {repository:?} }}\n\n[workspace]\n"
    );
    fs::write(project.join("Cargo.toml"), manifest)?;
    for example in fs::read_dir(root().join("crates/kds-core/examples")).context("no example")? {
        fs::write(project.join("src/main.rs"), fs::read(example?.path())?)?;
        output(cargo(["run", "--quiet", "--target-dir"]).arg(target).current_dir(project))?;
    }
    let tree = output(cargo(["tree", "--prefix", "none"]).current_dir(project))?;
    let ours = tree.lines().filter(|line| line.contains("file://"));
    let mut names = ours.filter_map(|line| line.split(' ').next());
    ensure!(
        names.all(|name| ["kds-core", "geom"].contains(&name)),
        "kds-core pulls in more:\n{tree}"
    );
    Ok(())
}
