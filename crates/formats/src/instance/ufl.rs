//! The two benchmark formats for facility location.

use super::{check_cells, costs, numbered};
use crate::error::Result;
use crate::reading::Reading;
use crate::text::{Words, count};
use crate::{ErrorKind, Matrix, Node};

/// `sites customers`, then `capacity cost` for each site, then a demand that starts a line.
pub(crate) fn looks_like_or_library(lines: &[Vec<&str>]) -> bool {
    let Some([Ok(sites), Ok(customers)]) = counts(lines.first()) else { return false };
    let after = lines.get(sites.saturating_add(1));
    customers > 0
        && after.is_some_and(|line| line.len() == 1 || line.len() > 2)
        && lines[1..=sites].iter().all(|line| line.len() == 2)
        && sites > 0
}

/// `FILE: name`, then `sites customers 0`, then a line for each site.
pub(crate) fn looks_like_ufl_lib(lines: &[Vec<&str>]) -> bool {
    let titled = lines.first().is_some_and(|line| line[0].starts_with("FILE:"));
    let lines = &lines[usize::from(titled)..];
    let Some([Ok(_), Ok(customers), Ok(0)]) = counts(lines.first()) else { return false };
    titled
        || lines
            .get(1)
            .is_some_and(|line| customers > 1 && line.len() - 1 == customers.saturating_add(1))
}

fn counts<const N: usize>(line: Option<&Vec<&str>>) -> Option<[Result<usize>; N]> {
    Some(<[&str; N]>::try_from(line?.as_slice()).ok()?.map(count))
}

/// A cost is that of serving all of a customer's demand, so what the file calls demand is a load.
pub(crate) fn read_or_library(mut words: Words<'_, '_>, reading: &mut Reading<'_>) -> Result<()> {
    let (site_count, customer_count) = sizes(&mut words)?;
    let mut sites = Vec::new();
    for site in 1..=site_count {
        // Some files have the word "capacity" here, for one that the user is to choose.
        let is_given = words.peek()?.is_some_and(|word| !word.starts_with(char::is_alphabetic));
        let capacity = match is_given && reading.options.capacities {
            true => Some(words.amount("a capacity")?),
            false => words.take("a capacity", |_| Ok(None))?,
        };
        let cost = Some(words.amount("an opening cost")?);
        sites.push(Node { cost, capacity, ..Node::named(site) });
    }
    let (mut customers, mut cells) = (Vec::new(), Vec::new());
    for customer in 1..=customer_count {
        let load = Some(words.amount("a demand")?).filter(|_| reading.options.loads);
        customers.push(Node { load, ..Node::named(customer) });
        for _ in 0..site_count {
            cells.push(words.amount("a service cost")?);
        }
    }
    words.expect_end()?;
    reading.log.file().rows = (site_count + customer_count) as u64;
    if !reading.options.capacities {
        reading.log.detail("capacities", "ignored");
    }
    let matrix = Matrix { columns: site_count, cells };
    reading.collected.whole(costs(sites, customers, matrix))
}

pub(crate) fn read_ufl_lib(mut words: Words<'_, '_>, reading: &mut Reading<'_>) -> Result<()> {
    if words.peek()?.is_some_and(|word| word.starts_with("FILE")) {
        words.skip_line();
    }
    let (site_count, customer_count) = sizes(&mut words)?;
    words.amount("the third number")?;
    let (mut sites, mut cells) = (Vec::new(), Vec::new());
    for site in 1..=site_count {
        // A wrong number here shows that an earlier line was too long or too short.
        words.take("the site number", |word| match count(word)? {
            number if number == site => Ok(()),
            number => Err(ErrorKind::Malformed.because(format!("{number} should be {site}"))),
        })?;
        sites.push(Node { cost: Some(words.amount("an opening cost")?), ..Node::named(site) });
        for _ in 0..customer_count {
            cells.push(words.amount("a service cost")?);
        }
    }
    words.expect_end()?;
    reading.log.file().rows = site_count as u64;
    let matrix = Matrix { columns: customer_count, cells }.transposed();
    reading.collected.whole(costs(sites, numbered(customer_count), matrix))
}

fn sizes(words: &mut Words<'_, '_>) -> Result<(usize, usize)> {
    let sites = words.take("the number of sites", count)?;
    let customers = words.take("the number of customers", count)?;
    if sites == 0 || customers == 0 {
        return Err(ErrorKind::Empty.because("there are no sites or no customers").at(words.line));
    }
    check_cells(sites, customers).map_err(|error| error.at(words.line))?;
    Ok((sites, customers))
}
