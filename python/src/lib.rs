//! The native half of the Python module, `neargrep._native`.
//!
//! It takes and returns plain values such as tuples. The public classes, the defaults and the
//! documentation are in the Python package in `python/neargrep`, which wraps it.
//!
//! `pattern`, `files`, `quotes` and `edits` each serve the Python file of the same name. They share
//! three helpers: `options` converts keyword arguments, `text` converts strings and offsets, and
//! `work` runs a job without the GIL.
//!
//! To add a function, export it below, declare it in `_native.pyi`, and wrap it in the package.

mod edits;
mod files;
mod logs;
mod options;
mod pattern;
mod quotes;
mod text;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::edits::{align, distance};
    #[pymodule_export]
    use crate::files::Results;
    #[pymodule_export]
    use crate::pattern::{Hits, Matcher};
    #[pymodule_export]
    use crate::quotes::locate_all;
}
