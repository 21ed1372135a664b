//! The most profit that fits in some room.

/// More items than this are only packed fractionally.
const MOST_EXACT_ITEMS: usize = 100;
/// The branches after which the fractional value stands.
const MOST_BRANCHES: usize = 400;

/// Its profit is positive.
#[derive(Clone, Copy, Debug)]
pub(in crate::limited) struct Item {
    pub profit: f64,
    pub load: f64,
    pub client: u32,
    /// How much of it is packed.
    pub share: f32,
}

impl Item {
    pub fn new(client: usize, profit: f64, load: f64) -> Self {
        Self { profit, load, client: client as u32, share: 1.0 }
    }

    /// The best come first. Numbers that are not negative are in the same order as their bits.
    fn rank(&self) -> u64 {
        (self.load / self.profit).to_bits()
    }
}

/// Leaves the items that are packed, one perhaps in part, and returns their profit. Takes O(n).
pub(in crate::limited) fn fractional(items: &mut Vec<Item>, room: f64) -> f64 {
    let packed = split(items, room);
    items.truncate(packed);
    profit(items)
}

/// Like [`fractional`], but packs whole items if the profit may reach `needed`, and that is quick.
/// The profit is never below that of the best whole items.
pub(super) fn whole(items: &mut Vec<Item>, room: f64, needed: f64) -> f64 {
    let packed = split(items, room);
    let is_split = items[..packed].last().is_some_and(|item| item.share < 1.0);
    if is_split && items.len() <= MOST_EXACT_ITEMS && profit(&items[..packed]) >= needed {
        items[packed - 1].share = 1.0;
        items.sort_unstable_by_key(Item::rank);
        let mut search = Search { items, best: (0.0, 0), branches: 0 };
        search.branch(0, room, (0.0, 0));
        if let Search { best: (_, chosen), branches: ..MOST_BRANCHES, .. } = search {
            let mut bits = (0..).map(|at| chosen >> at & 1 == 1);
            items.retain(|_| bits.next() == Some(true));
            return profit(items);
        }
        return fractional(items, room);
    }
    items.truncate(packed);
    profit(items)
}

fn profit(items: &[Item]) -> f64 {
    items.iter().map(|item| item.profit * f64::from(item.share)).sum()
}

/// Puts the packed items first, the one that is split last among them, and counts them.
fn split(items: &mut [Item], mut room: f64) -> usize {
    let load = |items: &[Item]| items.iter().map(|item| item.load).sum::<f64>();
    if load(items) <= room {
        return items.len();
    }
    let (mut from, mut to) = (0, items.len());
    while to - from > 1 {
        let middle = (from + to) / 2;
        items[from..to].select_nth_unstable_by_key(middle - from, Item::rank);
        let better = load(&items[from..middle]);
        if better <= room { (from, room) = (middle, room - better) } else { to = middle }
    }
    // Rounded up, so that the profit stays an upper bound.
    items[from].share = ((room / items[from].load) as f32).next_up().min(1.0);
    to
}

/// Branch and bound on items in their order. A set is its profit, and a bit for each item.
struct Search<'a> {
    items: &'a [Item],
    best: (f64, u128),
    branches: usize,
}

impl Search<'_> {
    fn branch(&mut self, from: usize, room: f64, set: (f64, u128)) {
        if set.0 > self.best.0 {
            self.best = set;
        }
        for (at, item) in self.items.iter().enumerate().skip(from) {
            if item.load > room {
                continue;
            }
            self.branches += 1;
            if self.branches >= MOST_BRANCHES || set.0 + self.ceiling(at, room) <= self.best.0 {
                return;
            }
            self.branch(at + 1, room - item.load, (set.0 + item.profit, set.1 | 1 << at));
        }
    }

    /// The fractional profit of the items from `from` on.
    fn ceiling(&self, from: usize, room: f64) -> f64 {
        let (mut left, mut profit) = (room, 0.0);
        for item in self.items[from..].iter().filter(|item| item.load <= room) {
            if item.load > left {
                return profit + item.profit * left / item.load;
            }
            (left, profit) = (left - item.load, profit + item.profit);
        }
        profit
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(lifelike::seeded(300))]

        #[test]
        fn whole_items_give_the_best_subset_and_fractions_no_less(
            items in prop::collection::vec((1..9_u8, 0..9_u8), 0..8),
            room in 0..30_u8,
        ) {
            let item = |(at, &(profit, load)): (_, &(u8, u8))| Item::new(at, profit.into(), load.into());
            let (items, room) = (Vec::from_iter(items.iter().enumerate().map(item)), f64::from(room));
            let sums = (0..1 << items.len()).map(|set: u32| {
                let chosen = items.iter().filter(|item| set >> item.client & 1 == 1);
                chosen.fold((0.0, 0.0), |sum, item| (sum.0 + item.profit, sum.1 + item.load))
            });
            let best = sums.filter(|sum| sum.1 <= room).map(|sum| sum.0).fold(0.0, f64::max);
            prop_assert_eq!(whole(&mut items.clone(), room, 0.0), best);
            let parts = fractional(&mut items.clone(), room);
            prop_assert!(best <= parts && parts <= best + 8.0);
        }
    }
}
