//! The native half of the Python package `geoassign`. It turns keywords into the library's settings,
//! buffers into frames, and results into buffers. `docs/python.md` is the package's manual.
//!
//! ```python
//! import geoassign, numpy
//!
//! result = geoassign.place(numpy.array([[0, 0], [3, 0], [4, 0], [90, 0]]), cost=10)
//! assert result.summary["cost"] == 24
//! ```

#[cfg(feature = "python")]
mod native;
