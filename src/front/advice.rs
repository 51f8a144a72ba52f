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

pub(crate) fn advised_warning(warning: &Warning, prefixes: &Prefixes) -> String {
    let advice = if matches!(warning, Warning::UnrunRules { .. }) { " (--shapes)" } else { "" };
    format!("{}{advice}", warning.show(prefixes))
}
