//! The sparse form in which every problem is solved.
//!
//! A client lists only the sites that cost it less than its *cap*, and may pay the cap instead of
//! using any. As no site that is left out costs less, a table's optimum is at most the problem's,
//! and a solution in which nobody pays a cap costs the same in both.

use rayon::prelude::*;

use crate::space::{Lookup, Space};
use crate::{QUERIES_PER_POLL, Stop};

/// A first cap, in units of the client's first price.
const HEADROOM: f64 = 1.5;
/// Rows are cut short so that a table holds no more links than this, of 12 bytes each.
const MOST_LINKS: usize = 200_000_000;
/// No row is cut to fewer links than this, which would leave a client no real choice.
const SHORTEST_CUT: usize = 64;
/// Fewer new rows than this are not worth handing to another thread.
const ROWS_PER_TASK: usize = 128;
/// The same for rows of which only a few are listed again.
const CHECKS_PER_TASK: usize = 512;

/// A site and what it costs to serve some client from it, or the converse.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(crate) struct Link {
    pub cost: f64,
    pub to: u32,
}

/// One client.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// Cheapest first.
    pub links: Box<[Link]>,
    pub cap: f64,
    /// Whether the cap is what an open site really charges.
    pub firm: bool,
}

impl Row {
    /// The links that cost less than `limit`.
    #[inline]
    pub fn below(&self, limit: f64) -> impl Iterator<Item = (usize, f64)> {
        let links = self.links.iter().map(|link| (link.to as usize, link.cost));
        links.take_while(move |&(_, cost)| cost < limit)
    }
}

/// What has been decided about a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    Undecided,
    Open,
    Closed,
}

/// Sites that cost nothing are taken to be open: they set caps, and are in no row.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub opening_costs: Vec<f64>,
    pub rows: Vec<Row>,
    /// What every solution pays besides.
    pub constant: f64,
}

/// A table of the undecided sites of another.
pub(crate) struct Part {
    pub table: Table,
    /// The number in the whole of each site.
    pub sites: Vec<u32>,
    /// The number in the whole of each client.
    pub clients: Vec<u32>,
}

impl Part {
    /// The part's sites `open`, and those that its `choices` opened, in the numbering of the whole.
    pub fn lift(&self, choices: &[Choice], open: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let chosen = (0..).zip(choices).filter(|&(_, &choice)| choice == Choice::Open);
        let open = open.into_iter().map(|site| self.sites[site as usize]);
        chosen.map(|(site, _)| site).chain(open).collect()
    }
}

impl Table {
    /// The table and each client's first price: its demand times the least, over all sites, of the
    /// larger of radius and distance. Returns `None` if told to stop.
    pub fn new(space: &Space, radii: &[f64], stop: Stop) -> Option<(Self, Vec<f64>)> {
        let priced_row = |found: &mut Vec<Link>, client: usize| {
            if client.is_multiple_of(QUERIES_PER_POLL) && stop() {
                return None;
            }
            let mut price = f64::INFINITY;
            let row = list_sites(space, client, f64::INFINITY, found, |site, distance| {
                let radius = radii[site as usize];
                let offer = if radius > distance { radius } else { distance };
                price = if offer < price { offer } else { price };
                HEADROOM * price
            });
            let price = row.cap.min(space.demands[client] * price);
            Some((row, price))
        };
        let clients = (0..space.clients.len()).into_par_iter().with_min_len(ROWS_PER_TASK);
        let (rows, prices) = clients.map_init(Vec::new, priced_row).collect::<Option<_>>()?;
        Some((Self { opening_costs: space.opening_costs.clone(), rows, constant: 0.0 }, prices))
    }

    /// Raises the caps for which `wanted(client, row)` is higher, and returns whether any rose.
    pub fn widen(
        &mut self,
        space: &Space,
        stop: Stop,
        wanted: impl Fn(usize, &Row) -> f64 + Sync,
    ) -> bool {
        let rows = self.rows.par_iter_mut().enumerate().with_min_len(CHECKS_PER_TASK);
        let widened = rows.map_init(Vec::new, |found, (client, row)| {
            let (before, cap) = (row.cap, wanted(client, row));
            if cap > before && !row.firm && row.links.len() < longest_row(space) && !stop() {
                let limit = cap / space.demands[client];
                *row = list_sites(space, client, limit, found, |_, _| limit);
            }
            row.cap > before
        });
        widened.reduce(|| false, |a, b| a || b)
    }

    pub fn links(&self) -> usize {
        self.rows.iter().map(|row| row.links.len()).sum()
    }

    /// If all real costs in the table are whole numbers, rounds the caps down so that every
    /// solution's cost is one too, and returns true.
    pub fn make_whole(&mut self) -> bool {
        let whole = |cost: f64| cost.fract() == 0.0;
        let row_is_whole = |row: &Row| {
            row.links.iter().all(|link| whole(link.cost)) && (!row.firm || whole(row.cap))
        };
        let all =
            self.opening_costs.iter().copied().all(whole) && self.rows.iter().all(row_is_whole);
        if all {
            self.rows.iter_mut().for_each(|row| row.cap = row.cap.floor());
        }
        all
    }

