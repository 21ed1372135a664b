//! Crews as tables and as a map.

use std::io::{self, Write};

use formats::{Cell, Dig, GeoJsonWriter, Member, Space, TableWriter};
use geom::LonLat;
use serde_json::json;

use super::Run;
use super::show::{Fate, Values, fates, number, words};
use crate::outcome::{self, ASSIGNMENT, Members, OutputFile, OutputTable};

/// The names of the [files](crate::Outcome::files) that [`Crews`](super::Crews) may give, beside [`BURIED`].
pub const FILES: [&str; 2] = ASSIGNMENT;

/// The name of the table that says why each buried treasure is left.
pub const BURIED: &str = "buried.csv";

pub fn files<'a>(dig: &'a Dig, run: &'a Run) -> Vec<OutputFile<'a>> {
    let [table, map] = FILES;
    let mut files = vec![OutputFile::new(table, |out| formats::write_crews(out, crews(dig, run)))];
    if dig.space == Space::LonLat {
        files.push(OutputFile::new(map, |out| write_map(out, dig, run)));
    }
    files.push(OutputFile::new(BURIED, |out| write_buried(out, dig, run)));
    files
}

pub fn tables<'a>(dig: &'a Dig, run: &'a Run) -> Vec<OutputTable<'a>> {
    use outcome::Values::{Ids, Words};
    let ((robots, goals), (treasures, reasons)) =
        (crews(dig, run).unzip(), buried(dig, run).unzip());
    vec![
        OutputTable::new(
            "assignment",
            [("robot", Ids(Members::Robots, robots)), ("treasure", Ids(Members::Treasures, goals))],
        ),
        OutputTable::new(
            "buried",
            [("treasure", Ids(Members::Treasures, treasures)), ("reason", Words(reasons))],
        ),
    ]
}

/// Each robot that is sent, with its treasure.
fn crews<'a>(dig: &'a Dig, run: &'a Run) -> impl Iterator<Item = (&'a str, &'a str)> {
    let crews = run.solution.assignment.iter();
    crews.map(|(robot, goal)| (&*dig.robots[robot.0].id, &*dig.treasures[goal.0].id))
}

/// Each treasure that stays buried, with the reason.
fn buried<'a>(dig: &'a Dig, run: &'a Run) -> impl Iterator<Item = (&'a str, &'a str)> {
    run.buried.iter().map(|&(treasure, reason)| (&*dig.treasures[treasure.0].id, words(reason)))
}

fn write_buried(out: &mut dyn Write, dig: &Dig, run: &Run) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["treasure", "reason"])?;
    for (treasure, reason) in buried(dig, run) {
        table.row(&[treasure, reason].map(Cell::Text))?;
    }
    table.finish()
}

/// A point for each treasure and robot, and a line from each robot in a crew to its treasure.
fn write_map(out: &mut dyn Write, dig: &Dig, run: &Run) -> io::Result<()> {
    let place = |it: &Member| LonLat::new(it.position[0], it.position[1]).map_err(io::Error::other);
    let mut map = GeoJsonWriter::new(out)?;
    for (member, fate) in fates(dig, run) {
        let (id, amount) = (&member.id, number(member.amount, dig.decimals));
        let goal = if let Fate::Sent(goal) = fate { Some(&dig.treasures[goal]) } else { None };
        let reason = if let Fate::Buried(reason) = fate { Some(words(reason)) } else { None };
        let properties = match fate {
            Fate::Idle | Fate::Sent(_) => json!({
                "kind": "robot", "id": id, "strength": amount, "range": member.range,
                "treasure": goal.map(|it| &it.id),
            }),
            Fate::Unearthed | Fate::Buried(_) => json!({
                "kind": "treasure", "id": id, "weight": amount,
                "value": Values::of(dig).number(member.value),
                "unearthed": reason.is_none(), "reason": reason,
            }),
        };
        map.point(place(member)?, &properties)?;
        if let Some(goal) = goal {
            let properties = json!({"kind": "assignment", "id": id, "treasure": goal.id});
            map.line([place(member)?, place(goal)?], &properties)?;
        }
    }
    map.finish()
}
