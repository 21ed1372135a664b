//! Sweeps over all clients on several threads, with the same outcome as on one.

use rayon::prelude::*;

use super::steps::Window;
use crate::table::{Row, Table};

/// With fewer clients, a sweep is over before threads would pay.
const FEWEST_CLIENTS: usize = 4096;
/// Blocks of about this many clients leave few on their borders.
const CLIENTS_PER_BLOCK: usize = 32_768;
/// More would lengthen the border, which one thread sweeps. No result may depend on the threads.
const MOST_BLOCKS: usize = 16;

/// Runs of sites with the clients that list no others, which can be swept at the same time.
pub(super) struct Blocks {
    length: usize,
    inner: Vec<Vec<u32>>,
    border: Vec<u32>,
}

impl Blocks {
    pub fn new(table: &Table) -> Self {
        let (sites, clients) = (table.opening_costs.len(), table.rows.len());
        if clients < FEWEST_CLIENTS || sites == 0 {
            return Self { length: 1, inner: Vec::new(), border: (0..clients as u32).collect() };
        }
        let count = (clients / CLIENTS_PER_BLOCK).clamp(2, MOST_BLOCKS).next_power_of_two();
        let length = sites.div_ceil(count);
        let block_of = |row: &Row| {
            let block = row.links.first()?.to as usize / length;
            let run = block * length..(block + 1) * length;
            row.links.iter().all(|link| run.contains(&(link.to as usize))).then_some(block)
        };
        let homes: Vec<_> = table.rows.par_iter().map(block_of).collect();
        let mut blocks = Self { length, inner: vec![Vec::new(); count], border: Vec::new() };
        for (client, home) in (0..).zip(homes) {
            home.map_or(&mut blocks.border, |block| &mut blocks.inner[block]).push(client);
        }
        blocks
    }

    /// Replaces each price by `step(row, price, window)`.
    pub fn sweep<T: Send>(
        &self,
        table: &Table,
        prices: &mut [f64],
        sites: &mut [T],
        step: impl Fn(&Row, f64, &mut Window<T>) -> f64 + Sync,
    ) {
        let run = |clients: &[u32], sites: &mut [T], first: usize| -> Vec<f64> {
            let mut window = Window::new(sites, first);
            let clients = clients.iter().map(|&client| client as usize);
            clients.map(|client| step(&table.rows[client], prices[client], &mut window)).collect()
        };
        let blocks = sites.par_chunks_mut(self.length).zip(&self.inner).enumerate();
        let inner: Vec<_> = blocks
            .map(|(block, (sites, clients))| run(clients, sites, block * self.length))
            .collect();
        let border = run(&self.border, sites, 0);
        for (clients, new) in self.inner.iter().zip(inner).chain([(&self.border, border)]) {
            clients.iter().zip(new).for_each(|(&client, new)| prices[client as usize] = new);
        }
    }
}
