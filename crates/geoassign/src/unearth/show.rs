//! Crews as a summary, as files and as a report.

use std::io::{self, Write};

use formats::{Dig, GeoJsonWriter, Member, Space};
use geom::LonLat;
use serde_json::json;
use unearth::Solution;

use crate::outcome::{ASSIGNMENT, OutputFile};
use crate::report::{Kind, Mark, Moment, Panels, Projection, Scene};
use crate::summary::Summary;
use crate::text;

/// The treasures and then the robots, each with what became of it and the treasure it goes to.
fn members<'a>(dig: &'a Dig, solution: &Solution) -> Vec<(&'a Member, Kind, Option<usize>)> {
    let treasures = dig.treasures.iter().map(|treasure| (treasure, Kind::Buried, None));
    let robots = dig.robots.iter().map(|robot| (robot, Kind::Idle, None));
    let mut members: Vec<_> = treasures.chain(robots).collect();
    solution.unearthed.iter().for_each(|treasure| members[treasure.0].1 = Kind::Unearthed);
    for (robot, treasure) in &solution.assignment {
        members[dig.treasures.len() + robot.0] =
            (&dig.robots[robot.0], Kind::Crew, Some(treasure.0));
    }
    members
}

pub fn describe(dig: &Dig, range: f64, solution: &Solution, summary: &mut Summary) {
    let (unearthed, treasures) = (solution.unearthed.len(), dig.treasures.len());
    let in_range = solution.longest_reach <= range;
    let optimal = in_range && solution.is_optimal();
    summary.headline =
        format!("{} of {} unearthed", text::whole(unearthed), text::counted(treasures, "treasure"));
    summary.figure(
        "Unearthed",
        text::whole(unearthed),
        format!("{} left buried", text::whole(treasures - unearthed)),
    );
    if let Some(bound) = solution.upper_bound {
        let remark = match (optimal, in_range) {
            (true, _) => "proved optimal",
            (_, true) => "optimality is unproved",
            _ => "for crews within the range",
        };
        summary.figure("Upper bound", text::whole(bound), remark);
    }
    let idle = format!("{} idle", text::whole(dig.robots.len() - solution.assignment.len()));
    summary.figure("Robots in crews", text::whole(solution.assignment.len()), idle);
    let length = |value| text::length(value, dig.space == Space::LonLat);
    let remark =
        format!("{} the range of {}", if in_range { "within" } else { "beyond" }, length(range));
    summary.figure("Longest reach", length(solution.longest_reach), remark);
    summary.field("unearthed", unearthed);
    summary.field("upper_bound", solution.upper_bound);
    summary.field("longest_reach", solution.longest_reach);
    summary.field("optimal", optimal);
}

pub fn files<'a>(dig: &'a Dig, solution: &'a Solution) -> Vec<OutputFile<'a>> {
    let [table, map] = ASSIGNMENT;
    let mut files = vec![OutputFile::new(table, |out| {
        let crews = solution.assignment.iter();
        let crews =
            crews.map(|(robot, goal)| (&*dig.robots[robot.0].id, &*dig.treasures[goal.0].id));
        formats::write_crews(out, crews)
    })];
    if dig.space == Space::LonLat {
        files.push(OutputFile::new(map, |out| write_map(out, dig, solution)));
    }
    files
}

/// A point for each treasure and robot, and a line from each robot in a crew to its treasure.
fn write_map(out: &mut dyn Write, dig: &Dig, solution: &Solution) -> io::Result<()> {
    let place = |it: &Member| LonLat::new(it.position[0], it.position[1]).map_err(io::Error::other);
    let mut map = GeoJsonWriter::new(out)?;
    for (member, kind, goal) in members(dig, solution) {
        let (id, amount, goal) = (&member.id, member.amount, goal.map(|goal| &dig.treasures[goal]));
        let properties = match kind {
            Kind::Idle | Kind::Crew => {
                json!({"kind": "robot", "id": id, "strength": amount, "treasure": goal.map(|it| &it.id)})
            }
            _ => {
                json!({"kind": "treasure", "id": id, "weight": amount, "unearthed": kind == Kind::Unearthed})
            }
        };
        map.point(place(member)?, &properties)?;
        if let Some(goal) = goal {
            let properties = json!({"kind": "assignment", "id": id, "treasure": goal.id});
            map.line([place(member)?, place(goal)?], &properties)?;
        }
    }
    map.finish()
}

pub fn panels(title: &str, dig: &Dig, range: f64, solution: &Solution) -> Panels {
    let members = members(dig, solution);
    let names = members.iter().map(|(member, ..)| member.id.clone()).collect();
    let (projection, spots) =
        Projection::of_positions(dig.space, members.iter().map(|it| it.0.position));
    let marks = members.iter().zip(spots).zip(0..).map(|((&(_, kind, goal), at), node)| Mark {
        node,
        at,
        kind,
        link: goal.map(|goal| goal as u32),
    });
    let mut scene =
        Scene::new(title, projection, vec![Moment { time: 0.0, marks: marks.collect() }], names);
    scene.range = Some(range);
    scene.remarks = members.iter().map(|&(member, kind, _)| remark(member, kind, dig)).collect();
    Panels { scene: Some(scene), ..Panels::default() }
}

fn remark(member: &Member, kind: Kind, dig: &Dig) -> String {
    let amount = if matches!(kind, Kind::Idle | Kind::Crew) { "Strength" } else { "Weight" };
    let skills = dig.skills.iter().enumerate().filter(|(bit, _)| member.skills >> bit & 1 == 1);
    skills.fold(format!("{amount} {}", text::whole(member.amount)), |line, (_, skill)| {
        line + ", " + skill
    })
}
