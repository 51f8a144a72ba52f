//! A request, with its parameters decoded.

use std::io::Read;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, Method, StatusCode, header};
use futures_util::StreamExt;
use oxrdf::NamedNode;

use super::{App, Problem};
use crate::Error;
use crate::limits::MAX_QUERY_TERMS;
use crate::query::Budget;
use crate::reasoner::{Graphs, Origin, Trivial, View};
use crate::term::TermId;

pub(super) struct Call {
    pub app: Arc<App>,
    pub method: Method,
    pub headers: HeaderMap,
    pub parameters: Parameters,
    body: Body,
}

impl FromRequest<Arc<App>> for Call {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let (parts, body) = request.into_parts();
        let mut parameters = Parameters(Vec::new());
        parameters.decode(parts.uri.query().unwrap_or_default().as_bytes())?;
        Ok(Self {
            app: Arc::clone(app),
            method: parts.method,
            headers: parts.headers,
            parameters,
            body,
        })
    }
}

impl Call {
    /// Unpacked, and in UTF-8 if it was in UTF-16.
    pub async fn body(&mut self) -> Result<Vec<u8>, Problem> {
        const SILENCE: Duration = Duration::from_secs(60);
        const DRAINING: Duration = Duration::from_secs(5);
        let limit = self.app.options.max_body;
        let too_large = move || {
            let message =
                format!("the body has more than {limit} bytes, the limit set by --max-body");
            Problem::new(StatusCode::PAYLOAD_TOO_LARGE, message)
        };
        let declared =
            self.headers.get(header::CONTENT_LENGTH).and_then(|it| it.to_str().ok()?.parse().ok());
        let is_declared_too_large = declared.is_some_and(|length: usize| length > limit);
        if is_declared_too_large && self.headers.contains_key(header::EXPECT) {
            return Err(too_large());
        }
        let (mut chunks, mut bytes) =
            (std::mem::take(&mut self.body).into_data_stream(), Vec::new());
        while !is_declared_too_large && bytes.len() <= limit {
            match tokio::time::timeout(SILENCE, chunks.next()).await {
                Ok(Some(Ok(chunk))) => bytes.extend_from_slice(&chunk),
                Ok(Some(Err(error))) => {
                    return Err(Problem::bad_request(format!("the body broke off: {error}")));
                }
                Err(_) => {
                    return Err(Problem::new(
                        StatusCode::REQUEST_TIMEOUT,
                        "the body stopped coming",
                    ));
                }
                Ok(None) => {
                    let unpacked = tokio::task::block_in_place(|| unpack(&bytes, limit))?;
                    return if unpacked.len() > limit { Err(too_large()) } else { Ok(unpacked) };
                }
            }
        }
        // A client that is cut off while it sends never sees the answer.
        drop(
            tokio::time::timeout(DRAINING, async {
                while let Some(Ok(_)) = chunks.next().await {}
            })
            .await,
        );
        Err(too_large())
    }

    pub fn selection(&self) -> Result<Selection, Problem> {
        self.selection_or(Origin::Any)
    }

    pub fn selection_or(&self, default: Origin) -> Result<Selection, Problem> {
        let origin = match self.parameters.one("infer")? {
            None => default,
            Some("true") => Origin::Any,
            Some("false") => Origin::Asserted,
            Some("only") => Origin::Inferred,
            Some(_) => return Err(Problem::bad_request("infer is true, false or only")),
        };
        let hides_trivial =
            self.parameters.flag("hide-trivial")?.unwrap_or(self.app.options.hides_trivial);
        Ok(Selection { origin, hides_trivial })
    }

    pub fn base(&self) -> Result<Option<String>, Problem> {
        Ok(self.parameters.iri("base")?.map(NamedNode::into_string).or(self
            .app
            .options
            .base
            .clone()))
    }

    /// The work gives up once the second value is dropped, as it is when the client hangs up.
    pub fn budget(&self) -> (Budget, Interest) {
        let terms = MAX_QUERY_TERMS.0 + MAX_QUERY_TERMS.1 * self.app.live.state().triples;
        let budget = Budget {
            time: Some(self.app.options.query_timeout),
            terms: Some(terms),
            ..Budget::default()
        };
        let interest = Interest(Arc::clone(&budget.is_abandoned));
        (budget, interest)
    }
}

