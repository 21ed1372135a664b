//! The robots and treasures that a node knows of.

use std::collections::BTreeSet;
use std::io::{self, BufRead, Read};
use std::thread;

use anyhow::{Context, Result, ensure};
use formats::{Dig, Member};
use mis_local::NodeId;
use serde::{Deserialize, Serialize};
use unearth::{Agent, Kind, Load, Skills};

use crate::stop;

const MAX_LINE_BYTES: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
pub struct Map {
    /// 2 or 3. In the plane every third coordinate is 0.
    pub dimensions: u8,
    pub agents: Vec<Agent<3>>,
    /// If the map is a whole file: each agent's id there.
    #[serde(skip)]
    names: Vec<String>,
}

impl Map {
    /// Numbers the treasures from 0, and then the robots, as the simulator does.
    pub fn of(dig: &Dig) -> Self {
        let treasures = dig.treasures.iter().map(|member| (Kind::Treasure, member));
        let members = treasures.chain(dig.robots.iter().map(|member| (Kind::Robot, member)));
        let describe = |(id, (kind, member)): (u32, (Kind, &Member))| {
            let load = Load { amount: member.amount, skills: Skills(member.skills) };
            let position = dig.space.point(member.position);
            let mut agent = Agent::new(NodeId(id), kind, position, load);
            agent.value = member.value;
            (agent, member.id.clone())
        };
        let (agents, names) = (0..).zip(members).map(describe).unzip();
        Self { dimensions: dig.space.dimensions().max(2) as u8, agents, names }
    }

    pub fn from_standard_input(stop_at_end: bool) -> Result<Self> {
        let mut line = Vec::new();
        io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
        if stop_at_end {
            thread::spawn(|| {
                // An error ends the input as well.
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                stop::request()
            });
        }
        Self::parse(&line).context(
            "standard input, line 1, is not a map of at most 16 MiB such as {\"dimensions\":2,\
             \"agents\":[{\"id\":0,\"kind\":\"Robot\",\"position\":[1,2,0],\
             \"load\":{\"amount\":3,\"skills\":0}}]}",
        )
    }

    fn parse(line: &[u8]) -> Result<Self> {
        let map: Self = serde_json::from_slice(line)?;
        ensure!(matches!(map.dimensions, 2 | 3), "the dimensions must be 2 or 3");
        let (mut ids, mut total) = (BTreeSet::new(), [0u64; 2]);
        for Agent { id, position, kind, load, .. } in &map.agents {
            ensure!(ids.insert(id), "agent {id} comes twice");
            ensure!(geom::point_in_range(position), "agent {id} has a coordinate beyond 1e100");
            ensure!(map.dimensions == 3 || position.z == 0.0, "agent {id} is off the plane");
            total[*kind as usize] = total[*kind as usize].saturating_add(load.amount);
        }
        ensure!(total.iter().all(|&sum| sum >> 63 == 0), "the amounts of one kind reach 2^63");
        Ok(map)
    }

    /// The part within `radius` of `centre`, without names.
    pub fn around(&self, centre: &Agent<3>, radius: f64) -> Self {
        let near = |other: &&Agent<3>| geom::distance(&centre.position, &other.position) <= radius;
        let agents = self.agents.iter().filter(near).copied().collect();
        Self { dimensions: self.dimensions, agents, names: Vec::new() }
    }

    pub fn agents_in<const D: usize>(&self) -> Vec<Agent<D>> {
        let project = |agent: &Agent<3>| {
            let position = std::array::from_fn(|axis| agent.position[axis]).into();
            let mut projected = Agent::new(agent.id, agent.kind, position, agent.load);
            (projected.value, projected.range) = (agent.value, agent.range);
            projected
        };
        self.agents.iter().map(project).collect()
    }

    pub fn name(&self, id: NodeId) -> Option<&String> {
        self.names.get(id.0 as usize)
    }

    /// Such as `robot "r7"`, or `agent 12` where there are no names.
    pub fn describe(&self, id: NodeId) -> String {
        match self.name(id).map(|name| (self.agents[id.0 as usize].kind, name)) {
            Some((Kind::Robot, name)) => format!("robot {name:?}"),
            Some((Kind::Treasure, name)) => format!("treasure {name:?}"),
            None => format!("agent {id}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_map_is_checked() {
        let parse = |dimensions: u8, agents: &[(u32, f64, u64)]| {
            let agent = |&(id, z, amount): &(u32, f64, u64)| {
                let load = json!({"amount": amount, "skills": 0});
                json!({"id": id, "kind": "Robot", "position": [1, 2, z], "load": load})
            };
            let agents: Vec<_> = agents.iter().map(agent).collect();
            Map::parse(json!({"dimensions": dimensions, "agents": agents}).to_string().as_bytes())
        };
        assert_eq!(parse(3, &[(4, 5.0, 1), (2, 0.0, 1)]).unwrap().agents.len(), 2);
        assert!(parse(1, &[]).is_err());
        assert!(parse(2, &[(4, 5.0, 1)]).is_err());
        assert!(parse(3, &[(4, 1e101, 1)]).is_err());
        assert!(parse(2, &[(4, 0.0, 1), (4, 0.0, 1)]).is_err());
        assert!(parse(2, &[(4, 0.0, 1 << 62), (5, 0.0, 1 << 62)]).is_err());
    }
}
