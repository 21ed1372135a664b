//! Plays the commands of an ns-2 script for one node.

use crate::Coordinates;

/// How long a jump takes, since a path must be continuous.
const JUMP_SECONDS: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    /// Head for a place at a speed. At speed 0, stop.
    SetDestination {
        x: f64,
        y: f64,
        z: Option<f64>,
        speed: f64,
    },
    /// Jump along one axis, and stop.
    Set {
        axis: usize,
        value: f64,
    },
    Switch {
        on: bool,
    },
}

type Fix = (f64, Coordinates);

/// The corners of a node's path from time 0, and when it is switched on.
#[derive(Debug)]
pub(super) struct Motion {
    fixes: Vec<Fix>,
    /// The times at which it goes off, on, off and so on.
    switches: Vec<f64>,
}

impl Motion {
    /// Commands take effect in order of time, and at one time in the order given.
    pub fn play(start: Coordinates, mut commands: Vec<(f64, Command)>) -> Self {
        commands.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut motion = Self { fixes: vec![(0.0, start)], switches: Vec::new() };
        // When the latest jump lands. Commands given in mid-jump wait for that.
        let mut landing = 0.0;
        for (given, command) in commands {
            let time = given.max(landing);
            match command {
                Command::SetDestination { x, y, z, speed } => {
                    motion.head_for(time, [x, y], z, speed)
                }
                Command::Set { axis, value } => {
                    let here = motion.stop_at(time);
                    if given > landing && here[axis] != value {
                        landing = (time + JUMP_SECONDS).max(time.next_up());
                        motion.fixes.push((landing, here));
                    }
                    motion.fixes.last_mut().expect("a fix").1[axis] = value;
                }
                Command::Switch { on } if on == motion.ends_on() => {}
                Command::Switch { .. } if motion.switches.last() == Some(&given) => {
                    motion.switches.pop();
                }
                Command::Switch { .. } => motion.switches.push(given),
            }
        }
        motion
    }

    /// When the node last does anything that can be seen.
    pub fn end(&self) -> f64 {
        let switched = self.switches.last().copied().unwrap_or(0.0);
        if self.ends_on() { switched.max(self.fixes[self.fixes.len() - 1].0) } else { switched }
    }

    pub fn heights(&self) -> impl Iterator<Item = f64> {
        self.fixes.iter().map(|fix| fix.1[2])
    }

    /// The fixes of each stretch until `end` in which the node is on.
    pub fn visits(&self, end: f64) -> impl Iterator<Item = Vec<Fix>> {
        let mut bounds = [&[0.0], self.switches.as_slice()].concat();
        bounds.extend(self.ends_on().then_some(end));
        let off_from_the_start = self.switches.first() == Some(&0.0);
        (usize::from(off_from_the_start)..bounds.len() / 2).map(move |visit| {
            let (from, to) = (bounds[2 * visit], bounds[2 * visit + 1]);
            let inner = self.fixes[self.after(from)..].iter().take_while(|fix| fix.0 < to);
            let last = (to > from).then(|| (to, self.position(to)));
            [(from, self.position(from))].into_iter().chain(inner.copied()).chain(last).collect()
        })
    }

    fn ends_on(&self) -> bool {
        self.switches.len().is_multiple_of(2)
    }

    fn head_for(&mut self, time: f64, [x, y]: [f64; 2], z: Option<f64>, speed: f64) {
        let here = self.stop_at(time);
        let z = z.unwrap_or(here[2]);
        let duration = (x - here[0]).hypot(y - here[1]).hypot(z - here[2]) / speed;
        if duration > 0.0 && geom::in_range(time + duration) {
            self.fixes.push(((time + duration).max(time.next_up()), [x, y, z]));
        }
    }

    /// Ends the path at `time`, cutting short any leg under way.
    fn stop_at(&mut self, time: f64) -> Coordinates {
        let here = self.position(time);
        self.fixes.truncate(self.fixes.partition_point(|fix| fix.0 < time));
        self.fixes.push((time, here));
        here
    }

    /// The index of the first fix after `time`.
    fn after(&self, time: f64) -> usize {
        self.fixes.partition_point(|fix| fix.0 <= time)
    }

    fn position(&self, time: f64) -> Coordinates {
        let next = self.after(time);
        let (since, from) = self.fixes[next - 1];
        let Some(&(until, to)) = self.fixes.get(next) else { return from };
        let share = (time - since) / (until - since);
        std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
    }
}
