//! A request, with its parameters decoded.

use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;

use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, Method, header};
use entail::oxrdf::NamedNode;
use entail::{Budget, Cancellation, Error, Origin, Snapshot, Source, View};

use super::parameters::Parameters;
use super::{App, Problem, Upload};
use crate::front::live;

/// Terms that a query on the server may hold at once, and how many more for each triple of the closure.
const MAX_QUERY_TERMS: (usize, usize) = (20_000_000, 8);
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Call {
    pub app: Arc<App>,
    pub method: Method,
    pub headers: HeaderMap,
    pub parameters: Parameters,
    upload: Upload,
}

impl FromRequest<Arc<App>> for Call {
    type Rejection = Problem;

    async fn from_request(mut request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let shared = request.extensions_mut().remove();
        let upload = shared.unwrap_or_else(|| Upload::take_from(&mut request));
        let (parts, _) = request.into_parts();
        let mut parameters = Parameters::default();
        parameters.decode(parts.uri.query().unwrap_or_default().as_bytes())?;
        Ok(Self {
            app: Arc::clone(app),
            method: parts.method,
            headers: parts.headers,
            parameters,
            upload,
        })
    }
}

impl Call {
    pub async fn body(&self) -> Result<Vec<u8>, Problem> {
        let mut body = self.marked_body().await?;
        if body.starts_with(BYTE_ORDER_MARK) {
            body.drain(..BYTE_ORDER_MARK.len());
        }
        Ok(body)
    }

    /// Errors call it `name`.
    pub async fn text(&self, name: &str) -> Result<String, Problem> {
        Ok(Source::text(name, &self.body().await?).into_string(u64::MAX)?)
    }

    /// In XML, a byte-order mark overrules the declared encoding.
    pub async fn marked_body(&self) -> Result<Vec<u8>, Problem> {
        self.upload.read(self.app.options.max_body).await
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
        let (given, options) = (|name| self.parameters.flag(name), &self.app.options);
        Ok(Selection {
            origin,
            hides_trivial: given("hide-trivial")?.unwrap_or(options.hides_trivial),
            hides_anonymous: given("hide-anonymous")?.unwrap_or(options.hides_anonymous),
        })
    }

    /// With the language that was asked for.
    pub fn snapshot(&self, state: &live::State) -> Result<Snapshot, Problem> {
        Ok(state.snapshot.clone().with_language(self.language()?))
    }

    pub fn is_readable(&self) -> Result<bool, Problem> {
        Ok(self.parameters.flag("readable")?.unwrap_or(false))
    }

    pub fn language(&self) -> Result<&str, Problem> {
        Ok(self.parameters.one("language")?.unwrap_or("en"))
    }

    /// The server's URL, as the client knows it.
    pub fn root(&self) -> String {
        let host = self.headers.get(header::HOST).and_then(|host| host.to_str().ok());
        let root =
            host.and_then(|it| NamedNode::new(format!("http://{}/", it.to_lowercase())).ok());
        root.map_or_else(|| "http://localhost/".to_owned(), NamedNode::into_string)
    }

    /// All routes fall back to one base, so that `<#a>` in a query finds `<#a>` from an update.
    pub fn base(&self) -> Result<String, Problem> {
        Ok(self.given_base()?.unwrap_or_else(|| self.root()))
    }

    pub fn given_base(&self) -> Result<Option<String>, Problem> {
        let asked = self.parameters.one("base").and_then(|_| self.parameters.iris("base"))?.pop();
        Ok(asked.map(NamedNode::into_string).or_else(|| self.app.options.base.clone()))
    }

    /// The work gives up once the second value is dropped, as it is when the client hangs up.
    pub fn budget(&self) -> (Budget, Interest) {
        let terms = MAX_QUERY_TERMS.0 + MAX_QUERY_TERMS.1 * self.app.live.state().triples();
        let interest = Interest(Cancellation::default());
        let budget = Budget::default().with_timeout(self.app.options.query_timeout);
        (budget.with_max_terms(terms).with_cancellation(&interest.0), interest)
    }
}

/// Turns a panic into an error.
pub(super) async fn caught<T>(work: impl Future<Output = T>) -> Result<T, Error> {
    let mut work = pin!(work);
    std::future::poll_fn(|context| match live::caught(|| work.as_mut().poll(context)) {
        Ok(progress) => progress.map(Ok),
        Err(bug) => Poll::Ready(Err(bug)),
    })
    .await
}

/// Runs work that takes a while on a thread of its own.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let done = tokio::task::spawn_blocking(|| live::caught(work)).await;
    done.map_err(|error| Error::Engine(error.to_string()))??
}

pub(super) struct Interest(Cancellation);

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Which triples a request is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Selection {
    pub origin: Origin,
    pub hides_trivial: bool,
    pub hides_anonymous: bool,
}

impl Selection {
    pub const NAMES: [&str; 3] = ["infer", "hide-trivial", "hide-anonymous"];

    pub fn triples(self) -> View {
        let view = View::default().with_origin(self.origin).with_trivial(!self.hides_trivial);
        view.with_anonymous(!self.hides_anonymous)
    }

    /// Asserted data keeps its graphs, so that the changes can be applied to a copy of it.
    pub fn changes(self) -> View {
        self.triples().with_graphs(self.origin == Origin::Asserted)
    }
}
