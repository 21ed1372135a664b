//! Crews in the report.

use std::cmp::Reverse;

use formats::{Dig, Member, Space};

use super::Run;
use super::show::{Fate, Values, fates, words};
use crate::report::{Cell, Kind, Mark, Moment, Panels, Projection, Scene, Table};
use crate::text;

pub fn panels(title: &str, dig: &Dig, range: Option<f64>, run: &Run) -> Panels {
    let fates = fates(dig, run);
    let names = fates.iter().map(|(member, _)| member.id.clone()).collect();
    let (projection, spots) =
        Projection::of_positions(dig.space, fates.iter().map(|it| it.0.position));
    let marks = fates.iter().zip(spots).zip(0..).map(|((&(_, fate), at), node)| {
        let (kind, link) = match fate {
            Fate::Unearthed => (Kind::Unearthed, None),
            Fate::Buried(_) => (Kind::Buried, None),
            Fate::Sent(goal) => (Kind::Crew, Some(goal as u32)),
            Fate::Idle => (Kind::Idle, None),
        };
        Mark { node, at, kind, link }
    });
    let mut scene =
        Scene::new(title, projection, vec![Moment { time: 0.0, marks: marks.collect() }], names);
    scene.range = range;
    scene.remarks = fates.iter().map(|&(member, fate)| remark(member, fate, dig)).collect();
    let tables = Vec::from_iter((!run.buried.is_empty()).then(|| buried(dig, run)));
    Panels { scene: Some(scene), tables, ..Panels::default() }
}

fn remark(member: &Member, fate: Fate, dig: &Dig) -> String {
    let (is_robot, values) = (matches!(fate, Fate::Idle | Fate::Sent(_)), Values::of(dig));
    let amount = text::decimal(member.amount, dig.decimals);
    let mut parts = vec![format!("{} {amount}", if is_robot { "Strength" } else { "Weight" })];
    let length = |range| text::length(range, dig.space == Space::LonLat);
    parts.extend(member.range.map(|range| format!("range {}", length(range))));
    if !is_robot && values.are_given() {
        parts.push(format!("value {}", values.text(member.value)));
    }
    if let Fate::Buried(reason) = fate {
        parts.push(words(reason).into());
    }
    let skills = dig.skills.iter().enumerate().filter(|(bit, _)| member.skills >> bit & 1 == 1);
    parts.extend(skills.map(|(_, skill)| skill.clone()));
    parts.join(", ")
}

/// The most valuable first, and among those the lightest.
fn buried(dig: &Dig, run: &Run) -> Table {
    let values = Values::of(dig);
    let mut left: Vec<_> =
        run.buried.iter().map(|(at, why)| (&dig.treasures[at.0], *why)).collect();
    left.sort_by_key(|(treasure, _)| (Reverse(treasure.value), treasure.amount));
    let columns = &["Treasure", "Reason", "Weight", "Value"][..3 + usize::from(values.are_given())];
    let rows = left.into_iter().map(|(treasure, reason)| {
        let (weight, value) =
            (text::decimal(treasure.amount, dig.decimals), values.text(treasure.value));
        let cells = [&treasure.id, words(reason), &weight, &value];
        cells.into_iter().take(columns.len()).map(Cell::text).collect()
    });
    Table::new("Left buried", columns, rows)
}
