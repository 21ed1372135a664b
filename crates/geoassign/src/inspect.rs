//! What was understood of the input, alone and as lines of every summary.

use formats::{
    Clock, Content, Description, Dig, FileDescription, Node, Opening, Snapshot, Space, Tracks,
};
use serde_json::json;

use crate::summary::Summary;
use crate::text;

/// Says what the input holds, and how each of its files was read. Takes linear time.
pub fn inspect(content: &Content, description: &Description) -> Summary {
    let mut summary = Summary::new("inspect");
    let (what, command) = match content {
        Content::Tracks(_) => ("Moving nodes", "track"),
        Content::Snapshot(_) => ("One snapshot", "place"),
        Content::Dig(_) => ("Robots and treasures", "unearth"),
    };
    summary.headline = format!("{what}, for `geoassign {command}`");
    match content {
        Content::Tracks(tracks) => describe_tracks(tracks, &mut summary),
        Content::Snapshot(snapshot) => describe_snapshot(snapshot, &mut summary),
        Content::Dig(dig) => describe_dig(dig, &mut summary),
    }
    summary.field("for_command", command);
    summary.field("skipped_rows", description.files.iter().map(|file| file.skipped).sum::<u64>());
    summary.field("files", description.files.iter().map(file_json).collect::<Vec<_>>());
    summary.set_warnings(description.warnings.iter().map(ToString::to_string).collect());
    summary.sections = description.files.iter().map(describe_file).collect();
    summary
}

fn file_json(file: &FileDescription) -> serde_json::Value {
    let object = |pairs: &[(&str, String)]| pairs.iter().cloned().collect::<serde_json::Value>();
    let mut value = json!(file);
    value["columns"] = object(&file.columns);
    value["details"] = object(&file.details);
    value
}

fn describe_file(file: &FileDescription) -> Summary {
    let mut summary = Summary::new("inspect");
    summary.headline = file.name.clone();
    summary.detail("Format", file.format, if file.gzip { "gzip" } else { "" });
    summary.detail("Encoding", file.encoding, "");
    let columns = file.columns.iter().map(|(role, name)| format!("{role}={name}"));
    summary.names("Columns", &columns.collect::<Vec<_>>());
    summary.names("Unused", &file.unused);
    for (label, value) in &file.details {
        let mut letters = label.chars();
        let label: String =
            letters.next().iter().flat_map(|first| first.to_uppercase()).chain(letters).collect();
        summary.detail(&label, value, "");
    }
    summary.detail(
        "Rows",
        text::whole(file.rows),
        format!("{} skipped", text::whole(file.skipped)),
    );
    summary
}

/// A length of time on `clock`.
pub fn time_length(length: f64, clock: Clock) -> String {
    match (clock, text::amount(length)) {
        (Clock::Dates, _) => text::duration(length),
        (Clock::Numbers, units) if units == "1" => "1 time unit".into(),
        (Clock::Numbers, units) => format!("{units} time units"),
    }
}

fn describe_space(space: Space, summary: &mut Summary) {
    let unit = if space == Space::LonLat { "metres" } else { "the input's units" };
    summary.detail("Coordinates", space, format!("distances in {unit}"));
    summary.field("space", json!(space));
}

pub fn describe_tracks(tracks: &Tracks, summary: &mut Summary) {
    let fixes: usize = tracks.nodes.iter().map(|track| track.fixes().len()).sum();
    let apart =
        tracks.step.map(|step| format!(", typically {} apart", time_length(step, tracks.clock)));
    let remark = text::counted(fixes, "fix") + &apart.unwrap_or_default();
    summary.detail("Nodes", text::whole(tracks.nodes.len()), remark);
    let [start, end] = [tracks.start, tracks.end].map(|time| tracks.clock.show(time).to_string());
    let length = time_length(tracks.end - tracks.start, tracks.clock);
    summary.detail("Time span", format!("{start} to {end}"), length);
    describe_space(tracks.space, summary);
    summary.field("nodes", tracks.nodes.len());
    summary.field("fixes", fixes);
    for (name, number, date) in [("start", tracks.start, start), ("end", tracks.end, end)] {
        summary.field(name, if tracks.clock == Clock::Dates { json!(date) } else { json!(number) });
    }
}