fn unpack(bytes: &[u8], limit: usize) -> Result<Vec<u8>, Problem> {
    let mut plain = Vec::with_capacity(bytes.len());
    crate::io::decoded(bytes)
        .and_then(|reader| reader.take((limit as u64).saturating_add(1)).read_to_end(&mut plain))
        .map_err(|error| Problem::bad_request(format!("the body cannot be read: {error}")))?;
    Ok(plain)
}

/// Runs work that takes a while on a thread of its own.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Error::Engine(error.to_string()))?
}

pub(super) struct Interest(Arc<AtomicBool>);

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Which triples a request is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Selection {
    pub origin: Origin,
    pub hides_trivial: bool,
}

impl Selection {
    pub const NAMES: [&str; 2] = ["infer", "hide-trivial"];

    pub fn triples(self, trivial: &Arc<Trivial>) -> View {
        View {
            origin: self.origin,
            hidden: self.hides_trivial.then(|| Arc::clone(trivial)),
            graphs: Graphs::Merged,
        }
    }

    /// Asserted data keeps its graphs, so that the changes can be applied to a copy of it.
    pub fn changes(self, trivial: &Arc<Trivial>) -> View {
        let graphs = if self.origin == Origin::Asserted {
            Graphs::Kept(TermId::NONE)
        } else {
            Graphs::Merged
        };
        View { graphs, ..self.triples(trivial) }
    }
}

pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Refuses bad UTF-8, where the usual decoders would put U+FFFD in its place.
    pub fn decode(&mut self, form: &[u8]) -> Result<(), Problem> {
        let decode = |text: &[u8]| {
            let spaced: Vec<u8> =
                text.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
            let decoded = percent_encoding::percent_decode(&spaced).decode_utf8();
            decoded
                .map(String::from)
                .map_err(|_| Problem::bad_request("a parameter is not valid UTF-8"))
        };
        for pair in form.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
            let mut parts = pair.splitn(2, |&byte| byte == b'=');
            let mut part = || decode(parts.next().unwrap_or_default());
            self.0.push((part()?, part()?));
        }
        Ok(())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |pair| pair.0 == name).map(|pair| pair.1.as_str())
    }

    pub fn one<'a>(&'a self, name: &str) -> Result<Option<&'a str>, Problem> {
        let mut values = self.all(name);
        match (values.next(), values.next()) {
            (first, None) => Ok(first),
            _ => Err(Problem::bad_request(format!("the parameter {name} is given twice"))),
        }
    }

    pub fn required<'a>(&'a self, name: &str) -> Result<&'a str, Problem> {
        self.one(name)?
            .ok_or_else(|| Problem::bad_request(format!("the parameter {name} is missing")))
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>, Problem> {
        match self.one(name)? {
            Some("") => Ok(Some(true)),
            _ => self.parsed(name, "true or false"),
        }
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>, Problem> {
        self.parsed(name, "a whole number")
    }

    fn parsed<T: FromStr>(&self, name: &str, kind: &str) -> Result<Option<T>, Problem> {
        let parsed = self.one(name)?.map(str::parse).transpose();
        parsed.map_err(|_| Problem::bad_request(format!("the parameter {name} must be {kind}")))
    }

    pub fn iri(&self, name: &str) -> Result<Option<NamedNode>, Problem> {
        self.one(name).and_then(|_| Ok(self.iris(name)?.pop()))
    }

    pub fn iris(&self, name: &str) -> Result<Vec<NamedNode>, Problem> {
        let iris = self.all(name).map(NamedNode::new).collect::<Result<_, _>>();
        iris.map_err(|error| {
            Problem::bad_request(format!("the parameter {name} is not an absolute IRI: {error}"))
        })
    }

    /// How many items to skip, and how many to give.
    pub fn page(&self, default_limit: usize) -> Result<(usize, usize), Problem> {
        const LARGEST_PAGE: usize = 10_000;
        match self.number("limit")?.unwrap_or(default_limit) {
            limit @ ..=LARGEST_PAGE => Ok((self.number("offset")?.unwrap_or(0), limit)),
            _ => {
                Err(Problem::bad_request(format!("the parameter limit is at most {LARGEST_PAGE}")))
            }
        }
    }

    pub fn refuse_others(&self, known: &[&str]) -> Result<(), Problem> {
        let Some((name, _)) = self.0.iter().find(|pair| !known.contains(&pair.0.as_str())) else {
            return Ok(());
        };
        let name: String = name.chars().take(40).collect();
        Err(Problem::bad_request(format!(
            "unknown parameter '{name}'; this write takes {}",
            known.join(", ")
        )))
    }
}
