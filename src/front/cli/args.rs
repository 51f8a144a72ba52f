//! Commands and options.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use entail::oxrdf::NamedNode;
use entail::{Datatypes, Format, Profile, ResultFormat, RuleLanguage};

use super::cluster::ClusterOptions;
use super::files::ImportOptions;

#[derive(Parser)]
#[command(name = "entail", version, about, max_term_width = 100)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print counts, phase times, the costliest rules and peak memory on stderr
    #[arg(long, global = true, help_heading = "Messages")]
    pub stats: bool,
    /// Print no progress and no warnings
    #[arg(long, short, global = true, help_heading = "Messages")]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print the closure of the files, or of stdin
    #[command(
        visible_alias = "materialise",
        after_help = "\
Examples:
  entail materialize schema.ttl data.nt -o closure.nt
  cat data.nt | entail materialize --profile rdfs-core --inferred-only
  entail materialize --rules family.dlog people.ttl --sorted"
    )]
    Materialize(MaterializeOptions),
    /// Load the files, then read changes on stdin and print the changes to the closure
    #[command(after_help = "\
Input and output are RDF Patch. A bare N-Triples or N-Quads line is an addition.

Examples:
  entail stream schema.ttl < edits.rdfp
  tail -f events.nt | entail stream schema.ttl --inferred-only --output-format ntriples")]
    Stream(StreamOptions),
    /// Is the data consistent? With --entails: does it entail that graph?
    #[command(after_help = "\
The exit status is 0 for yes and 1 for no.

Examples:
  entail check --profile owl-rl ontology.owl data.ttl
  entail check --profile owl-el --follow-imports ontology.ofn
  entail check data.ttl --entails expected.ttl")]
    Check(CheckOptions),
    /// Run the rules of SHACL shapes, and validate the data against them
    #[command(after_help = "\
Without --shapes, the files hold the shapes too. The default profile is none.
The exit status is 0 if the data conforms, 1 if not, and 2 if the shapes cannot be run.

Examples:
  entail validate data/solar.ttl --shapes data/solar-shapes.ttl
  entail validate Brick.ttl building.ttl -o report.ttl")]
    Validate(ValidateOptions),
    /// Print a proof of a triple
    #[command(after_help = "\
The exit status is 1 if there is no proof.

Examples:
  entail explain data/solar.ttl --triple ':Io a :Body'
  entail explain data/solar.ttl --triple ':Io a :Body' --output-format dot | dot -Tsvg > proof.svg")]
    Explain(ExplainOptions),
    /// Run a SPARQL query over the closure
    #[command(after_help = "\
The prefixes of the inputs need no declaration.

Examples:
  entail query data/solar.ttl --query 'SELECT ?body { ?body a :Body }'
  entail query --profile owl-rl ontology.owl data.ttl --query-file report.rq -o report.csv")]
    Query(QueryOptions),
    /// Serve SPARQL, edits, a change feed and the workbench over HTTP
    #[cfg(feature = "server")]
    #[command(after_help = "\
Examples:
  entail serve data/solar.ttl
  entail serve ontology.owl --profile owl-rl --store ./store --reject-inconsistent
  entail serve --store ./store --listen 0.0.0.0:7878 --token-file token.txt")]
    Serve(super::serve::ServeOptions),
    /// Print the loaded rules, or the plan that they compile to
    #[command(after_help = "\
Examples:
  entail rules --profile rdfs-core
  entail rules --rules family.dlog --plan
  entail rules --output-format dot | dot -Tsvg > plan.svg")]
    Rules(RulesOptions),
    /// Print a script that completes entail's commands and options
    #[command(after_help = "Example:\n  source <(entail completions bash)")]
    Completions {
        /// The shell that the script is for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct MaterializeOptions {
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub view: ViewOptions,
    /// [default: by the extension of -o, or else ntriples]
    #[arg(long, value_name = "FORMAT", help_heading = "Output", ignore_case = true)]
    pub output_format: Option<Format>,
    #[command(flatten)]
    pub cluster: ClusterOptions,
}

