//! The module `geoassign._native`. `_native.pyi` has its types.

mod frames;
mod jobs;
mod keywords;
mod live;
mod messages;
mod outcome;
mod tables;
mod work;

/// That of the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::frames::Input;
    #[pymodule_export]
    use super::jobs::{place, track, unearth};
    #[pymodule_export]
    use super::live::Live;
    #[pymodule_export]
    use super::outcome::Outcome;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
