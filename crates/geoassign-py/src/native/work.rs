//! Running a job beside the interpreter.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use geoassign::Observer;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::messages::{Fault, reworded};

/// The time between looks for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(50);

/// That of a main thread, on which the command runs its jobs.
const STACK_BYTES: usize = 8 << 20;

/// Keeps the warnings of one call, and can stop its job.
#[derive(Default)]
pub struct Listener {
    /// The names of the sources that are frames.
    pub frames: Vec<String>,
    warnings: Mutex<Vec<String>>,
    is_stopped: AtomicBool,
}

impl Observer for Listener {
    fn warn(&self, warning: &str) {
        let (warning, mut given) =
            (reworded(warning, &self.frames), self.warnings.lock().expect("no panic"));
        if !given.contains(&warning) {
            given.push(warning);
        }
    }

    fn should_stop(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

impl Listener {
    pub fn new(frames: Vec<String>) -> Self {
        Self { frames, ..Self::default() }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().expect("no panic").clone()
    }

    /// Appends the warnings to a Python list.
    pub fn pass_on(&self, list: &Bound<'_, PyAny>) -> PyResult<()> {
        list.call_method1("extend", (self.warnings(),)).map(drop)
    }
}

/// Threads of a call's own. Those of the global pool would be missing after a fork.
pub fn threads() -> PyResult<ThreadPool> {
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))
}

/// Waits for `job` without the GIL. On Ctrl-C it returns at once, and the job ends at its next check.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    listener: &Arc<Listener>,
    job: impl FnOnce(&Listener) -> Result<T, Fault> + Send + 'static,
) -> PyResult<T> {
    let ((done, result), own, pool) = (mpsc::channel(), listener.clone(), threads()?);
    pool.spawn(move || drop(done.send(catch_unwind(AssertUnwindSafe(|| job(&own))))));
    let result = Mutex::new(result);
    loop {
        match py.detach(|| result.lock().expect("no panic").recv_timeout(GLANCE)) {
            Ok(Ok(outcome)) => return outcome.map_err(|fault| fault.raised(&listener.frames)),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| listener.is_stopped.store(true, Relaxed))?;
            }
            _ => {
                return Err(PyRuntimeError::new_err(
                    "geoassign met a fault of its own; please report it",
                ));
            }
        }
    }
}
