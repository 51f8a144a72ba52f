//! `entail serve`: its options, and its start.

use std::io::Read;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use entail::{Cluster, Error, Source};
use tracing::Level;

use super::Answer;
use super::args::{InputOptions, parse_seconds};
use super::console::Console;
use crate::front::live::{Given, Live, Rejects, RuleDocument, ShapesDocument, Start};
use crate::front::server::{self, Access, Options};

const TOKEN_VARIABLE: &str = "ENTAIL_TOKEN";

#[derive(Args)]
pub(super) struct ServeOptions {
    /// Keep the data, the rules and the shapes in this folder [default: in memory only]
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Port 0 takes a free one. An address that is not loopback needs a token or --no-auth
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7878")]
    listen: String,
    /// Refuse a write that adds an inconsistency
    #[arg(long)]
    reject_inconsistent: bool,
    /// Refuse a write that adds a violation of the shapes
    #[arg(long)]
    reject_invalid: bool,
    /// Leave out trivial inferences, unless a request says hide-trivial=false
    #[arg(long)]
    hide_trivial: bool,
    /// Leave out inferences about anonymous classes, unless a request says hide-anonymous=false
    #[arg(long)]
    hide_anonymous: bool,
    /// Log each request
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    safety: SafetyOptions,
    #[command(flatten)]
    pub input: InputOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Safety")]
struct SafetyOptions {
    /// Refuse all writes
    #[arg(long)]
    read_only: bool,
    /// Require this file's content as a bearer token [default: $ENTAIL_TOKEN, if set]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Let anyone who can reach the address read and write
    #[arg(long, conflicts_with = "token_file")]
    no_auth: bool,
    /// Let pages from this origin use the API, given as scheme://host:port; may repeat
    #[arg(long, value_name = "ORIGIN", value_parser = parse_origin)]
    cors_origin: Vec<String>,
    /// Without a token, answer to this name as well as to localhost and IP addresses; may repeat
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// The largest request body, once unpacked
    #[arg(long, value_name = "BYTES", default_value_t = 64 << 20)]
    max_body: usize,
    /// The longest that a query, a WHERE or a proof may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    query_timeout: Duration,
}

pub(super) fn run(options: &ServeOptions, console: &Console) -> Result<Answer, Error> {
    let ServeOptions { input, safety, .. } = options;
    let level = if options.verbose { Level::DEBUG } else { Level::INFO };
    let logs = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    logs.with_max_level(if console.quiet { Level::ERROR } else { level }).init();

    let token = safety.token()?;
    let listener = listen(&options.listen, token.is_some() || safety.no_auth)?;
    server::survive_file_size_limit()?;
    let reasoning = &input.reasoning;
    let stored =
        |prefix: &str, of_files| Live::namespace(options.store.as_deref(), prefix, of_files);
    let declared =
        if input.files.len() > 1 { reasoning.imports.found.prefixes.read()? } else { &[] };
    let rules = (reasoning.rule_files.iter())
        .map(|path| RuleDocument::from_file(path, &reasoning.read_rules(path, &stored, console)?));
    let start = Start {
        store: options.store.clone(),
        files: input.files.clone(),
        prefixes: declared.iter().map(|it| it.1.clone()).collect(),
        given: Given {
            profiles: reasoning.profiles.clone(),
            default_profiles: reasoning.profiles(),
            datatypes: reasoning.datatypes,
            rules: rules.collect::<Result<_, _>>()?,
            shapes: reasoning
                .shape_files
                .iter()
                .map(|path| read_shapes(path, input))
                .collect::<Result<_, _>>()?,
        },
        builder: reasoning.builder_without_rules(console),
        rejects: Rejects {
            inconsistent: options.reject_inconsistent,
            invalid: options.reject_invalid,
        },
    };
    let live = Live::start(start, |files, reasoner, commit| {
        input.load_with(files, &Cluster::default(), reasoner, console, commit).map(drop)
    })?;
    if options.reject_invalid && live.state().settings.shapes.is_empty() {
        console.warn("--reject-invalid refuses nothing until there are shapes");
    }
    console.final_stats();
    let options = Options {
        access: Access {
            token,
            origins: safety.cors_origin.clone(),
            hosts: safety.allow_host.clone(),
            is_read_only: safety.read_only,
        },
        max_body: safety.max_body,
        query_timeout: safety.query_timeout,
        hides_trivial: options.hide_trivial,
        hides_anonymous: options.hide_anonymous,
        base: input.base.as_ref().map(|base| base.as_str().to_owned()),
    };
    server::serve(listener, live, options).map(|()| Answer::Yes)
}

fn read_shapes(path: &Path, input: &InputOptions) -> Result<ShapesDocument, Error> {
    let (source, mut text) = (input.source(path), Vec::new());
    let base = source.base_iri().or_else(|| Source::file(path).base_iri()).unwrap_or_default();
    let read = source.into_reader()?.read_to_end(&mut text);
    read.map_err(|error| Error::io(path.display(), error))?;
    ShapesDocument::new(&path.file_name().unwrap_or_default().to_string_lossy(), &text, None, &base)
}

impl SafetyOptions {
    fn token(&self) -> Result<Option<String>, Error> {
        let (name, text) = match (&self.token_file, std::env::var_os(TOKEN_VARIABLE)) {
            (Some(path), _) => {
                (path.display().to_string(), Source::file(path).into_string(1 << 12)?)
            }
            (None, Some(value)) if !self.no_auth => {
                (TOKEN_VARIABLE.to_owned(), value.to_string_lossy().into())
            }
            (None, _) => return Ok(None),
        };
        let token = text.trim();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::Invalid(format!("{name}: a token is one word of printable ASCII")));
        }
        Ok(Some(token.to_owned()))
    }
}

fn listen(address: &str, may_be_public: bool) -> Result<TcpListener, Error> {
    let failed = |error| Error::io(format_args!("--listen {address}"), error);
    let resolved: Vec<SocketAddr> = address.to_socket_addrs().map_err(failed)?.collect();
    if !may_be_public && resolved.iter().any(|it| !it.ip().to_canonical().is_loopback()) {
        return Err(Error::Invalid(format!(
            "other machines can reach {address}; give a token with --token-file or {TOKEN_VARIABLE}, or pass --no-auth"
        )));
    }
    TcpListener::bind(&resolved[..]).map_err(failed)
}

fn parse_origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim_end_matches('/').to_ascii_lowercase();
    let is_origin = origin
        .split_once("://")
        .is_some_and(|(_, host)| !host.is_empty() && !host.contains(['/', '*']));
    if is_origin {
        Ok(origin)
    } else {
        Err("expected a scheme and a host, such as https://editor.example:8443")
    }
}
