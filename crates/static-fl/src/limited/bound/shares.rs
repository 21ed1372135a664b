//! How far open each site is in the relaxation.

use super::Decisions;
use super::knapsack::Item;
use crate::limited::task::Task;
use crate::table::Choice;

/// A share moves by this many times its slack over its mass. More makes shares and prices swing.
const STIFFNESS: f64 = 4.0;
/// The count is met once the shares miss it by less than this.
const COUNT_TOLERANCE: f64 = 1e-3;
/// Newton's method needs a few steps from the last price, and bisection is its backstop.
const MOST_TRIALS: usize = 40;

/// One site.
#[derive(Clone, Default)]
pub(in crate::limited) struct Share {
    /// From 0 to 1.
    pub open: f64,
    pub slack: f64,
    /// About the sum of the prices of those who make it offers. It is the unit of its slack.
    pub mass: f64,
    /// The drift of the prices at which it is due for another look.
    pub(super) due: f64,
    /// The share that one more such change would give. Prices follow this, which damps their swing.
    pub(super) lead: f64,
    /// Whether the slack is from this step.
    pub(super) is_fresh: bool,
    /// Under capacities, the clients whose offers it takes.
    pub(in crate::limited) taken: Vec<Item>,
}

/// Moves each share against its slack, and returns the price of a facility at which they add up to
/// an allowed count. The search for that starts at `price`.
pub(super) fn update(task: &Task, shares: &mut [Share], decisions: &Decisions, price: f64) -> f64 {
    let (mut fixed, mut free) = (0.0, Vec::new());
    let line = |share: &Share| {
        let rate = STIFFNESS / share.mass;
        // The price at which the share is 0, and how fast it rises below that.
        (share.open / rate - share.slack, rate)
    };
    for (share, choice) in shares.iter().zip(&decisions.sites) {
        match choice {
            Choice::Open => fixed += 1.0,
            Choice::Undecided if share.is_fresh => free.push(line(share)),
            _ => {}
        }
    }
    let price = count_price(&free, (task.fewest as f64 - fixed, task.most as f64 - fixed), price);
    for (share, choice) in shares.iter_mut().zip(&decisions.sites) {
        let open = match choice {
            Choice::Open => 1.0,
            Choice::Undecided if share.is_fresh => at(line(share), price),
            _ => 0.0,
        };
        share.lead = if *choice == Choice::Undecided { 2.0 * open - share.open } else { open };
        share.open = open;
    }
    price
}

fn at((zero, rate): (f64, f64), price: f64) -> f64 {
    (rate * (zero - price)).clamp(0.0, 1.0)
}

fn count_price(lines: &[(f64, f64)], (fewest, most): (f64, f64), mut price: f64) -> f64 {
    let unpriced: f64 = lines.iter().map(|&line| at(line, 0.0)).sum();
    if (fewest..=most).contains(&unpriced) || lines.is_empty() {
        return 0.0;
    }
    let wanted = unpriced.clamp(fewest, most);
    let (mut low, mut high) = (0.0_f64, 0.0_f64);
    for &(zero, rate) in lines {
        if unpriced > most { high = high.max(zero) } else { low = low.min(zero - 1.0 / rate) }
    }
    for _ in 0..MOST_TRIALS {
        if !(low < price && price < high) {
            price = 0.5 * (low + high);
        }
        let (mut excess, mut slope) = (-wanted, 0.0);
        for &line in lines {
            let open = at(line, price);
            excess += open;
            slope += if 0.0 < open && open < 1.0 { line.1 } else { 0.0 };
        }
        if excess.abs() < COUNT_TOLERANCE {
            return price;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = price;
        price += excess / slope;
    }
    0.5 * (low + high)
}
