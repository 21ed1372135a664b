//! GraphML. Nested graphs are flattened.

use rustc_hash::FxHashMap;

use super::attributed::{Graph, Item};
use crate::ErrorKind;
use crate::error::Result;
use crate::reading::Reading;
use crate::text::{Element, Text, Xml};

#[derive(Debug, Default)]
struct Document {
    graph: Graph,
    /// The name of the attribute that each key stands for.
    names: FxHashMap<String, String>,
    /// What each default is for, and its attribute and value.
    defaults: Vec<(String, String, String)>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let mut document = Document::default();
    let mut xml = Xml::enter(text, "graphml")?;
    while let Some(element) = xml.child()? {
        match element.name() {
            "key" => document.read_key(&element, &mut xml)?,
            "graph" => document.read_graph(&element, &mut xml)?,
            _ => xml.skip()?,
        }
    }
    xml.finish()?;
    document.graph.collect(reading)
}

impl Document {
    fn read_key(&mut self, key: &Element, xml: &mut Xml<'_, '_>) -> Result<()> {
        /// Each is copied to every node or edge.
        const MOST_DEFAULTS: u64 = 1000;
        let id = key.required("id").map_err(crate::Error::fatal)?;
        let name = key.attribute("attr.name")?.unwrap_or_else(|| id.clone());
        while let Some(child) = xml.child()? {
            let value = xml.text()?;
            if child.name() == "default" {
                let domain = key.attribute("for")?.unwrap_or_else(|| "all".into());
                self.defaults.push((domain, name.clone(), value));
            }
        }
        self.names.insert(id, name);
        crate::limits::check(self.defaults.len(), MOST_DEFAULTS, "default values")
    }

    fn read_graph(&mut self, graph: &Element, xml: &mut Xml<'_, '_>) -> Result<()> {
        let directed = graph.attribute("edgedefault")?.as_deref() == Some("directed");
        while let Some(element) = xml.child()? {
            match element.name() {
                "node" => {
                    let node = self.read_item(&element, &["id"], xml)?;
                    self.graph.nodes.push(node);
                }
                "edge" => {
                    let own = element.attribute("directed")?.map(|own| own == "true" || own == "1");
                    let edge = self.read_item(&element, &["source", "target"], xml)?;
                    self.graph.edges.push(Item { directed: own.unwrap_or(directed), ..edge });
                }
                "data" => {
                    let name = element.attribute("key")?.and_then(|key| self.names.get(&key));
                    let value = xml.text()?;
                    if name.is_some_and(|name| name == "crs") {
                        self.graph.crs = Some(value);
                    }
                }
                "hyperedge" => {
                    let error = ErrorKind::Format.because("a hyperedge has no length");
                    return Err(error.advise("Replace it with edges").at(element.line));
                }
                _ => xml.skip()?,
            }
        }
        Ok(())
    }

    /// Of attributes with one name the first counts, so defaults go last.
    fn read_item(
        &mut self,
        element: &Element,
        own: &[&str],
        xml: &mut Xml<'_, '_>,
    ) -> Result<Item> {
        let mut attributes = Vec::new();
        for &name in own {
            attributes.push((name.into(), element.attribute(name)?.unwrap_or_default()));
        }
        while let Some(child) = xml.child()? {
            match (child.name(), child.attribute("key")?) {
                ("data", Some(key)) => {
                    attributes.push((self.names.get(&key).cloned().unwrap_or(key), xml.text()?));
                }
                ("graph", _) => self.read_graph(&child, xml)?,
                _ => xml.skip()?,
            }
        }
        let defaults =
            self.defaults.iter().filter(|(domain, ..)| domain == "all" || domain == element.name());
        attributes.extend(defaults.map(|(_, name, value)| (name.clone(), value.clone())));
        Ok(Item { line: element.line, directed: false, attributes })
    }
}
