//! The harness under the benchmark suites. Each suite is a program in `src/bin`.
//!
//! ```no_run
//! use benches::{Goal, Suite, Table, race, row};
//!
//! let mut suite = Suite::from_env("sorting");
//! let numbers: Vec<u64> = (0..100_000).map(|i| i * 7919 % 100_003).collect();
//! let [stable, unstable] =
//!     race(5, [&mut || numbers.clone().sort(), &mut || numbers.clone().sort_unstable()]);
//!
//! let mut table = Table::new("Sorting", "Best of 5.", &["Stable (s)", "Unstable (s)"]);
//! table.push(row![stable, unstable]);
//! suite.table(table);
//! suite.target("Speed-up of the unstable sort", stable / unstable, Goal::AtLeast(1.0));
//! suite.finish()?;
//! # anyhow::Ok(())
//! ```

mod input;
mod measure;
mod outside;
mod plot;
mod scenario;
mod suite;
mod table;

pub use input::Input;
pub use measure::{Usage, in_child, peak_megabytes, race, run_measured, timed};
pub use outside::{data_dir, peer, peer_on, program};
pub use plot::{Plot, Scale};
pub use scenario::{Quality, Trial, write_fixes};
pub use suite::{Goal, Suite};
pub use table::{Cell, Table};
