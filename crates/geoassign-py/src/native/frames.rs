//! Paths and buffers as sources.

use std::path::PathBuf;

use geoassign::formats::{Column, Frame, Geometry, Source};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A file or a frame.
#[pyclass(frozen, module = "geoassign._native")]
pub struct Input(pub Source);

/// The name, kind and cells of a column, and what else its kind needs.
type Parts<'py> = (String, String, Bound<'py, PyAny>, Bound<'py, PyAny>);

/// The reference system, three coordinates for each row, and the rows that are no points.
type Shapes<'py> = (Option<String>, Bound<'py, PyAny>, Vec<(usize, String)>);

#[pymethods]
impl Input {
    #[staticmethod]
    fn path(path: PathBuf) -> Self {
        Self(Source::path(path))
    }

    #[staticmethod]
    fn frame(
        name: &str,
        columns: Vec<Parts<'_>>,
        index: Parts<'_>,
        geometry: Option<Shapes<'_>>,
        is_array: bool,
    ) -> PyResult<Self> {
        let mut frame = Frame::new(Vec::new());
        frame.columns = columns.into_iter().map(column).collect::<PyResult<_>>()?;
        (frame.index, frame.is_array) = (column(index)?, is_array);
        if let Some((crs, points, shapes)) = geometry {
            let mut geometry = Geometry::new(crs, copied::<f64>(&points)?.as_chunks().0.into());
            geometry.shapes = shapes;
            frame.geometry = Some(geometry);
        }
        Ok(Self(Source::frame(name, frame)))
    }
}

fn column((name, kind, cells, more): Parts<'_>) -> PyResult<(String, Column)> {
    let column = match &*kind {
        "numbers" => Column::Numbers(copied(&cells)?),
        "integers" => Column::Integers(copied(&cells)?),
        "dates" => Column::Dates { ticks: copied(&cells)?, per_second: more.extract()? },
        "texts" => Column::Texts { codes: copied(&cells)?, texts: more.extract()? },
        _ => return Err(PyValueError::new_err(format!("{kind} is no kind of column"))),
    };
    Ok((name, column))
}

/// A copy, since Python may change its own while a job runs.
fn copied<T: Element>(cells: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    PyBuffer::get(cells)?.to_vec(cells.py())
}
