//! `entail._native`. It knows nothing of rdflib: terms cross as tuples of strings, each distinct one
//! once, and `entail/_terms.py` converts them.

mod errors;
mod interrupt;
mod proofs;
mod reading;
mod reasoner;
mod shapes;
mod terms;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::reading::{Change, Inconsistency, Snapshot};
    #[pymodule_export]
    use crate::reasoner::Reasoner;
    #[pymodule_export]
    use crate::shapes::{ShapesGraph, Validation};
    #[pymodule_export]
    use crate::terms::{is_valid, to_ntriples};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| entail::run_command_line_with(arguments))
    }
}
