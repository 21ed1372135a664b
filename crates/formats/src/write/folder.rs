use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::Result;
use crate::{Error, ErrorKind};

const DRAFT_PREFIX: &str = ".geoassign-";
const DRAFT_SUFFIX: &str = ".partial";

/// Replaces a set of files in a folder only once all of them are written.
///
/// Files are written under hidden names and renamed by [`commit`](Self::commit). Until then,
/// whatever happens, the folder's earlier files stay as they were; and no file is ever seen half
/// written. The drafts of a killed process are cleared by the next one.
///
/// ```
/// use formats::OutputFolder;
///
/// let folder = tempfile::tempdir()?;
/// let mut output = OutputFolder::create(folder.path())?;
/// output.write("assignment.csv", |out| formats::write_crews(out, [("r1", "t1")]))?;
/// assert!(!folder.path().join("assignment.csv").exists());
/// output.commit()?;
/// assert!(folder.path().join("assignment.csv").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFolder {
    folder: PathBuf,
    /// Each draft stays open and locked, which tells other processes that it is in use.
    drafts: Vec<(PathBuf, File, TempPath)>,
    stale: Vec<PathBuf>,
}

impl OutputFolder {
    /// Makes the folder if need be, and checks that it can be written to. Call it before a long
    /// computation.
    ///
    /// # Errors
    /// If the folder cannot be made or written to.
    pub fn create(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let prepared = fs::create_dir_all(folder).and_then(|()| draft_in(folder));
        prepared
            .map_err(|error| failed(error, folder).advise("Choose another folder with --out"))?;
        clear_abandoned_drafts(folder);
        Ok(Self { folder: folder.into(), drafts: Vec::new(), stale: Vec::new() })
    }

    /// Replaces one file, as [`commit`](Self::commit) does.
    ///
    /// # Errors
    /// If `path` names no file, `content` fails, or the file cannot be written.
    pub fn replace(
        path: &Path,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let name = path.file_name().and_then(|name| name.to_str());
        let name = name
            .ok_or_else(|| ErrorKind::Usage.because("it names no file").in_file(path.display()))?;
        let mut folder = Self::create(Path::new(".").join(path.parent().unwrap_or(path)))?;
        folder.write(name, content)?;
        folder.commit().map(drop)
    }

    /// Refuses a `folder` in which one of the files `names` is among the `inputs`.
    ///
    /// # Errors
    /// If there is such a file.
    pub fn check_apart(folder: &Path, names: &[&str], inputs: &[&Path]) -> Result<()> {
        let is_input = |target: &PathBuf| {
            let same =
                |real| inputs.iter().any(|input| input.canonicalize().is_ok_and(|it| it == real));
            target.canonicalize().is_ok_and(same)
        };
        names.iter().map(|name| folder.join(name)).find(is_input).map_or(Ok(()), |target| {
            let cause =
                format!("{} is an input; choose another folder with --out", target.display());
            Err(ErrorKind::Usage.because(cause))
        })
    }

    /// Writes the draft of the file `name`. The writer is buffered.
    ///
    /// # Errors
    /// If `content` fails, or the draft cannot be written.
    pub fn write(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let target = self.folder.join(name);
        let written = draft_in(&self.folder).and_then(|draft| {
            let mut out = BufWriter::new(draft.as_file());
            content(&mut out)?;
            out.into_inner()?.sync_all()?;
            Ok(draft.into_parts())
        });
        let (file, path) = written.map_err(|error| failed(error, &target))?;
        self.drafts.push((target, file, path));
        Ok(())
    }

    /// Has [`commit`](Self::commit) delete the file `name` of an earlier run, unless this run
    /// writes it.
    pub fn retire(&mut self, name: &str) {
        self.stale.push(self.folder.join(name));
    }

    /// Puts every draft in place, and returns their paths.
    ///
    /// # Errors
    /// If a folder has a draft's name, in which case nothing is replaced, or if the system cannot
    /// rename or delete a file.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        let targets: Vec<_> = self.drafts.iter().map(|draft| draft.0.clone()).collect();
        if let Some(target) = targets.iter().find(|target| target.is_dir()) {
            return Err(failed(io::ErrorKind::IsADirectory.into(), target));
        }
        for (target, _lock, draft) in self.drafts.drain(..) {
            draft.persist(&target).map_err(|error| failed(error.error, &target))?;
        }
        for path in self.stale.iter().filter(|path| path.is_file() && !targets.contains(path)) {
            fs::remove_file(path).map_err(|error| failed(error, path))?;
        }
        Ok(targets)
    }
}

fn failed(error: io::Error, path: &Path) -> Error {
    ErrorKind::Io.because(format!("cannot write: {error}")).in_file(path.display())
}

fn draft_in(folder: &Path) -> io::Result<NamedTempFile> {
    // Opened as any other file is, so that it gets the usual permissions.
    let mut builder = tempfile::Builder::new();
    builder.prefix(DRAFT_PREFIX).suffix(DRAFT_SUFFIX);
    let draft = builder.make_in(folder, |path| File::create_new(path))?;
    // Where files cannot be locked, no draft is ever taken for abandoned.
    let _ = draft.as_file().try_lock();
    Ok(draft)
}

/// Failure is ignored: a draft that stays does no harm.
fn clear_abandoned_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.starts_with(DRAFT_PREFIX)
            && name.ends_with(DRAFT_SUFFIX)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}
