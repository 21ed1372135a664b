//! ns-2 movement scripts: the Tcl commands that place, move and switch nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::motion::{Command, Motion};
use crate::cell::plain_number;
use crate::error::{Result, quoted};
use crate::log::{Log, Place, counted};
use crate::reading::Reading;
use crate::text::{Text, amount, trimmed};
use crate::{ErrorKind, Space, WarningKind};

/// More than any movement command has, so an overlong line is not split whole.
const MOST_WORDS: usize = 10;

pub(crate) fn looks_like(start: &str) -> bool {
    let mut commands = start.lines().map(str::trim_start).filter(|line| line.starts_with('$'));
    let marks = ["set X_", "setdest", "set-dist", "\"$g("];
    commands.any(|line| marks.iter().any(|mark| line.contains(mark)))
}

#[derive(Debug, Default)]
pub(crate) struct Script {
    /// What goes before its ids, among other files.
    prefix: String,
    /// From SUMO's activity file: a node, the time at which it starts or stops, and which.
    activity: Vec<(String, f64, bool, Place)>,
    nodes: Vec<ScriptNode>,
    by_id: FxHashMap<String, usize>,
}

#[derive(Debug)]
struct ScriptNode {
    id: String,
    place: Place,
    start: [Option<f64>; 3],
    commands: Vec<(f64, Command)>,
}

/// The script is played later, since its nodes' lifetimes may be in another file.
pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<Script> {
    let mut script = Script { prefix: reading.id_prefix(), ..Script::default() };
    while let Some((line, content)) = text.next_line()? {
        let statements = content.split(';').map(trimmed).take_while(|part| !part.starts_with('#'));
        // GOD is an oracle for routing, and moves nothing.
        for statement in statements.filter(|part| !part.is_empty() && !part.contains("god_")) {
            let outcome = script.take(statement, line, &mut reading.log);
            reading.log.row(line, outcome)?;
        }
    }
    Ok(script)
}

/// Plays the scripts. Activity files belong to the others in the order given.
pub(crate) fn play(scripts: Vec<Script>, reading: &mut Reading<'_>) -> Result<()> {
    let (activities, mut scripts): (Vec<_>, Vec<_>) = scripts
        .into_iter()
        .partition(|script| script.nodes.is_empty() && !script.activity.is_empty());
    if let Some(first) = activities.first().filter(|_| activities.len() != scripts.len()) {
        let error = ErrorKind::Format
            .because("this is SUMO's activity file, which has lifetimes but no positions")
            .advise("Name each activity file together with its mobility file");
        return Err(reading.log.locate(error, first.activity[0].3));
    } else if reading.log.files.len() == 2 && activities.len() == 1 {
        scripts[0].prefix.clear();
    }
    for (script, other) in scripts.iter_mut().zip(activities) {
        script.activity.extend(other.activity);
    }
    scripts.into_iter().try_for_each(|script| script.play(reading))
}

impl Script {
    fn take(&mut self, statement: &str, line: u64, log: &mut Log) -> Result<()> {
        let words =
            statement.split(|letter: char| letter.is_whitespace() || "\"{}\\".contains(letter));
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(MOST_WORDS).collect();
        let (time, words) = match &words[..] {
            [_, "at", time, rest @ ..] => (Some(*time), rest),
            all => (None, all),
        };
        let number = |what: &str, word| plain_number(word).map_err(|error| error.about(what));
        let complete = statement.matches('"').count().is_multiple_of(2);
        let command = match *words {
            [node, event @ ("start" | "stop")]
                if let Some(id) = node.strip_prefix("$g(").and_then(|it| it.strip_suffix(')')) =>
            {
                let time = amount(time.unwrap_or("0")).map_err(|error| error.about("time"))?;
                self.activity.push((id.into(), time, event == "start", log.place(line)));
                return Ok(());
            }
            [_, "setdest", x, y, ref z @ .., speed] if complete && z.len() < 2 => {
                Command::SetDestination {
                    x: number("x", x)?,
                    y: number("y", y)?,
                    z: z.first().map(|z| number("z", z)).transpose()?,
                    speed: amount(speed).map_err(|error| error.about("speed"))?,
                }
            }
            [_, "set", name @ ("X_" | "Y_" | "Z_"), value] if complete => Command::Set {
                axis: usize::from(name.as_bytes()[0] - b'X'),
                value: number(name, value)?,
            },
            [_, "switch", state @ ("ON" | "OFF")] if complete => {
                Command::Switch { on: state == "ON" }
            }
            [first, _, ..]
                if complete
                    && (first.starts_with('$') || matches!(first, "set" | "puts"))
                    && !words
                        .iter()
                        .any(|word| matches!(*word, "setdest" | "X_" | "Y_" | "Z_")) =>
            {
                log.skip(WarningKind::OtherCommand, line);
                return Ok(());
            }
            _ => {
                let cause = format!("{} is not a whole ns-2 command", quoted(statement));
                return Err(ErrorKind::Row.because(cause));
            }
        };
        let time = time.map(amount).transpose().map_err(|error| error.about("time"))?;
        let node = self.node(words[0], log.place(line))?;
        match (time, command) {
            (None, Command::Set { axis, value }) => node.start[axis] = Some(value),
            _ => node.commands.push((time.unwrap_or(0.0), command)),
        }
        Ok(())
    }

