//! What every search on a table starts from: the sites worth trying, and the clients' penalties.

use rand_pcg::Pcg64;

use super::cover::Cover;
use super::need::Need;
use super::state::State;
use crate::limited::answer::Answer;
use crate::limited::bound::Prices;
use crate::limited::table::{Row, Table};
use crate::limited::task::{Goal, Task};

/// The sites for each facility that annealing tries, and that the last descent does.
const SITES_EACH: [f64; 2] = [10.0, 40.0];
/// A soft penalty starts this share of a site's mass above the client's price.
const SOFT: f64 = 0.02;
/// Where serving comes first, the lightest client's penalty is this multiple of the greatest mass,
/// and an average one's at most the second, which leaves the sums some digits for the costs.
const FIRM: [f64; 2] = [100.0, 1e7];

pub(in crate::limited) struct Landscape<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) table: &'a Table,
    /// The columns that the prices favour, and those that they do not rule out.
    pub(super) core: Vec<u32>,
    pub(super) wide: Vec<u32>,
    /// The unit of each column's temperature.
    pub(super) masses: Vec<f64>,
    /// The least that each client pays for going unserved, beside the cost of its longest way.
    pub(super) soft_extras: Vec<f64>,
    longest: Vec<f64>,
    /// The extra for a unit of demand that no saving in cost outweighs.
    firm_rate: f64,
}

impl<'a> Landscape<'a> {
    /// Without `prices`, every site is tried, and all have the mass of a facility in `answer`.
    pub fn new(
        task: &'a Task<'a>,
        table: &'a Table,
        prices: Option<&Prices>,
        answer: &Answer,
    ) -> Self {
        let (demands, columns) = (&task.space.demands, table.columns.len());
        let mut longest = vec![0.0_f64; table.rows.len()];
        for way in table.columns.iter().flat_map(|column| column.serving()) {
            longest[way.to as usize] = longest[way.to as usize].max(way.distance);
        }
        let (total, count) = (demands.iter().sum::<f64>(), answer.open.len().max(1) as f64);
        let typical =
            if task.goal == Goal::Unserved { total } else { answer.value(task.goal) } / count;
        let ([core, wide], masses) = match prices {
            Some(prices) => (
                SITES_EACH.map(|each| prices.promising(each)),
                prices.shares.iter().map(|it| it.mass).collect(),
            ),
            None => ([Vec::from_iter(0..columns as u32), Vec::new()], vec![typical; columns]),
        };
        let soft_extra = |(client, row): (usize, &Row)| {
            let mass = row.columns.iter().map(|&at| masses[at as usize]).reduce(f64::min);
            let price = prices.map_or(0.0, |prices| prices.of_clients[client].total());
            let extra =
                (price - row.weight * longest[client]).max(0.0) + SOFT * mass.unwrap_or(typical);
            if task.goal == Goal::Unserved { demands[client] } else { extra }
        };
        let soft_extras = table.rows.iter().enumerate().map(soft_extra).collect();
        let greatest =
            masses.iter().fold(typical, |most, &mass| most.max(mass)).max(f64::MIN_POSITIVE);
        let lightest = demands.iter().copied().fold(f64::INFINITY, f64::min);
        let firm_rate = match task.goal {
            Goal::Unserved => 1.0,
            _ => greatest * (FIRM[0] / lightest).min(FIRM[1] * demands.len() as f64 / total),
        };
        Self { task, table, core, wide, masses, soft_extras, longest, firm_rate }
    }

    /// The work of trying each site of the core.
    pub fn sweep_work(&self) -> usize {
        self.core.iter().map(|&at| Cover::judging_work(&self.table.columns[at as usize])).sum()
    }

    /// The need of a client that pays `extra` for each facility that it lacks.
    pub(super) fn need(&self, client: usize, extra: f64) -> Need {
        Need::new(self.task, self.table, client, self.longest[client], (extra, false))
    }

    /// Beyond this a rising extra changes nothing.
    pub(super) fn most_extra(&self, client: usize) -> f64 {
        FIRM[0] * self.firm_rate * self.task.space.demands[client]
    }

    /// The need of a client whom it matters more to serve than to save. Where not all can be
    /// served, one facility of two is worth nothing.
    pub(super) fn firm_need(&self, client: usize) -> Need {
        let extra = self.firm_rate * self.task.space.demands[client];
        let once = self.task.allowance > 0.0 || self.task.goal == Goal::Unserved;
        Need::new(self.task, self.table, client, self.longest[client], (extra, once))
    }

    /// The state with the columns `open`, and firm needs.
    pub(super) fn state(&self, open: &[u32], earlier: Option<&Answer>, random: Pcg64) -> State<'a> {
        let needs = (0..self.table.rows.len()).map(|client| self.firm_need(client)).collect();
        State::new(Cover::new(self.task, self.table, needs), open, earlier, random)
    }
}