/// The clients are the same as the sites, except in a cost matrix.
pub fn sites_and_clients(snapshot: &Snapshot) -> (&[Node], &[Node]) {
    match snapshot {
        Snapshot::Points(formats::Points { nodes, .. })
        | Snapshot::Distances { nodes, .. }
        | Snapshot::Network(formats::Network { nodes, .. }) => (nodes, nodes),
        Snapshot::Costs { sites, customers, .. } => (sites, customers),
    }
}

/// Whether some nodes are mere sites or junctions.
pub fn has_sides(snapshot: &Snapshot) -> bool {
    sites_and_clients(snapshot).0.iter().any(|node| !node.client)
}

pub fn describe_snapshot(snapshot: &Snapshot, summary: &mut Summary) {
    let (sites, clients) = sites_and_clients(snapshot);
    let apart = has_sides(snapshot);
    // Among nodes of both sides, the customers are barred as a matter of course.
    let listed =
        sites.iter().filter(|site| !apart || !site.client || site.opening != Opening::Barred);
    let in_network = apart && matches!(snapshot, Snapshot::Network(_) | Snapshot::Distances { .. });
    let listed = listed.filter(|site| !in_network || site.opening != Opening::Barred);
    let under = |rule| listed.clone().filter(|site| site.opening == rule).count();
    let rules = [(under(Opening::Forced), "forced open"), (under(Opening::Barred), "barred")];
    let rules = rules.iter().filter(|rule| rule.0 > 0);
    let rules: Vec<_> =
        rules.map(|&(count, rule)| format!("{} {rule}", text::whole(count))).collect();
    let (sites, clients) = (listed.count(), clients.iter().filter(|node| node.client).count());
    summary.detail(if apart { "Sites" } else { "Nodes" }, text::whole(sites), rules.join(", "));
    summary.field("nodes", clients);
    if apart {
        let costed = matches!(snapshot, Snapshot::Costs { .. });
        let remark = if costed { "each with a cost from each site" } else { "" };
        summary.detail("Customers", text::whole(clients), remark);
        summary.field("sites", sites);
    }
    match snapshot {
        Snapshot::Points(points) if points.rounding.is_some() => {
            summary.detail("Coordinates", points.space, "distances rounded by TSPLIB's rule");
            summary.field("space", json!(points.space));
        }
        Snapshot::Points(points) => describe_space(points.space, summary),
        Snapshot::Distances { .. } => {
            summary.detail("Distances", "a matrix", "in the input's units")
        }
        Snapshot::Network(network) => {
            let links = if network.directed { "one-way link" } else { "link" };
            summary.detail(
                "Distances",
                "shortest paths",
                text::counted(network.links.len(), links),
            );
            summary.field("links", network.links.len());
            if let Some((space, _)) = network.layout {
                summary.field("space", json!(space));
            }
        }
        Snapshot::Costs { .. } => {}
    }
}

pub fn describe_dig(dig: &Dig, summary: &mut Summary) {
    let sides = [("Treasures", "weight", &dig.treasures), ("Robots", "strength", &dig.robots)];
    for (label, amount, members) in sides {
        let total: u64 = members.iter().map(|member| member.amount).sum();
        summary.detail(
            label,
            text::whole(members.len()),
            format!("total {amount} {}", text::decimal(total, dig.decimals)),
        );
        summary.field(&label.to_lowercase(), members.len());
    }
    if !dig.skills.is_empty() {
        summary.detail("Skills", text::shortened(&dig.skills.join(", ")), "");
    }
    describe_space(dig.space, summary);
}
