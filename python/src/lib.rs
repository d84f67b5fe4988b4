//! The native half of the Python module. It takes and gives plain values; the classes, defaults and
//! documentation are in the package `neargrep`.

mod edits;
mod files;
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
    use crate::files::Lines;
    #[pymodule_export]
    use crate::pattern::{Hits, Matcher};
    #[pymodule_export]
    use crate::quotes::locate_all;
}