#[derive(Args)]
pub(super) struct StreamOptions {
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub view: ViewOptions,
    /// The line formats cannot show a retraction, and stop at the first
    #[arg(
        long,
        value_name = "FORMAT",
        default_value = "patch",
        help_heading = "Output",
        ignore_case = true
    )]
    pub output_format: StreamFormat,
    #[command(flatten)]
    pub cluster: ClusterOptions,
}

#[derive(Args)]
pub(super) struct CheckOptions {
    /// A graph whose blank nodes stand for anything
    #[arg(long, value_name = "FILE")]
    pub entails: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub report: ReportOptions,
}

#[derive(Args)]
pub(super) struct ValidateOptions {
    /// Write here instead of stdout
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// An RDF format gives the W3C's report [default: by the extension of -o, or else text]
    #[arg(long, value_name = "FORMAT", value_parser = validation_format_parser(), ignore_case = true)]
    pub output_format: Option<ValidationFormat>,
    #[command(flatten)]
    pub input: InputOptions,
}

#[derive(Args)]
pub(super) struct ExplainOptions {
    /// In Turtle syntax, with the prefixes of the inputs, or as a proof shows it: 'Io Type Body'
    #[arg(long, value_name = "'S P O'")]
    pub triple: String,
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub report: ReportOptions,
}

#[derive(Args)]
pub(super) struct QueryOptions {
    /// The SPARQL query
    #[arg(long, value_name = "TEXT", required_unless_present = "query_file")]
    pub query: Option<String>,
    /// A file that holds the query; - is stdin
    #[arg(long, value_name = "FILE", conflicts_with = "query")]
    pub query_file: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputOptions,
    #[command(flatten)]
    pub selection: SelectionOptions,
    /// Write here instead of stdout
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// [default: by the extension of -o, or else tsv, or ntriples for a graph]
    #[arg(long, value_name = "FORMAT", value_parser = result_format_parser(), ignore_case = true)]
    pub output_format: Option<ResultFormat>,
    /// Give the same bytes on every run, for any number of workers
    #[arg(long)]
    pub sorted: bool,
}

