//! How a job talks to its front end.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use crate::choice::Choice;
use crate::error::{Error, ErrorKind, Result};

/// Hears how a job is going, and can stop it. Calls may come from any thread.
///
/// Every method has a default, and `()` is the observer that keeps them all.
pub trait Observer: Sync {
    /// A task begins, such as "Bounding the optimum". Tasks do not overlap. If it `has_progress`,
    /// calls of [`progress`](Self::progress) follow.
    fn begin(&self, _task: &str, _has_progress: bool) {}

    /// This share of the task is done, from 0 to 1.
    fn progress(&self, _share: f64) {}

    /// The task is over.
    fn end(&self) {}

    /// A warning, as soon as it is known. The result's summary lists it too.
    fn warn(&self, _warning: &str) {}

    /// Whether to give the job up, which then fails with [`ErrorKind::Stopped`]. It is asked
    /// often, and once true it must stay so. For the best result so far, set a time limit instead.
    fn should_stop(&self) -> bool {
        false
    }

    /// How messages should name a setting, such as `time_limit`.
    fn spell(&self, setting: &str) -> String {
        format!("`{setting}`")
    }
}

impl Observer for () {}

/// Passes everything on, and keeps each warning once for the summary.
pub(crate) struct Recorder<'a> {
    observer: &'a dyn Observer,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Recorder<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, warnings: Mutex::default() }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().expect("no panic").clone()
    }
}

impl Observer for Recorder<'_> {
    fn begin(&self, task: &str, has_progress: bool) {
        self.observer.begin(task, has_progress);
    }

    fn progress(&self, share: f64) {
        self.observer.progress(share);
    }

    fn end(&self) {
        self.observer.end();
    }

    fn warn(&self, warning: &str) {
        if !self.warnings().iter().any(|given| given == warning) {
            self.warnings.lock().expect("no panic").push(warning.to_owned());
            self.observer.warn(warning);
        }
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop()
    }

    fn spell(&self, setting: &str) -> String {
        self.observer.spell(setting)
    }
}

/// Does `work` as a task of the observer. What a stop has cut short is no result.
pub(crate) fn task<T>(
    observer: &dyn Observer,
    (name, has_progress): (&str, bool),
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    observer.begin(name, has_progress);
    let result = work();
    observer.end();
    check_stop(observer).and(result)
}

pub(crate) fn check_stop(observer: &dyn Observer) -> Result<()> {
    match observer.should_stop() {
        true => Err(Error::new(ErrorKind::Stopped, "stopped before there was a result")),
        false => Ok(()),
    }
}

/// Refuses a setting that is given and outside `range`.
pub(crate) fn check_setting(
    (name, value): (&str, Option<f64>),
    range: RangeInclusive<f64>,
    observer: &dyn Observer,
) -> Result<()> {
    let (name, low, high) = (observer.spell(name), range.start(), range.end());
    match value.filter(|value| !range.contains(value)) {
        Some(value) => Err(Error::setting(format!(
            "{name} is {value:?}; give a number from {low:?} to {high:?}"
        ))),
        None => Ok(()),
    }
}

/// Warns of each setting that is given although all of `methods` ignore it. `unused` lists those
/// that one method ignores.
pub(crate) fn warn_of_unused<Method: Choice, const N: usize>(
    methods: &[Method],
    unused: impl Fn(Method) -> [Option<&'static str>; N],
    observer: &dyn Observer,
) {
    let Some((&first, others)) = methods.split_first() else { return };
    let names = methods.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ");
    let plural = if others.is_empty() { "" } else { "s" };
    for setting in unused(first).into_iter().flatten() {
        if others.iter().all(|&other| unused(other).contains(&Some(setting))) {
            let setting = observer.spell(setting);
            observer.warn(&format!("{setting} has no effect on the method{plural} {names}"));
        }
    }
}
