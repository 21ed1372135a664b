//! report.html: one page that holds its own data, style and script.

mod model;
mod projection;
mod scene;

use serde::Serialize;

pub use model::{Cell, Chart, Series, Stroke, Table};
pub use projection::Projection;
pub use scene::{Kind, Mark, Moment, Scene};

use crate::summary::Summary;

const MAX_PAGE_BYTES: usize = 19_000_000;

/// The modules of the script. Each comes after those that it imports.
const MODULES: [&str; 9] = [
    include_str!("page/model.js"),
    include_str!("page/dom.js"),
    include_str!("page/units.js"),
    include_str!("page/marks.js"),
    include_str!("page/camera.js"),
    include_str!("page/map.js"),
    include_str!("page/player.js"),
    include_str!("page/chart.js"),
    include_str!("page/main.js"),
];

/// What the page shows beside the summary.
#[derive(Debug, Default)]
pub struct Report {
    pub scene: Option<Scene>,
    pub charts: Vec<Chart>,
    pub tables: Vec<Table>,
}

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    scene: Option<scene::Drawing>,
    charts: &'a [Chart],
    tables: &'a [Table],
}

impl Report {
    /// The page, thinned until it is small enough.
    pub fn html(&self, summary: &Summary) -> String {
        let mut room = self.scene.as_ref().map_or(0, Scene::room);
        loop {
            let scene = self.scene.as_ref().map(|scene| scene.draw(room));
            let page = page(&Data { summary, scene, charts: &self.charts, tables: &self.tables });
            if page.len() <= MAX_PAGE_BYTES || room == 0 {
                return page;
            }
            room /= 2;
        }
    }
}

fn page(data: &Data<'_>) -> String {
    // Without a `<`, no text can end the script element that holds the data.
    let json = serde_json::to_string(data).expect("keys are strings").replace('<', "\\u003c");
    // The modules share one scope in the page, so their imports go.
    let lines = MODULES.iter().flat_map(|module| module.lines());
    let script: Vec<_> = lines.filter(|line| !line.starts_with("import ")).collect();
    // The data goes in last, since it may hold what looks like a placeholder.
    include_str!("page/page.html")
        .replace("{{style}}", include_str!("page/style.css"))
        .replace("{{script}}", &script.join("\n"))
        .replace("{{data}}", &json)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_of_short_lived_nodes_cannot_swell_the_page() {
        let moment = |time: u32| {
            let mark = |index| Mark {
                node: time * 4000 + index,
                at: [f64::from(index), 0.0],
                kind: if index == 0 { Kind::Facility } else { Kind::Client },
                link: (index > 0).then_some(0),
            };
            Moment { time: time.into(), marks: (0..4000).map(mark).collect() }
        };
        let names = vec!["<".repeat(300); 20_000];
        let scene = Scene::new("", Projection::Plane, (0..5).map(moment).collect(), names);
        let page = Report { scene: Some(scene), ..Report::default() }.html(&Summary::new(""));
        assert!(page.len() < 20_000_000 && page.contains("Thinned"));
    }
}
