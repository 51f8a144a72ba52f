//! The library's errors and warnings, with the option or the route that a user of the command would turn to.

use entail::{Error, Limit, Prefixes, Refusal, Warning};

pub(crate) fn advised(error: &Error) -> String {
    let advice = match (error.limit(), error) {
        (Some(Limit::Triples | Limit::Derivations), _) => " (--max-triples)",
        (Some(Limit::Invented), _) => " (--max-invented)",
        (Some(Limit::Time), _) => " (--query-timeout)",
        (Some(Limit::PeerTimeout), _) => " (--peer-timeout)",
        (_, Error::Refused { refusal: Refusal::Load, .. }) => "; send the document to /data",
        (_, Error::Refused { refusal: Refusal::OtherGraph, .. }) => {
            "; to keep its graphs, POST it to /data without naming one"
        }
        _ => "",
    };
    format!("{error}{advice}")
}

/// `for_shapes` is how this user would give shapes.
pub(crate) fn advised_warning(warning: &Warning, prefixes: &Prefixes, for_shapes: &str) -> String {
    match warning {
        Warning::UnrunRules { .. } => format!("{} ({for_shapes})", warning.show(prefixes)),
        _ => warning.show(prefixes),
    }
}
