//! `entail query`: SPARQL over the closure.

use entail::{Cluster, Error, Format, Parser, ResultFormat, Source};

use super::Answer;
use super::args::{QueryOptions, table_format};
use super::console::Console;
use super::load::is_stdio;
use super::output::Output;

const MAX_QUERY_BYTES: u64 = 64 << 20;

pub(super) fn run(options: &QueryOptions, console: &Console) -> Result<Answer, Error> {
    let QueryOptions { input, query_file, output, .. } = options;
    let files = input.files_or_stdin();
    if query_file.as_deref().is_some_and(is_stdio) && files.iter().any(|it| is_stdio(it)) {
        return Err(Error::Invalid("the data and --query-file cannot both be stdin".into()));
    }
    let (name, base, text) = match query_file.as_deref() {
        Some(path) => {
            let source = input.source(path);
            // On stdin, relative IRIs start from the working directory.
            let base = source.base_iri().or_else(|| Source::file(path).base_iri());
            (source.name().to_owned(), base, source.into_string(MAX_QUERY_BYTES)?)
        }
        None => {
            let base = input.base.clone().map(|it| it.into_string());
            ("--query".to_owned(), base, options.query.clone().unwrap_or_default())
        }
    };

    let mut reasoner = input.builder(console)?.with_single_commit().build()?;
    let mut output = Output::open(output.as_deref())?;
    input.load(&files, &Cluster::default(), &mut reasoner, console)?;
    console.problems(&reasoner);
    let view = options.selection.view().with_sorting(options.sorted);
    let snapshot = console.timed("indexing", || reasoner.snapshot())?.with_view(view);
    console.end_progress();

    console.timed("querying", || {
        let parser =
            Parser::new(snapshot.prefixes()).with_name(&name).with_base_iri(base.as_deref());
        let query = parser.query(&text)?;
        output.write_with(|out| {
            snapshot.write_query(&query, options.format(query.gives_graph()), out)
        })
    })?;
    output.finish()?;
    console.final_stats();
    Ok(Answer::Yes)
}

impl QueryOptions {
    fn format(&self, gives_graph: bool) -> ResultFormat {
        let by_extension = || match gives_graph {
            true => Format::from_path(self.output.as_ref()?).map(ResultFormat::Rdf),
            false => table_format(self.output.as_ref()?.extension()?.to_str()?),
        };
        match (self.output_format.or_else(by_extension), gives_graph) {
            (Some(ResultFormat::Json), true) => ResultFormat::Rdf(Format::JsonLd),
            (Some(ResultFormat::Xml), true) => ResultFormat::Rdf(Format::RdfXml),
            (Some(format), _) => format,
            (None, true) => ResultFormat::Rdf(Format::NTriples),
            (None, false) => ResultFormat::Tsv,
        }
    }
}
