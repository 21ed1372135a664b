use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::cell::{Decimal, canonical_id, is_missing, keyword};
use crate::error::{Result, quoted};
use crate::log::{Log, Place, counted};
use crate::{Coordinates, Dig, ErrorKind, Member, Space, WarningKind, limits};

const MOST_AMOUNT: u64 = i64::MAX as u64;

#[derive(Debug)]
pub(crate) struct DigSet {
    pub space: Space,
    robots: Group,
    treasures: Group,
    skills: BTreeSet<String>,
    /// One for each treasure, and whether any was given.
    values: Column<{ MOST_AMOUNT / 2 }>,
    is_valued: bool,
}

/// A robot or a treasure, as a row has it.
pub(crate) struct MemberRow<'a> {
    pub is_robot: bool,
    pub id: String,
    pub position: Coordinates,
    pub amount: Decimal,
    pub value: Option<Decimal>,
    pub range: Option<f64>,
    pub skills: &'a str,
}

#[derive(Debug, Default)]
struct Group {
    members: Vec<(Member, Vec<String>)>,
    places: FxHashMap<Box<str>, Place>,
    amounts: Column<MOST_AMOUNT>,
}

/// Numbers whose sum, in some unit of 1 or less, may be `MOST`.
#[derive(Debug, Default)]
struct Column<const MOST: u64> {
    numbers: Vec<Decimal>,
    /// Their sum in units of 1.
    total: u64,
}

impl<const MOST: u64> Column<MOST> {
    fn push(&mut self, number: Decimal, plural: &str) -> Result<()> {
        self.total = self.total.saturating_add(number.units(0));
        if self.total > MOST {
            let cause = format!("the sum of the {plural} overflows: it is above {MOST}");
            return Err(ErrorKind::Limit.because(cause).advise("Use a larger unit"));
        }
        self.numbers.push(number);
        Ok(())
    }

    fn fits(&self, decimals: u32) -> bool {
        let add =
            |sum: u64, it: &Decimal| sum.checked_add(it.units(decimals)).filter(|&it| it <= MOST);
        self.numbers.iter().try_fold(0, add).is_some()
    }
}

/// The decimals that all numbers of `columns` need, or else the most with which their sums fit.
fn common_decimals<const MOST: u64>(columns: &[&Column<MOST>], plural: &str, log: &mut Log) -> u32 {
    let numbers = columns.iter().flat_map(|column| &column.numbers);
    let needed = numbers.map(|number| number.decimals()).max().unwrap_or(0);
    let fit = |&decimals: &u32| columns.iter().all(|column| column.fits(decimals));
    let decimals = (1..=needed).rev().find(fit).unwrap_or(0);
    if decimals < needed {
        let kept = counted(decimals, "decimal");
        let message = format!("rounded the {plural} to {kept}, as sums have room for 18 digits");
        log.warn(WarningKind::Assumed, 1, message);
    }
    decimals
}

impl DigSet {
    pub fn new(space: Space) -> Self {
        let (robots, treasures, skills, values) = Default::default();
        Self { space, robots, treasures, skills, values, is_valued: false }
    }

    pub fn push(&mut self, row: MemberRow<'_>, place: Place) -> Result<()> {
        let MemberRow { is_robot, id, position, amount, value, range, skills } = row;
        let (group, kind, amounts) = match is_robot {
            true => (&mut self.robots, "robot", "strengths"),
            false => (&mut self.treasures, "treasure", "weights"),
        };
        let key = canonical_id(&id);
        if let Some(earlier) = group.places.get(key.as_ref()) {
            let whence = earlier.seen_from(place);
            let cause = format!("{kind} id {} is repeated from {whence}", quoted(&id));
            return Err(ErrorKind::Row.because(cause).advise("Give each its own id"));
        }
        group.amounts.push(amount, amounts)?;
        if !is_robot {
            self.values.push(value.unwrap_or(Decimal::ONE), "values")?;
            self.is_valued |= value.is_some();
        }
        let skills = if is_missing(skills) { String::new() } else { keyword(skills) };
        let separator = |letter: char| letter.is_whitespace() || ",;|+/&{}[]'\"".contains(letter);
        let skills: Vec<String> =
            skills.split(separator).filter(|skill| !skill.is_empty()).map(Into::into).collect();
        for skill in &skills {
            self.skills.insert(skill.clone());
            limits::check(self.skills.len(), u64::BITS.into(), "different skills")?;
        }
        group.places.insert(key.into(), place);
        let member = Member { id, position, amount: 0, skills: 0, value: 1, range };
        group.members.push((member, skills));
        limits::check(group.members.len(), limits::NODES, "nodes")
    }

    pub fn finish(self, log: &mut Log) -> Result<Dig> {
        if self.robots.members.is_empty() && self.treasures.members.is_empty() {
            return Err(log.nothing_usable());
        }
        let lettered = self.skills.iter().all(|word| self.is_run_of_letters(word));
        if lettered && let Some(run) = self.skills.iter().find(|word| word.len() > 1) {
            log.assume(format!("each letter of {} is taken as a skill", quoted(run)));
        }
        let split = |word: &String| match lettered {
            true => word.chars().map(String::from).collect(),
            false => vec![word.clone()],
        };
        let skills = Vec::from_iter(self.skills.iter().flat_map(split).collect::<BTreeSet<_>>());
        let amounts = [&self.robots.amounts, &self.treasures.amounts];
        let decimals = common_decimals(&amounts, "strengths and weights", log);
        let members = |group: Group| -> Vec<_> {
            let completed = |((member, words), amount): ((Member, Vec<String>), Decimal)| {
                let bits = words
                    .iter()
                    .flat_map(split)
                    .filter_map(|name| skills.binary_search(&name).ok());
                let skills = bits.fold(0, |mask, bit| mask | 1 << bit);
                Member { amount: amount.units(decimals), skills, ..member }
            };
            group.members.into_iter().zip(group.amounts.numbers).map(completed).collect()
        };
        let (robots, mut treasures) = (members(self.robots), members(self.treasures));
        let value_decimals =
            self.is_valued.then(|| common_decimals(&[&self.values], "values", log));
        for (treasure, value) in treasures.iter_mut().zip(self.values.numbers) {
            treasure.value = value.units(value_decimals.unwrap_or(0));
        }
        Ok(Dig { space: self.space, robots, treasures, skills, decimals, value_decimals })
    }

    /// Whether a word such as `ab` is made of letters that are skills by themselves.
    fn is_run_of_letters(&self, word: &str) -> bool {
        word.chars().all(|letter| {
            letter.is_ascii_alphabetic()
                && word.matches(letter).count() == 1
                && (matches!(letter, 'a' | 'b') || self.skills.contains(&letter.to_string()))
        })
    }
}
