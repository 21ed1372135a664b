//! Crews as a summary, and the words and numbers that the files and the report share with it.

use formats::{Dig, Member, Space};
use serde_json::{Map, Value};
use unearth::Reason;

use super::Run;
use crate::summary::Summary;
use crate::text;

/// The reasons for which a treasure is left, in words.
const REASONS: [(Reason, &str); 5] = [
    (Reason::NobodyInRange, "nobody in range"),
    (Reason::TooWeak, "too weak together"),
    (Reason::UsedElsewhere, "robots used elsewhere"),
    (Reason::NoValue, "no value"),
    (Reason::Overlooked, "overlooked"),
];

pub fn words(reason: Reason) -> &'static str {
    REASONS.iter().find(|it| it.0 == reason).expect("every reason has its words").1
}

/// So many units of 10 to the minus `decimals`, for JSON.
pub fn number(units: u64, decimals: u32) -> Value {
    match decimals {
        0 => units.into(),
        _ => format!("{units}e-{decimals}").parse::<f64>().ok().into(),
    }
}

/// Turns the solver's values into the input's.
#[derive(Clone, Copy)]
pub struct Values {
    decimals: Option<u32>,
}

impl Values {
    pub fn of(dig: &Dig) -> Self {
        Self { decimals: dig.value_decimals }
    }

    pub fn are_given(self) -> bool {
        self.decimals.is_some()
    }

    pub fn text(self, units: u64) -> String {
        text::decimal(units, self.decimals.unwrap_or(0))
    }

    pub fn number(self, units: u64) -> Value {
        number(units, self.decimals.unwrap_or(0))
    }
}

/// What became of a robot or a treasure.
#[derive(Clone, Copy)]
pub enum Fate {
    Unearthed,
    Buried(Reason),
    /// To the treasure with this number.
    Sent(usize),
    Idle,
}

/// The treasures, and then the robots.
pub fn fates<'a>(dig: &'a Dig, run: &Run) -> Vec<(&'a Member, Fate)> {
    let treasures = dig.treasures.iter().map(|treasure| (treasure, Fate::Unearthed));
    let mut fates: Vec<_> = treasures.chain(dig.robots.iter().map(|it| (it, Fate::Idle))).collect();
    run.buried.iter().for_each(|&(treasure, reason)| fates[treasure.0].1 = Fate::Buried(reason));
    for (robot, treasure) in &run.solution.assignment {
        fates[dig.treasures.len() + robot.0].1 = Fate::Sent(treasure.0);
    }
    fates
}

pub fn describe(dig: &Dig, range: Option<f64>, run: &Run, summary: &mut Summary) {
    let (solution, values) = (&run.solution, Values::of(dig));
    let (unearthed, treasures) = (solution.unearthed.len(), dig.treasures.len());
    let in_range = range.is_none_or(|range| solution.longest_reach <= range);
    let optimal = in_range && solution.is_optimal();
    let bound = solution.upper_bound.map(|bound| bound as u64);
    summary.headline =
        format!("{} of {} unearthed", text::whole(unearthed), text::counted(treasures, "treasure"));
    let buried = format!("{} left buried", text::whole(run.buried.len()));
    summary.figure("Unearthed", text::whole(unearthed), buried);
    if values.are_given() {
        let total = values.text(dig.treasures.iter().map(|treasure| treasure.value).sum());
        summary.figure("Value", values.text(solution.value), format!("of {total} in all"));
    }
    if let Some(bound) = bound {
        let remark = match (optimal, in_range) {
            (true, _) => "proved optimal",
            (_, true) => "optimality is unproved",
            _ => "for crews within the range",
        };
        summary.figure("Upper bound", values.text(bound), remark);
    }
    let idle = format!("{} idle", text::whole(dig.robots.len() - solution.assignment.len()));
    summary.figure("Robots in crews", text::whole(solution.assignment.len()), idle);
    let length = |value| text::length(value, dig.space == Space::LonLat);
    summary.figure("Travel", length(solution.travel), "the sum over the robots");
    let remark = match range {
        Some(range) if in_range => format!("within the range of {}", length(range)),
        Some(range) => format!("beyond the range of {}", length(range)),
        None if dig.robots.iter().any(|it| it.range.is_some()) => {
            "within each robot's range".into()
        }
        None => "no range was given".into(),
    };
    summary.figure("Longest reach", length(solution.longest_reach), remark);
    describe_buried(dig, run, summary);
    summary.field("unearthed", unearthed);
    summary.field("value", values.number(solution.value));
    summary.field("upper_bound", bound.map(|bound| values.number(bound)));
    summary.field("travel", solution.travel);
    summary.field("longest_reach", solution.longest_reach);
    summary.field("optimal", optimal);
}

fn describe_buried(dig: &Dig, run: &Run, summary: &mut Summary) {
    let mut counts = Map::new();
    for (reason, words) in REASONS {
        let left = run.buried.iter().filter(|it| it.1 == reason);
        let ids: Vec<_> = left.map(|it| text::shortened(&dig.treasures[it.0.0].id)).collect();
        summary.names(&(words[..1].to_uppercase() + &words[1..]), &ids);
        counts.insert(words.replace(' ', "_"), ids.len().into());
    }
    summary.field("buried", counts);
}
