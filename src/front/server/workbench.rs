//! The files that are compiled in: the workbench, and the description of the API.

use std::sync::Arc;

use axum::Router;
use axum::routing::get;

use super::{App, media};

macro_rules! files {
    ($($name:literal)*) => {
        &[
            ("/", include_str!("../workbench/index.html")),
            ("/openapi.json", include_str!("openapi.json")),
            ("/workbench/sample.ttl", include_str!("../../../data/solar.ttl")),
            $((concat!("/workbench/", $name), include_str!(concat!("../workbench/", $name)))),*
        ]
    };
}

/// Each with its path.
const FILES: &[(&str, &str)] = files![
    "app.js" "icon.svg"
    "core/api.js" "core/dom.js" "core/feed.js" "core/readings.js" "core/router.js" "core/session.js"
    "core/captions.js" "core/caret.js" "core/links.js"
    "core/suggestions.js" "core/syntax.js" "core/terms.js" "core/writes.js"
    "parts/colours.js" "parts/completion.js" "parts/listbox.js" "parts/neighbours.js"
    "parts/neighbours/column.js" "parts/neighbours/drawing.js" "parts/neighbours/keys.js"
    "parts/neighbours/layout.js" "parts/neighbours/model.js" "parts/neighbours/text.js"
    "parts/neighbours/viewport.js"
    "parts/change.js" "parts/dialog.js" "parts/download.js" "parts/editor.js" "parts/files.js" "parts/header.js"
    "parts/ignored.js" "parts/paged.js" "parts/preview.js" "parts/proof.js" "parts/results.js" "parts/shapes.js"
    "parts/class.js" "parts/counted.js" "parts/inconsistencies.js" "parts/manchester.js"
    "parts/phrase.js" "parts/rules.js"
    "parts/toast.js" "parts/tree.js" "parts/triples.js"
    "views/activity.js" "views/browse.js" "views/derived.js" "views/edit.js" "views/graph.js"
    "views/problems.js" "views/query.js" "views/resource.js" "views/rules.js" "views/search.js" "views/why.js"
    "styles/base.css" "styles/editor.css" "styles/layout.css" "styles/neighbours.css" "styles/parts.css"
    "styles/owl.css"
];

pub(super) fn has(path: &str) -> bool {
    FILES.iter().any(|file| file.0 == path)
}

pub(super) fn routes() -> Router<Arc<App>> {
    FILES.iter().fold(Router::new(), |router, &(path, text)| {
        let media_type = match path.rsplit('.').next() {
            Some("js") => "text/javascript",
            Some("css") => "text/css",
            Some("svg") => "image/svg+xml",
            Some("ttl") => "text/turtle",
            Some("json") => media::JSON,
            _ => "text/html",
        };
        router.route(path, get(move || async move { media::response(None, media_type, text) }))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_import_is_served() {
        let imports = regex::Regex::new(r#"(?m)^(?:import |\} from )[^"]*"([^"]+)";$"#).unwrap();
        let mut count = 0;
        for (path, text) in super::FILES {
            let base = oxiri::Iri::parse(format!("http://host{path}")).unwrap();
            for import in imports.captures_iter(text) {
                assert!(
                    super::has(base.resolve(&import[1]).unwrap().path()),
                    "{} in {path}",
                    &import[1]
                );
                count += 1;
            }
        }
        assert!(count > 50);
    }
}