    /// `$node_(7)` is `7`, and `$router` is `router`.
    fn node(&mut self, word: &str, place: Place) -> Result<&mut ScriptNode> {
        let Some(name) =
            word.strip_prefix('$').filter(|name| !name.is_empty() && !name.contains('$'))
        else {
            let cause = format!("{} is not a node; Tcl variables are not evaluated", quoted(word));
            return Err(ErrorKind::Row.because(cause));
        };
        let index = ["node_(", "node("]
            .iter()
            .find_map(|array| name.strip_prefix(array)?.strip_suffix(')'));
        let id = index.filter(|index| !index.is_empty()).unwrap_or(name);
        let node = *self.by_id.entry(id.into()).or_insert(self.nodes.len());
        if node == self.nodes.len() {
            self.nodes.push(ScriptNode {
                id: id.into(),
                place,
                start: [None; 3],
                commands: Vec::new(),
            });
        }
        Ok(&mut self.nodes[node])
    }

    /// Switches each node of the activity file off, except from its start to its stop.
    fn apply_activity(&mut self, log: &mut Log) {
        let mut started = FxHashSet::default();
        for (id, time, on, place) in &self.activity {
            let Some(&node) = self.by_id.get(id) else {
                log.skip_at(WarningKind::OtherCommand, *place);
                continue;
            };
            let commands = &mut self.nodes[node].commands;
            if *on && started.insert(node) {
                commands.push((0.0, Command::Switch { on: false }));
            }
            commands.push((*time, Command::Switch { on: *on }));
        }
    }

    /// SUMO first sends each node to where it already is, at the time of its departure.
    fn warn_of_missing_activity(&self, log: &mut Log) {
        let departure = |node: &ScriptNode| match node.commands.first() {
            Some(&(time, Command::SetDestination { x, y, .. })) => {
                (node.start[..2] == [Some(x), Some(y)]).then_some((time, node.place))
            }
            _ => None,
        };
        let departures: Option<Vec<_>> = self.nodes.iter().map(departure).collect();
        if let Some((_, place)) = departures.iter().flatten().find(|(time, _)| *time > 0.0) {
            let message = "nodes are present before they depart and after they arrive; \
                           if SUMO wrote this, name its activity file too";
            log.warn_at(WarningKind::Assumed, 1, *place, message.into());
        }
    }

    fn play(mut self, reading: &mut Reading<'_>) -> Result<()> {
        if self.activity.is_empty() {
            self.warn_of_missing_activity(&mut reading.log);
        }
        self.apply_activity(&mut reading.log);
        let placed = |node: &&ScriptNode| {
            node.start[..2].iter().all(Option::is_some)
                || node.commands.iter().any(|command| matches!(command, (0.0, Command::Set { .. })))
        };
        let unplaced = self.nodes.len() - self.nodes.iter().filter(placed).count();
        if unplaced > 0 {
            let nodes = counted(unplaced, "node");
            reading.log.assume(format!("X_ or Y_ is never set for {nodes}, and starts at 0"));
        }
        let play = |node: &mut ScriptNode| {
            Motion::play(
                node.start.map(|value| value.unwrap_or(0.0)),
                std::mem::take(&mut node.commands),
            )
        };
        let motions: Vec<Motion> = self.nodes.iter_mut().map(play).collect();
        let end = motions.iter().map(Motion::end).fold(0.0, f64::max);
        let heights = || motions.iter().flat_map(Motion::heights);
        let level = heights().zip(heights().skip(1)).all(|(one, next)| one == next);
        let space = if level { Space::Plane } else { Space::Volume };
        let Some(first) = self.nodes.first() else { return Ok(()) };
        let located = |error| reading.log.locate(error, first.place);
        let tracks = reading.collected.tracks(space, reading.options).map_err(located)?;
        tracks.times.expect_numbers().map_err(located)?;
        for (mobile, motion) in self.nodes.iter().zip(motions) {
            let node = tracks.node(&format!("{}{}", self.prefix, mobile.id))?;
            tracks.mark_waypoints(node);
            for visit in motion.visits(end) {
                for &(time, position) in &visit {
                    tracks.push(node, time.into(), position, mobile.place);
                }
                tracks.depart(node, visit[visit.len() - 1].0);
            }
        }
        Ok(())
    }
}
