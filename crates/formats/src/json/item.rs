//! One GeoJSON feature or one record, as named cells and the places that it stands for.

use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::document::parser_message;
use crate::cell::centre;
use crate::error::{Result, quoted};
use crate::{Coordinates, ErrorKind};

/// The column for a feature's own id, which gives way to any property that is clearly an id.
const FEATURE_ID: &str = "feature id";

/// How much of an outer key goes before each inner one, so that a long key is not copied often.
const LONGEST_PATH: usize = 200;

/// Where converters and trip layers keep the times of a line.
const TIME_LISTS: [&str; 4] = ["coordinateProperties.times", "coordTimes", "times", "timestamps"];

pub(super) struct Item {
    /// The properties, with those of inner objects as `outer.inner`.
    pub properties: Vec<(String, Value)>,
    pub shape: Shape,
}

/// Positions are lists of numbers, unless the file is faulty.
pub(super) enum Shape {
    /// It is a plain record, with any position among its properties.
    Record,
    Points(Vec<Value>),
    Centre(Value),
    /// Each vertex, with its time if it has one.
    Line(Vec<(Value, Option<Value>)>),
}

impl Item {
    /// Unless the document is of `features`, the item may be a plain record.
    pub fn parse(raw: &RawValue, features: bool) -> Result<Self> {
        let refuse = |why: String| {
            let what = if features { "a GeoJSON feature" } else { "a JSON object" };
            ErrorKind::Row.because(format!("this is not {what}: {why}"))
        };
        let mut object: Map<String, Value> =
            serde_json::from_str(raw.get()).map_err(|error| refuse(parser_message(&error)))?;
        let mut item = Self { properties: Vec::new(), shape: Shape::Record };
        if !features {
            let path = object.remove("path").filter(|path| path[0].is_array());
            let geometry = object.contains_key("geometry") && is_geometry(&object["geometry"]);
            let geometry = geometry.then(|| object.remove("geometry")).flatten();
            item.add("", object);
            item.shape = match (geometry, path) {
                (Some(geometry), _) => item.shape_of(geometry)?,
                (_, Some(path)) => item.line(list(path)),
                _ => Shape::Record,
            };
            return Ok(item);
        }
        let geometry = match object.get("type").and_then(Value::as_str) {
            None => return Err(refuse("it has no type".into())),
            Some("Feature") => {
                if let Some(Value::Object(properties)) = object.remove("properties") {
                    item.add("", properties);
                }
                let id = object.remove("id").filter(|id| !id.is_null());
                item.properties.extend(id.map(|id| (FEATURE_ID.into(), id)));
                object.remove("geometry").unwrap_or_default()
            }
            Some(_) => Value::Object(object),
        };
        item.shape = item.shape_of(geometry)?;
        Ok(item)
    }

    fn add(&mut self, outer: &str, object: Map<String, Value>) {
        for (key, value) in object {
            match value {
                Value::Object(inner) => self.add(&format!("{outer:.LONGEST_PATH$}{key}."), inner),
                value => self.properties.push((format!("{outer:.LONGEST_PATH$}{key}"), value)),
            }
        }
    }

    fn shape_of(&mut self, mut geometry: Value) -> Result<Shape> {
        let coordinates = geometry.get_mut("coordinates").map(Value::take).unwrap_or_default();
        let refuse = |cause: &str| Err(ErrorKind::Row.because(cause));
        Ok(match geometry["type"].as_str().unwrap_or("") {
            _ if geometry.is_null() => Shape::Points(vec![Value::Null]),
            "Point" | "MultiPoint" if !coordinates.is_array() => {
                return refuse("the point has no list of coordinates");
            }
            "Point" => Shape::Points(vec![coordinates]),
            "MultiPoint" => Shape::Points(list(coordinates)),
            "LineString" => self.line(list(coordinates)),
            "MultiLineString" => self.line(list(coordinates).into_iter().flat_map(list).collect()),
            kind @ ("Polygon" | "MultiPolygon") => {
                let polygons =
                    if kind == "Polygon" { vec![coordinates] } else { list(coordinates) };
                let rings =
                    polygons.into_iter().flat_map(|polygon| list(polygon).into_iter().enumerate());
                let rings = rings.map(|(index, ring)| {
                    Some((index == 0, list(ring).iter().map(numbers).collect::<Option<_>>()?))
                });
                match rings.collect::<Option<Vec<_>>>().and_then(|rings| centre(&rings)) {
                    Some([x, y, _]) => Shape::Centre([x, y].into()),
                    None => return refuse("the polygon has no list of corners"),
                }
            }
            other => return refuse(&format!("the geometry is {}, not a point", quoted(other))),
        })
    }

    /// Times come from a list that is as long as the line, or else from a fourth coordinate.
    fn line(&mut self, vertices: Vec<Value>) -> Shape {
        let is_list =
            |(key, value): &(String, Value)| TIME_LISTS.contains(&&**key) && value.is_array();
        let listed =
            self.properties.iter().position(is_list).map(|at| self.properties.remove(at).1);
        let parts = listed.into_iter().flat_map(list);
        let times: Vec<_> =
            parts.flat_map(|it| if it.is_array() { list(it) } else { vec![it] }).collect();
        let fits = times.len() == vertices.len();
        let mut times = times.into_iter().take_while(|_| fits);
        let timed = |vertex: Value| {
            let time = times.next().or_else(|| vertex.get(3).cloned());
            (vertex, time)
        };
        Shape::Line(vertices.into_iter().map(timed).collect())
    }

    /// Its first position, if that is two numbers or more.
    pub fn first_position(&self) -> Option<Coordinates> {
        numbers(match &self.shape {
            Shape::Record => return None,
            Shape::Points(all) => all.first()?,
            Shape::Centre(centre) => centre,
            Shape::Line(vertices) => &vertices.first()?.0,
        })
    }
}

/// Whether a value is a feature or a bare geometry.
pub(super) fn is_geometry(value: &Value) -> bool {
    let kind = value["type"].as_str();
    kind == Some("Feature")
        || ["geometry", "properties"].iter().all(|key| value[key].is_object())
        || kind.is_some_and(|kind| {
            ["Point", "LineString", "Polygon"].contains(&kind.trim_start_matches("Multi"))
                && value.get("coordinates").is_some()
                || kind == "GeometryCollection"
        })
}

pub(super) fn numbers(position: &Value) -> Option<Coordinates> {
    Some([position[0].as_f64()?, position[1].as_f64()?, position[2].as_f64().unwrap_or(0.0)])
}

fn list(value: Value) -> Vec<Value> {
    if let Value::Array(items) = value { items } else { Vec::new() }
}
