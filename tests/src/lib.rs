//! Support for the tests that span several crates.

mod docs;

use std::path::PathBuf;

/// The folder of public data sets, for the ignored tests whose names start with `data_`.
///
/// # Panics
/// If `GEOASSIGN_DATA` is not set.
pub fn data_dir() -> PathBuf {
    std::env::var_os("GEOASSIGN_DATA").expect("set GEOASSIGN_DATA to the data folder").into()
}
