//! RDF and RDF Patch, in and out, as term ids.

mod chunks;
mod edit_log;
mod format;
mod imports;
mod interner;
mod line;
pub(crate) mod patch;
mod source;
mod structured;
mod write;

pub(crate) use edit_log::{EditLog, Edits};
pub use format::Format;
pub(crate) use imports::unmet_imports;
pub(crate) use interner::{BlankScope, map_quad};
pub use source::Source;
pub(crate) use write::{Rows, Writer};

/// A string for Graphviz.
pub(crate) fn dot_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// Runs `work` on this thread and on more, up to `threads` in all.
fn in_parallel(threads: usize, work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // The others do the share of a thread that cannot start.
            drop(std::thread::Builder::new().spawn_scoped(scope, &work));
        }
        work();
    });
}

#[cfg(test)]
mod tests;
