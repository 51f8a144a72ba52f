//! `--hosts` and `--process`: joining the others, and dividing the files.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::args::{InputOptions, ViewOptions, parse_seconds};
use super::load::is_stdio;
use super::output::is_replaced;
use crate::cluster::{Cluster, Hosts, Membership};
use crate::io::{BlankScope, Share};
use crate::term::function::digest;
use crate::{Error, ReasonerBuilder};

#[derive(Args)]
#[command(next_help_heading = "Several processes")]
pub(super) struct ClusterOptions {
    /// Run as one of several processes. The file has a host:port for each, one a line
    #[arg(long, value_name = "FILE", requires = "process")]
    hosts: Option<PathBuf>,
    /// This process's line in the hosts file, from 0. It replaces {process} in the name of -o
    #[arg(long, value_name = "I", requires = "hosts")]
    process: Option<usize>,
    /// How long another process may be missing or silent
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = parse_seconds, requires = "hosts")]
    peer_timeout: Duration,
}

impl ClusterOptions {
    /// Runs `work` on every process, and tells the others if it fails here.
    /// `job` names the command and its output format.
    pub fn run<T>(
        &self,
        job: String,
        (input, view): (&InputOptions, &ViewOptions),
        builder: ReasonerBuilder,
        work: impl FnOnce(ReasonerBuilder, Option<PathBuf>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (Some(hosts), Some(index)) = (&self.hosts, self.process) else {
            return work(builder, view.output.clone());
        };
        let hosts = Hosts::read(hosts)?;
        if index >= hosts.len() {
            let last = hosts.len() - 1;
            return Err(Error::Invalid(format!(
                "--process is {index}, but the hosts file lists processes 0 to {last}"
            )));
        }
        let InputOptions { files, input_format, base, skip_invalid, reasoning } = input;
        let ViewOptions { selection, representatives, inferred_graph, sorted, .. } = view;
        let short = |text: String| format!("digest {}", &digest(&text)[..12]);
        let terms = vec![
            ("command or output format", job),
            ("rules", short(builder.all_rules()?.to_string())),
            ("--datatypes", short(reasoning.datatypes.unwrap_or_default().to_list())),
            ("--workers", builder.workers()?.to_string()),
            ("limits", short(format!("{:?}", (reasoning.max_triples, reasoning.max_invented)))),
            ("number of files", files.len().to_string()),
            ("input options", short(format!("{:?}", (input_format, base, skip_invalid)))),
            (
                "output options",
                short(format!(
                    "{:?}",
                    (
                        selection.inferred_only,
                        selection.hide_trivial,
                        representatives,
                        inferred_graph,
                        sorted
                    )
                )),
            ),
        ];
        let cluster = Cluster::join(
            &Membership { hosts, index, timeout: self.peer_timeout, terms },
            end_process,
        )?;
        let output = view.output.as_ref().map(|path| match path.to_str() {
            Some(name) => name.replace("{process}", &index.to_string()).into(),
            None => path.clone(),
        });
        work(builder.with_cluster(cluster.clone()), output)
            .inspect_err(|error| cluster.abort(&error.to_string()))
    }
}

fn end_process(cause: &str) -> ! {
    drop(writeln!(std::io::stderr(), "error: {cause}"));
    std::process::exit(2)
}

/// For each file, what this process reads of it, if anything. A file is divided among the processes
/// that can see it. A small one goes whole to one of them, and a pipe to the first process.
pub(super) fn shares(files: &[PathBuf], cluster: &Cluster) -> Result<Vec<Option<Share>>, Error> {
    const LEAST_PARTS: u64 = 8;
    let size = |path: &PathBuf| {
        path.metadata().ok().filter(|it| it.is_file() && !is_stdio(path)).map(|it| it.len())
    };
    let sizes = cluster.exchange(files.iter().map(size).collect::<Vec<_>>());
    let seen_by = |file: usize| {
        sizes.iter().enumerate().filter_map(move |(process, it)| Some((process, it[file]?)))
    };
    let total: u64 = (0..files.len()).filter_map(|file| Some(seen_by(file).next()?.1)).sum();
    let shares = files.iter().enumerate().map(|(file, path)| {
        let (readers, sizes): (Vec<usize>, Vec<u64>) = seen_by(file).unzip();
        let Some(&size) = sizes.first() else {
            return Ok(cluster.is_first().then_some(Share::ALL));
        };
        if sizes.iter().any(|&other| other != size) {
            return Err(Error::Invalid(format!(
                "{} is not the same file for all processes: its sizes are {sizes:?}",
                path.display()
            )));
        }
        let (count, is_small) =
            (readers.len(), size * LEAST_PARTS * (readers.len() as u64) < total);
        let index =
            readers.iter().position(|&it| it == cluster.index()).map(|at| (at + file) % count);
        Ok(index.and_then(|index| {
            if is_small { (index == 0).then_some(Share::ALL) } else { Some(Share { index, count }) }
        }))
    });
    shares.collect()
}

/// Processes that share a file system would overwrite each other's share of the closure.
pub(super) fn refuse_shared_output(output: Option<&Path>, cluster: &Cluster) -> Result<(), Error> {
    let run = cluster.exchange(BlankScope::unused_number())[0];
    let path = output.filter(|path| cluster.size() > 1 && is_replaced(path));
    let claim = path.map(|path| {
        let name = digest(&path.file_name().unwrap_or_default().to_string_lossy());
        path.with_file_name(format!(".entail-{run}-{name}"))
    });
    let created = claim.as_ref().map(File::create_new);
    let is_shared =
        matches!(&created, Some(Err(error)) if error.kind() == std::io::ErrorKind::AlreadyExists);
    let is_any_shared = cluster.exchange(is_shared).contains(&true);
    drop(claim.filter(|_| matches!(created, Some(Ok(_)))).map(std::fs::remove_file));
    cluster.meet();
    let message = "several processes would write the same file; put {process} in the name of -o";
    if is_any_shared { Err(Error::Invalid(message.to_owned())) } else { Ok(()) }
}
