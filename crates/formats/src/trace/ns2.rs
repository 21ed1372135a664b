//! ns-2 movement scripts: the Tcl commands that place, move and switch nodes.

use rustc_hash::FxHashMap;

use super::motion::{Command, Motion};
use crate::cell::plain_number;
use crate::error::{Result, quoted};
use crate::log::{Log, counted};
use crate::reading::Reading;
use crate::text::{Text, amount, trimmed};
use crate::{ErrorKind, Space, WarningKind};

/// More than any movement command has, so an overlong line is not split whole.
const MOST_WORDS: usize = 10;

pub(crate) fn looks_like(start: &str) -> bool {
    let mut commands = start.lines().map(str::trim_start).filter(|line| line.starts_with('$'));
    commands.any(|line| ["set X_", "setdest", "set-dist"].iter().any(|mark| line.contains(mark)))
}

#[derive(Debug, Default)]
struct Script {
    nodes: Vec<ScriptNode>,
    by_id: FxHashMap<String, usize>,
}

#[derive(Debug)]
struct ScriptNode {
    id: String,
    line: u64,
    start: [Option<f64>; 3],
    commands: Vec<(f64, Command)>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let mut script = Script::default();
    while let Some((line, content)) = text.next_line()? {
        let statements = content.split(';').map(trimmed).take_while(|part| !part.starts_with('#'));
        // GOD is an oracle for routing, and moves nothing.
        for statement in statements.filter(|part| !part.is_empty() && !part.contains("god_")) {
            let outcome = script.take(statement, line, &mut reading.log);
            reading.log.row(line, outcome)?;
        }
    }
    script.play(reading)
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
            [_, "setdest", x, y, speed] if complete => Command::SetDestination {
                x: number("x", x)?,
                y: number("y", y)?,
                speed: amount(speed).map_err(|error| error.about("speed"))?,
            },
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
        let node = self.node(words[0], line)?;
        match (time, command) {
            (None, Command::Set { axis, value }) => node.start[axis] = Some(value),
            _ => node.commands.push((time.unwrap_or(0.0), command)),
        }
        Ok(())
    }

    /// `$node_(7)` is `7`, and `$router` is `router`.
    fn node(&mut self, word: &str, line: u64) -> Result<&mut ScriptNode> {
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
                line,
                start: [None; 3],
                commands: Vec::new(),
            });
        }
        Ok(&mut self.nodes[node])
    }

    fn play(mut self, reading: &mut Reading<'_>) -> Result<()> {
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
        let (space, prefix) =
            (if level { Space::Plane } else { Space::Volume }, reading.id_prefix());
        let tracks = reading.collected.tracks(space, reading.options)?;
        tracks.times.expect_numbers()?;
        for (mobile, motion) in self.nodes.iter().zip(motions) {
            let node = tracks.node(&format!("{prefix}{}", mobile.id))?;
            tracks.mark_waypoints(node);
            for visit in motion.visits(end) {
                for &(time, position) in &visit {
                    tracks.push(node, time.into(), position, reading.log.place(mobile.line));
                }
                tracks.depart(node, visit[visit.len() - 1].0);
            }
        }
        Ok(())
    }
}