    /// What is left to decide after `choices`. Clients with no undecided site become constants.
    pub fn part(&self, choices: &[Choice]) -> Part {
        let mut table = Self { opening_costs: Vec::new(), rows: Vec::new(), ..*self };
        let (mut sites, mut clients) = (Vec::new(), Vec::new());
        let mut renumbered = vec![0; choices.len()];
        for (site, (&choice, &opening_cost)) in choices.iter().zip(&self.opening_costs).enumerate()
        {
            if choice == Choice::Open {
                table.constant += opening_cost;
            } else if choice == Choice::Undecided {
                renumbered[site] = sites.len() as u32;
                sites.push(site as u32);
                table.opening_costs.push(opening_cost);
            }
        }
        let mut links = Vec::new();
        for (client, row) in (0..).zip(&self.rows) {
            let (mut cap, mut firm) = (row.cap, row.firm);
            links.clear();
            for &Link { cost, to } in &row.links {
                match choices[to as usize] {
                    Choice::Undecided => links.push(Link { cost, to: renumbered[to as usize] }),
                    Choice::Closed => {}
                    Choice::Open => {
                        (cap, firm) = (cost, true);
                        break;
                    }
                }
            }
            if links.is_empty() {
                table.constant += cap;
            } else {
                clients.push(client);
                table.rows.push(Row { links: links.as_slice().into(), cap, firm });
            }
        }
        Part { table, sites, clients }
    }

    /// The cost with the sites `open`, and the clients that pay a cap that is not firm.
    pub fn cost(&self, open: &[u32]) -> (f64, Vec<u32>) {
        let mut is_open = vec![false; self.opening_costs.len()];
        let (mut total, mut capped) = (self.constant, Vec::new());
        for &site in open {
            is_open[site as usize] = true;
            total += self.opening_costs[site as usize];
        }
        for (client, row) in (0..).zip(&self.rows) {
            let nearest = row.links.iter().find(|link| is_open[link.to as usize]);
            total += nearest.map_or(row.cap, |link| link.cost);
            if nearest.is_none() && !row.firm {
                capped.push(client);
            }
        }
        (total, capped)
    }
}

fn longest_row(space: &Space) -> usize {
    (MOST_LINKS / space.clients.len()).max(SHORTEST_CUT)
}

/// The row of the sites closer than `limit`, which `narrow(site, distance)` may lower as they come.
fn list_sites(
    space: &Space,
    client: usize,
    mut limit: f64,
    found: &mut Vec<Link>,
    mut narrow: impl FnMut(u32, f64) -> f64,
) -> Row {
    let (longest, mut nearest_free) = (longest_row(space), f64::INFINITY);
    // Distances are not negative, so their bits are in the same order, and compare faster.
    let by_distance = |link: &Link| link.cost.to_bits();
    let cut = |found: &mut Vec<Link>| {
        let first_out = found.select_nth_unstable_by_key(longest, by_distance).1.cost;
        found.truncate(longest);
        first_out
    };
    found.clear();
    space.sites_near(client, limit, |site, distance| {
        let narrowed = narrow(site, distance);
        limit = if narrowed < limit { narrowed } else { limit };
        if space.opening_costs[site as usize] == 0.0 {
            (nearest_free, limit) = (distance, limit.min(distance));
        } else {
            found.push(Link { cost: distance.abs(), to: site });
            if found.len() > 2 * longest {
                limit = limit.min(cut(found));
            }
        }
        limit
    });
    if found.len() > longest {
        limit = limit.min(cut(found));
    }
    found.retain(|link| link.cost < limit);
    found.sort_unstable_by_key(by_distance);
    let demand = space.demands[client];
    let links = found.iter().map(|link| Link { cost: demand * link.cost, to: link.to }).collect();
    let firm = nearest_free <= limit;
    if !firm && matches!(space.lookup, Lookup::Matrix(_)) {
        limit = limit.max(next_limit(space, client, limit));
    }
    Row { links, cap: (demand * limit).min(f64::MAX), firm }
}

/// The highest useful limit that lists no more sites than `limit` does.
///
/// The entries of a matrix can leap, as where a huge one stands for "no way". A cap short of the
/// leap makes going without a site look cheap. One far above the cost of opening a site for this
/// client alone would never be paid, and only swamp the other terms.
fn next_limit(space: &Space, client: usize, limit: f64) -> f64 {
    let mut next = f64::INFINITY;
    space.sites_near(client, next, |site, distance| {
        let alone = distance + space.opening_costs[site as usize] / space.demands[client];
        next = next.min(if distance < limit { HEADROOM * alone } else { distance });
        next
    });
    next
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Problem, greedy};

    #[test]
    fn paying_a_cap_before_a_leap_costs_more_than_opening_a_site() {
        for huge in [30_000.0, f64::INFINITY] {
            let rows = [[1.0, huge], [huge, 1.0]].concat().repeat(10);
            let problem = Problem::costs(vec![3000.0; 2], rows).unwrap();
            let (space, never) = (Space::new(&problem), &|| false);
            let radii = greedy::radii(&space, never).unwrap();
            for row in Table::new(&space, &radii, never).unwrap().0.rows {
                assert!(row.links.len() == 1 && (3001.0..=30_000.0).contains(&row.cap), "{row:?}");
            }
        }
    }
}
