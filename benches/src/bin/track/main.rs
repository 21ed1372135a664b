//! `track`: its quality against baselines, then the speed and memory of the whole command.

mod baselines;
mod limits;
mod quality;
mod speed;

use anyhow::Result;
use benches::Suite;

fn main() -> Result<()> {
    let mut suite = Suite::from_env("track");
    quality::defaults(&mut suite)?;
    quality::trade_off(&mut suite)?;
    quality::convoys(&mut suite)?;
    speed::against_re_solving(&mut suite)?;
    speed::scaling(&mut suite)?;
    limits::quality(&mut suite)?;
    limits::against_clustering(&mut suite)?;
    limits::speed(&mut suite)?;
    suite.finish()
}
