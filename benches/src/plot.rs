//! Line plots as SVG.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;
use serde::Serialize;

use crate::Cell;

/// Colours that colour-blind readers can tell apart, mostly those of Okabe and Ito.
const COLOURS: [RGBColor; 11] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 153),
    RGBColor(51, 34, 136),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
];

/// How values map to an axis.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Scale {
    /// Evenly.
    Linear,
    /// By their logarithm. Values that are not positive are left out.
    Log,
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.log10(),
        }
    }

    fn label(self, place: f64) -> String {
        let value = match self {
            Self::Linear => place,
            Self::Log => 10f64.powf(place),
        };
        let text = Cell::Number(value).to_string();
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            text
        }
    }
}

/// Named series of points, each joined by a line.
#[derive(Clone, Debug, Serialize)]
pub struct Plot {
    pub(crate) title: String,
    x: (String, Scale),
    y: (String, Scale),
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Plot {
    /// A plot without series. Each axis has a label and a scale.
    pub fn new(title: &str, x: (&str, Scale), y: (&str, Scale)) -> Self {
        Self { title: title.into(), x: (x.0.into(), x.1), y: (y.0.into(), y.1), series: Vec::new() }
    }

    /// Adds a series.
    pub fn series(&mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.series.push((name.into(), points.into_iter().collect()));
    }

    pub(crate) fn draw(&self, path: &Path) -> Result<()> {
        let placed = |points: &[(f64, f64)]| -> Vec<(f64, f64)> {
            let all = points.iter().map(|&(x, y)| (self.x.1.place(x), self.y.1.place(y)));
            all.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let all: Vec<_> = self.series.iter().flat_map(|(_, points)| placed(points)).collect();
        let area = SVGBackend::new(path, (800, 500)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, ("sans-serif", 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(span(all.iter().map(|at| at.0)), span(all.iter().map(|at| at.1)))?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 16))
            .x_desc(&self.x.0)
            .y_desc(&self.y.0)
            .x_label_formatter(&|&place| self.x.1.label(place))
            .y_label_formatter(&|&place| self.y.1.label(place))
            .draw()?;
        for ((name, points), &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let points = placed(points);
            chart.draw_series(LineSeries::new(points.clone(), colour.stroke_width(2)))?;
            chart
                .draw_series(points.into_iter().map(|at| Circle::new(at, 4, colour.filled())))?
                .label(name)
                .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
        }
        chart
            .configure_series_labels()
            .position(emptiest_corner(&all))
            .label_font(("sans-serif", 16))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        Ok(area.present()?)
    }
}

/// The range of `values`, with a margin.
fn span(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(1.0);
    let margin = if high > low { 0.05 * (high - low) } else { 1.0 };
    low - margin..high + margin
}

/// Where the legend hides the fewest points.
fn emptiest_corner(points: &[(f64, f64)]) -> SeriesLabelPosition {
    use SeriesLabelPosition::{LowerLeft, LowerRight, UpperLeft, UpperRight};
    let spans = [span(points.iter().map(|at| at.0)), span(points.iter().map(|at| at.1))];
    let [x, y] = spans.map(|span| span.start.midpoint(span.end));
    let corners = [
        (true, true, UpperRight),
        (false, true, UpperLeft),
        (false, false, LowerLeft),
        (true, false, LowerRight),
    ];
    let crowd =
        |right, upper| points.iter().filter(|at| (at.0 > x, at.1 > y) == (right, upper)).count();
    corners
        .into_iter()
        .min_by_key(|corner| crowd(corner.0, corner.1))
        .map_or(UpperRight, |corner| corner.2)
}
