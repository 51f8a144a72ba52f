//! `--hosts` and `--process`: joining the others.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use entail::{Cluster, Error, Membership, ReasonerBuilder};

use super::args::{InputOptions, ViewOptions, parse_seconds};
use super::output::is_replaced;
use crate::front::advice::advised;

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
        work: impl FnOnce(ReasonerBuilder, &Cluster, Option<PathBuf>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (Some(hosts), Some(index)) = (&self.hosts, self.process) else {
            return work(builder, &Cluster::default(), view.output.clone());
        };
        let InputOptions { files, input_format, base, skip_invalid, reasoning } = input;
        let follows_imports = reasoning.imports.found.catalog.is_some();
        let ViewOptions { selection, inferred_graph, sorted, .. } = view;
        let shown = (selection.view(), inferred_graph, sorted);
        let membership = Membership::new(hosts, index)
            .with_timeout(self.peer_timeout)
            .with_agreement("command or output format", &job)
            .with_agreement("number of files", &files.len().to_string())
            .with_agreement(
                "input options",
                &format!("{:?}", (input_format, base, skip_invalid, follows_imports)),
            )
            .with_agreement("output options", &format!("{shown:?}"));
        let cluster = Cluster::join(membership, &builder)?;
        let output = view.output.as_ref().map(|path| match path.to_str() {
            Some(name) => name.replace("{process}", &index.to_string()).into(),
            None => path.clone(),
        });
        work(builder.with_cluster(&cluster), &cluster, output)
            .inspect_err(|error| cluster.abort(&advised(error)))
    }
}

/// Processes that share a file system would overwrite each other's share of the closure.
pub(super) fn refuse_shared_output(output: Option<&Path>, cluster: &Cluster) -> Result<(), Error> {
    let run = cluster.exchange(rand::random::<u64>())[0];
    let path = output.filter(|path| cluster.size() > 1 && is_replaced(path));
    let claim = path.map(|path| {
        let mut name = DefaultHasher::new();
        path.file_name().hash(&mut name);
        path.with_file_name(format!(".entail-{run}-{}", name.finish()))
    });
    let created = claim.as_ref().map(File::create_new);
    let is_shared =
        matches!(&created, Some(Err(error)) if error.kind() == std::io::ErrorKind::AlreadyExists);
    let is_any_shared = cluster.exchange(is_shared).contains(&true);
    drop(claim.filter(|_| matches!(created, Some(Ok(_)))).map(std::fs::remove_file));
    cluster.exchange(());
    let message = "several processes would write the same file; put {process} in the name of -o";
    if is_any_shared { Err(Error::Invalid(message.to_owned())) } else { Ok(()) }
}
