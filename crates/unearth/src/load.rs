//! What robots bring and treasures need, and when the one meets the other.

use serde::{Deserialize, Serialize};

/// A set of up to 64 skills: bit `i` stands for skill `i`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Skills(pub u64);

impl Skills {
    /// No skill.
    pub const NONE: Self = Self(0);

    /// How many skills there are.
    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// Each skill as a set of its own.
    pub(crate) fn each(self) -> impl Iterator<Item = Self> {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Self(rest & rest.wrapping_neg()))
    }
}

/// What a robot brings, or what a treasure needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Load {
    /// A robot's strength, or a treasure's weight.
    pub amount: u64,
    /// The skills that a robot has, or that a treasure needs.
    pub skills: Skills,
}

impl Load {
    /// Whether `crew` unearths a treasure of this load: its strengths sum to the weight or more,
    /// and there is a different robot for each skill. Takes time linear in the crew.
    pub fn is_met_by(self, crew: impl IntoIterator<Item = Load>) -> bool {
        if self.skills == Skills::NONE {
            let strengths = crew.into_iter().map(|robot| robot.amount);
            return strengths.fold(0, u64::saturating_add) >= self.amount;
        }
        let mut posts = Posts::new(self.skills);
        let mut lacking = self.amount;
        for robot in crew {
            lacking = lacking.saturating_sub(robot.amount);
            posts.offer(robot.skills);
        }
        lacking == 0 && posts.vacant() == 0
    }

    /// Which robots of `crew` to keep so that none can be spared; earlier ones are spared first.
    /// None is kept if they do not suffice.
    pub(crate) fn needed_among(self, crew: impl Iterator<Item = Load>) -> Vec<bool> {
        let mut crew: Vec<_> = crew.collect();
        if !self.is_met_by(crew.iter().copied()) {
            return vec![false; crew.len()];
        }
        let len = crew.len();
        let mut surplus = crew.iter().map(|robot| robot.amount).sum::<u64>() - self.amount;
        let mut posts = Posts::new(self.skills);
        // The robots from this one on fill the posts, so earlier ones matter only for strength.
        let enough =
            crew.iter().rposition(|robot| posts.offer(robot.skills) && posts.vacant() == 0);
        let needed = |at: usize| {
            let robot = std::mem::take(&mut crew[at]);
            let staffed =
                robot.skills.0 & self.skills.0 == 0 || enough.is_none_or(|first| at < first);
            let spare =
                robot.amount <= surplus && (staffed || self.is_met_by(crew.iter().copied()));
            if spare {
                surplus -= robot.amount;
            } else {
                crew[at] = robot;
            }
            !spare
        };
        (0..len).map(needed).collect()
    }

    /// Whether it has at least the amount and all the skills of `other`.
    #[inline]
    pub(crate) fn covers(self, other: Load) -> bool {
        self.amount >= other.amount && other.skills.0 & !self.skills.0 == 0
    }

    /// Whether a robot of this load is of any use to `treasure`.
    pub(crate) fn helps(self, treasure: Load) -> bool {
        self.amount.min(treasure.amount) > 0 || self.skills.0 & treasure.skills.0 != 0
    }
}

impl From<u64> for Load {
    fn from(amount: u64) -> Self {
        Self { amount, skills: Skills::NONE }
    }
}

/// A maximum matching between the skills that a treasure needs and the robots offered so far.
///
/// The sets of robots that can all hold a post form a matroid, so offering robots in order of cost
/// fills the posts as cheaply as possible.
pub(crate) struct Posts {
    needed: u64,
    vacant: u64,
    /// The skills of the robot that holds each post.
    holders: [u64; 64],
}

impl Posts {
    pub fn new(needed: Skills) -> Self {
        Self { needed: needed.0, vacant: needed.0, holders: [0; 64] }
    }

    pub fn vacant(&self) -> u32 {
        self.vacant.count_ones()
    }

    /// Whether one more post is filled with this robot, if need be by moving others.
    pub fn offer(&mut self, robot: Skills) -> bool {
        self.vacant != 0 && self.place(robot.0 & self.needed, &mut 0)
    }

    fn place(&mut self, skills: u64, tried: &mut u64) -> bool {
        if skills & self.vacant != 0 {
            let post = (skills & self.vacant).trailing_zeros();
            self.vacant ^= 1 << post;
            self.holders[post as usize] = skills;
            return true;
        }
        while skills & !*tried != 0 {
            let post = (skills & !*tried).trailing_zeros() as usize;
            *tried |= 1 << post;
            if self.place(self.holders[post], tried) {
                self.holders[post] = skills;
                return true;
            }
        }
        false
    }
}
