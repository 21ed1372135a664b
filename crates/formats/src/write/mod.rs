//! The files that a run writes.

mod folder;
mod geojson;
mod table;

pub use folder::OutputFolder;
pub use geojson::GeoJsonWriter;
pub use table::{
    Cell, TableWriter, write_backed_facilities, write_crews, write_facilities, write_links,
    write_roles,
};
