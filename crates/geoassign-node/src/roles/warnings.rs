//! What a node says about faults that it can only outlast.

use super::Arguments;
use crate::event::warn;
use crate::network::Link;
use crate::network::wire::VERSION;

/// What a node lacks in one heartbeat.
#[derive(Clone, Copy, PartialEq)]
pub enum Lack {
    /// None has come on `--position-key`.
    Position,
    /// It hears no other node.
    Company,
    /// Its rule wants to look beyond the view.
    Sight,
}

#[derive(Default)]
pub struct Warnings {
    given: Vec<String>,
    /// What it lacks, and for how many heartbeats it has.
    lasting: (Option<Lack>, u32),
}

impl Warnings {
    /// Call it each heartbeat. A fault of the settings is told once, and silence whenever it has
    /// lasted for an expiry.
    pub fn review(&mut self, lack: Option<Lack>, link: &Link, arguments: &Arguments) {
        let tell = |message: &str| warn(format!("node {}: {message}", arguments.id));
        let so_far = if self.lasting.0 == lack { self.lasting.1 } else { 0 };
        self.lasting = (lack, so_far.saturating_add(1));
        if let Some(lack @ (Lack::Position | Lack::Company)) = lack
            && so_far == arguments.expiry
        {
            tell(&silence(lack, link, arguments));
        }

        let version = link.other_version().map(|other| {
            format!(
                "it ignores a node whose wire version is {other}, as its own is {VERSION}; run \
                 the same release on both"
            )
        });
        let settings = [
            (
                link.traffic().dropped.impostor > 0,
                "another node has this id; give each its own --id",
            ),
            (
                link.has_heard_other_settings(),
                "it ignores a node with another --view, --method or --backup; give all the same",
            ),
            (
                lack == Some(Lack::Sight),
                "the rule needs to see farther for its guarantee; raise --view",
            ),
        ];
        let settings = settings.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        for message in settings.chain(version) {
            if !self.given.contains(&message) {
                tell(&message);
                self.given.push(message);
            }
        }
    }
}

fn silence(lack: Lack, link: &Link, arguments: &Arguments) -> String {
    let Arguments { swarm, position, .. } = arguments;
    let (fault, check) = match position.position_key.as_ref().filter(|_| lack == Lack::Position) {
        Some(key) => {
            (format!("no position has come on {key}"), "check that one is put there".into())
        }
        None => (
            "it hears no other node".into(),
            format!("if one is within --view, check that it too has --swarm {swarm}"),
        ),
    };
    if link.is_connected() {
        format!(
            "{fault}; {check}, and that the relay's access control admits both ends and the key"
        )
    } else {
        format!(
            "{fault}, as it is connected to no relay or node; check the endpoints, and that the relay runs"
        )
    }
}
