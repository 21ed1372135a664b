//! report.html: one page that holds its own data, style and script.

mod model;
mod projection;
mod scene;
mod tiles;

use std::sync::Arc;

use serde::Serialize;

pub use model::{Cell, Chart, Series, Stroke, Table};
pub use projection::Projection;
pub use scene::{Kind, Mark, Moment, Scene};
pub use tiles::Tiles;

use crate::error::Error;
use crate::summary::Summary;

const MAX_PAGE_BYTES: usize = 19_000_000;

/// The modules of the script. Each comes after those that it imports.
const MODULES: [&str; 12] = [
    include_str!("page/model.js"),
    include_str!("page/dom.js"),
    include_str!("page/units.js"),
    include_str!("page/marks.js"),
    include_str!("page/camera.js"),
    include_str!("page/ground.js"),
    include_str!("page/tiles.js"),
    include_str!("page/backdrop.js"),
    include_str!("page/map.js"),
    include_str!("page/player.js"),
    include_str!("page/chart.js"),
    include_str!("page/main.js"),
];

/// What the page shows beside the summary.
#[derive(Debug, Default)]
pub struct Panels {
    pub scene: Option<Scene>,
    pub charts: Vec<Chart>,
    pub tables: Vec<Table>,
}

/// A result as one interactive page, from [`Outcome::report`](crate::Outcome::report).
#[derive(Clone, Debug)]
pub struct Report {
    /// The figures and notes on the page, which a front end may add to.
    pub summary: Summary,
    panels: Arc<Panels>,
    tiles: Option<Tiles>,
}

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    scene: Option<scene::Drawing>,
    tiles: Option<&'a Tiles>,
    charts: &'a [Chart],
    tables: &'a [Table],
}

impl Report {
    pub(crate) fn new(summary: &Summary, panels: impl Into<Arc<Panels>>) -> Self {
        Self { summary: summary.clone(), panels: panels.into(), tiles: None }
    }

    /// Puts a map behind the nodes. The page then asks that server for the tiles in view.
    ///
    /// # Errors
    /// If the report has no map in longitude and latitude. It is then unchanged.
    pub fn set_tiles(&mut self, tiles: Tiles) -> Result<(), Error> {
        if !self.panels.scene.as_ref().is_some_and(Scene::is_on_earth) {
            return Err(Error::input("the report has no map in longitude and latitude"));
        }
        self.tiles = Some(tiles);
        Ok(())
    }

    /// The page, thinned until it is under 20 MB. Without tiles it needs no network.
    pub fn html(&self) -> String {
        let (Self { summary, tiles, .. }, Panels { scene, charts, tables }) = (self, &*self.panels);
        let mut room = scene.as_ref().map_or(0, Scene::room);
        loop {
            let scene = scene.as_ref().map(|scene| scene.draw(room));
            let page = page(&Data { summary, scene, tiles: tiles.as_ref(), charts, tables });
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
        .replace("{{tiles}}", &data.tiles.map(|it| format!(" {}", it.origin())).unwrap_or_default())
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
        let page =
            Report::new(&Summary::new(""), Panels { scene: Some(scene), ..Panels::default() })
                .html();
        assert!(page.len() < 20_000_000 && page.contains("Thinned"));
    }
}