#[derive(Args)]
pub(super) struct RulesOptions {
    /// Data, which is read only for the prefixes that the rules do not declare
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reasoning: ReasoningOptions,
    /// Print the steps that the rules compile to
    #[arg(long, help_heading = "Output")]
    pub plan: bool,
    #[command(flatten)]
    pub report: ReportOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Reasoning")]
pub(super) struct ReasoningOptions {
    /// Built-in rules; may repeat [default: rdfs, or none with --rules or --shapes]
    #[arg(long = "profile", value_name = "NAME", value_parser = profile_parser())]
    pub profiles: Vec<Profile>,
    /// A file of your own rules; may repeat
    #[arg(long = "rules", value_name = "FILE")]
    pub rule_files: Vec<PathBuf>,
    /// A file of SHACL shapes, whose rules run and whose constraints are checked; may repeat
    #[arg(long = "shapes", value_name = "FILE")]
    pub shape_files: Vec<PathBuf>,
    /// The language of the rule files [default: by content and extension]
    #[arg(long, value_name = "LANGUAGE")]
    pub rules_format: Option<RuleLanguage>,
    /// Recognised datatypes: comma-separated IRIs or xsd: and rdf: names, or none [default: all]
    #[arg(long, value_name = "LIST")]
    pub datatypes: Option<Datatypes>,
    /// Worker threads [default: the cores available]
    #[arg(long, value_name = "N")]
    pub workers: Option<usize>,
    /// Stop with an error when the closure passes N triples
    #[arg(long, value_name = "N")]
    pub max_triples: Option<usize>,
    /// Take rules for never-ending once one commit invents N terms [default: a million, and ten for each triple]
    #[arg(long, value_name = "N")]
    pub max_invented: Option<usize>,
    #[command(flatten)]
    pub imports: ImportOptions,
}

#[derive(Args)]
pub(super) struct InputOptions {
    /// RDF or OWL files, or folders of them; - is stdin
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// [default: by content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = input_format_parser(), help_heading = "Input", ignore_case = true)]
    pub input_format: Option<Format>,
    /// Resolve relative IRIs against this [default: each file's own location]
    #[arg(long, value_name = "IRI", value_parser = parse_iri, help_heading = "Input")]
    pub base: Option<NamedNode>,
    /// Warn about bad statements and go on
    #[arg(long, help_heading = "Input")]
    pub skip_invalid: bool,
    #[command(flatten)]
    pub reasoning: ReasoningOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ViewOptions {
    /// Write here instead of stdout. The file appears only when it is complete
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub selection: SelectionOptions,
    /// Print each fact about a sameAs group once, and one sameAs link to each other member
    #[arg(long)]
    pub representatives: bool,
    /// In quad output, put inferred triples in this graph
    #[arg(long, value_name = "IRI", value_parser = parse_iri)]
    pub inferred_graph: Option<NamedNode>,
    /// Give the same bytes on every run, for any number of workers
    #[arg(long)]
    pub sorted: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct SelectionOptions {
    /// Leave out asserted triples
    #[arg(long)]
    pub inferred_only: bool,
    /// Leave out inferences that hold of anything, such as x rdf:type rdfs:Resource
    #[arg(long)]
    pub hide_trivial: bool,
    /// Leave out inferences that name an anonymous class, a restriction or a list's cell
    #[arg(long)]
    pub hide_anonymous: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct ReportOptions {
    /// Write here instead of stdout
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// dot is a drawing for Graphviz
    #[arg(long, value_name = "FORMAT", default_value = "text", ignore_case = true)]
    pub output_format: ReportFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum StreamFormat {
    Patch,
    Ntriples,
    Nquads,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ReportFormat {
    Text,
    Json,
    Dot,
}

#[derive(Clone, Copy)]
pub(super) enum ValidationFormat {
    Text,
    Json,
    Rdf(Format),
}

fn validation_format_parser() -> impl TypedValueParser<Value = ValidationFormat> {
    let graphs = Format::value_variants().iter().filter_map(Format::to_possible_value);
    let names = ["text", "json"].map(PossibleValue::new).into_iter().chain(graphs);
    PossibleValuesParser::new(names).try_map(|name| match name.to_ascii_lowercase().as_str() {
        "text" => Ok(ValidationFormat::Text),
        "json" => Ok(ValidationFormat::Json),
        _ => name.parse().map(ValidationFormat::Rdf),
    })
}

fn input_format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().filter_map(|it| it.to_possible_value()))
        .try_map(|name| name.parse::<Format>())
}

fn profile_parser() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(Profile::all().map(Profile::name))
        .try_map(|name| name.parse::<Profile>())
}

fn result_format_parser() -> impl TypedValueParser<Value = ResultFormat> {
    let graphs = Format::value_variants().iter().filter_map(Format::to_possible_value);
    let tables = ["tsv", "csv", "json", "xml"].map(PossibleValue::new);
    PossibleValuesParser::new(tables.into_iter().chain(graphs))
        .try_map(|name| table_format(&name).map_or_else(|| name.parse().map(ResultFormat::Rdf), Ok))
}

/// From a name or an extension.
pub(super) fn table_format(name: &str) -> Option<ResultFormat> {
    match name.to_ascii_lowercase().as_str() {
        "tsv" => Some(ResultFormat::Tsv),
        "csv" | "txt" => Some(ResultFormat::Csv),
        "json" | "srj" => Some(ResultFormat::Json),
        "xml" | "srx" => Some(ResultFormat::Xml),
        _ => None,
    }
}

fn parse_iri(text: &str) -> Result<NamedNode, entail::oxrdf::IriParseError> {
    NamedNode::new(text.strip_prefix('<').and_then(|iri| iri.strip_suffix('>')).unwrap_or(text))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    const A_YEAR: f64 = 365.0 * 86_400.0;
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    seconds
        .map(|it| Duration::from_secs_f64(it.clamp(0.001, A_YEAR)))
        .ok_or("expected a number above 0")
}
