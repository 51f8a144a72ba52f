//! The HTTP API and the workbench, on a live dataset. `openapi.json` describes every route.

mod access;
mod axioms;
mod browse;
mod call;
mod changes;
mod conditional;
mod connections;
mod data;
mod description;
mod explain;
mod fields;
mod hierarchy;
mod media;
mod metrics;
mod parameters;
mod problem;
mod reading;
mod report;
mod rules;
mod shapes;
mod sparql;
mod spool;
mod unused;
mod upload;
mod workbench;
mod write;

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use entail::Error;
use tokio::sync::{Semaphore, watch};

pub(crate) use access::Access;

use crate::front::live::{Live, STACK_BYTES};
use problem::Problem;
use upload::Upload;

pub(crate) struct Options {
    pub access: Access,
    pub max_body: usize,
    pub query_timeout: Duration,
    pub hides_trivial: bool,
    pub hides_anonymous: bool,
    /// For relative IRIs, where a request gives none.
    pub base: Option<String>,
}

struct App {
    live: Live,
    options: Options,
    metrics: metrics::Metrics,
    trees: browse::Trees,
    unused: unused::Unused,
    /// Each running query may hold much memory.
    query_slots: Arc<Semaphore>,
    is_stopping: watch::Sender<bool>,
}

fn api() -> [(&'static str, MethodRouter<Arc<App>>); 24] {
    [
        ("/sparql", get(sparql::query).post(sparql::query)),
        ("/update", post(sparql::update)),
        (
            "/data",
            get(data::read)
                .put(data::replace)
                .post(data::add)
                .delete(data::delete)
                .patch(data::patch),
        ),
        ("/axioms", post(axioms::add)),
        ("/axioms/delete", post(axioms::delete)),
        ("/undo", post(write::undo)),
        ("/changes", get(changes::subscribe)),
        ("/explain", get(explain::triple)),
        ("/inconsistencies", get(explain::inconsistencies)),
        ("/causes", get(explain::causes)),
        ("/rules", get(rules::read).put(rules::replace)),
        ("/shapes", get(shapes::read).put(shapes::replace)),
        ("/validation", get(shapes::validation)),
        ("/browse/summary", get(browse::summary)),
        ("/browse/graphs", get(browse::graphs)),
        ("/browse/triples", get(browse::triples)),
        ("/browse/labels", get(browse::labels)),
        ("/browse/search", get(browse::search)),
        ("/browse/tree", get(browse::tree)),
        ("/browse/readable", get(browse::readable)),
        ("/browse/class", get(browse::class)),
        ("/browse/costs", get(browse::costs)),
        ("/browse/derived", get(browse::derived)),
        ("/metrics", get(metrics::read)),
    ]
}

/// Runs until SIGINT or SIGTERM.
pub(crate) fn serve(
    listener: std::net::TcpListener,
    live: Live,
    options: Options,
) -> Result<(), Error> {
    const MOST_QUERIES: usize = 16;
    const MOST_THREADS: usize = 128;
    let app = Arc::new(App {
        live,
        options,
        metrics: Default::default(),
        trees: Default::default(),
        unused: Default::default(),
        query_slots: Arc::new(Semaphore::new(MOST_QUERIES)),
        is_stopping: watch::Sender::new(false),
    });
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    runtime.enable_all().thread_stack_size(STACK_BYTES).max_blocking_threads(MOST_THREADS);
    let served = runtime.build().and_then(|runtime| {
        let served = runtime.block_on(accept(listener, Arc::clone(&app)));
        runtime.shutdown_background();
        served
    });
    app.live.stop();
    served.map_err(|error| Error::io("the server", error))
}

async fn accept(listener: std::net::TcpListener, app: Arc<App>) -> std::io::Result<()> {
    /// For requests that are under way when the server is told to stop.
    const GRACE: Duration = Duration::from_secs(5);
    listener.set_nonblocking(true)?;
    let (address, signal) = (listener.local_addr()?, stop_signal()?);
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let router = (api().into_iter())
        .fold(Router::new(), |router, (path, methods)| router.route(path, methods))
        .route("/health", get(metrics::health))
        .merge(workbench::routes())
        .fallback(async || {
            Problem::new(StatusCode::NOT_FOUND, "there is no such route; see /openapi.json")
        })
        .method_not_allowed_fallback(async || {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route has no such method; see /openapi.json",
            )
        })
        .layer(middleware::from_fn_with_state(Arc::clone(&app), around))
        .with_state(Arc::clone(&app));
    let state = app.live.state();
    if let Some(warning) = app.unused.of(&state)["text"].as_str() {
        tracing::warn!("{warning}");
    }
    if let count @ 1.. = state.inconsistencies.len() {
        tracing::warn!("the data is inconsistent in {count} ways; see /inconsistencies");
    }
    if let count @ 1.. = state.snapshot.validation().len() {
        tracing::warn!("the data does not conform; /validation has its results, {count} in all");
    }
    tracing::info!(
        "version {} has {} triples; listening on http://{address}",
        state.version,
        state.triples()
    );
    drop(state);

    let mut is_stopping = app.is_stopping.subscribe();
    let told = async move { drop(is_stopping.wait_for(|it| *it).await) };
    let out_of_grace = async {
        signal.await;
        tracing::info!("stopping");
        app.is_stopping.send_replace(true);
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        () = connections::serve(listener, router, connections::IDLE, told) => {}
        () = out_of_grace => {}
    }
    Ok(())
}

/// Checks who asks, sees that each request gets an answer, and notes what became of it.
async fn around(State(app): State<Arc<App>>, mut request: Request, next: Next) -> Response {
    let (began, method, path) =
        (Instant::now(), request.method().clone(), request.uri().path().to_owned());
    let upload = Upload::take_from(&mut request);
    request.extensions_mut().insert(upload.clone());
    let access = &app.options.access;
    let allowed_origin = access.allowed_origin(request.headers());
    let is_open = path == "/health" || workbench::has(&path);
    let mut response = match access.check(&request, is_open) {
        Err(problem) => problem.into_response(),
        Ok(()) if method == axum::http::Method::OPTIONS && allowed_origin.is_some() => {
            StatusCode::NO_CONTENT.into_response()
        }
        Ok(()) => {
            let is_read = conditional::is_read(&method, &path);
            let condition = is_read.then(|| conditional::condition(request.headers()));
            match (call::caught(next.run(request)).await, condition) {
                (Ok(answer), Some(it)) => conditional::check_read(&it, &method, answer),
                (answer, _) => answer.map_err(Problem::from).into_response(),
            }
        }
    };
    if !upload.discard_rest().await {
        response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    access::add_headers(response.headers_mut(), allowed_origin);
    let status = response.status();
    tracing::debug!("{method} {path}: {}, {:.1?}", status.as_u16(), began.elapsed());
    app.metrics.count_response(status);
    response
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

/// Makes a limit on file size fail the write, as a full disk does, rather than end the process.
pub(crate) fn survive_file_size_limit() -> Result<(), Error> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
        .map_err(|error| Error::io("the server", error))?;
    Ok(())
}

#[cfg(test)]
mod tests;
