//! Errors, warnings and statistics, on stderr.

use std::fmt::Display;
use std::io::Write;
use std::time::Instant;

use oxrdf::vocab::rdf;

use crate::term::Prefixes;
use crate::{Change, Error, Inconsistency, SyntaxError};

pub(super) struct Console {
    quiet: bool,
    stats: bool,
    started: Instant,
}

impl Console {
    pub fn new(quiet: bool, stats: bool) -> Self {
        Self { quiet, stats, started: Instant::now() }
    }

    pub fn error(&self, error: &Error) {
        let excerpt = if let Error::Syntax(error) = error { error.excerpt() } else { None };
        let excerpt = excerpt.into_iter().flat_map(str::lines).map(|line| format!("\n  {line}"));
        print(format!("error: {error}{}", excerpt.collect::<String>()));
    }

    pub fn note(&self, message: impl Display) {
        if !self.quiet {
            print(message.to_string());
        }
    }

    pub fn warn(&self, message: impl Display) {
        self.note(format_args!("warning: {message}"));
    }

    pub fn inconsistent(&self, inconsistency: &Inconsistency, prefixes: &Prefixes) {
        self.warn(format_args!("inconsistent: {}", inconsistency.show(prefixes)));
    }

    pub fn malformed_lists(&self, change: &Change, prefixes: &Prefixes) {
        for triple in
            change.news.malformed_lists.iter().filter(|it| it.terms()[2] != rdf::NIL.into())
        {
            self.warn(format_args!(
                "malformed list in {}: it does not reach rdf:nil through cells that each have an \
                 rdf:first and an rdf:rest, so the axiom has no effect",
                triple.show(prefixes)
            ));
        }
    }

    pub fn skipped(&self, error: &SyntaxError) {
        self.warn(format_args!("{error}; skipped"));
    }

    /// `value` is worked out only if statistics were asked for.
    pub fn stat<T: Display>(&self, name: &str, value: impl FnOnce() -> T) {
        if self.stats {
            print(format!("{name:<18}{}", value()));
        }
    }

    pub fn timed<T>(&self, phase: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.stat(phase, || seconds_since(start));
        result
    }

    pub fn final_stats(&self) {
        self.stat("total time", || seconds_since(self.started));
        self.stat("peak memory", || peak_memory().unwrap_or_else(|| "unknown".to_owned()));
    }
}

/// Unlike `eprintln!`, this does not panic when stderr is closed.
fn print(message: String) {
    drop(std::io::stderr().write_all((message + "\n").as_bytes()));
}

fn seconds_since(start: Instant) -> String {
    format!("{:.3} s", start.elapsed().as_secs_f64())
}

fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = line.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(format!("{} MiB", kibibytes / 1024))
}
