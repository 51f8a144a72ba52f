//! The examples in the docs and the samples in `data/`.

use entail::{Profile, Reasoner, Rules, Source};

use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The code blocks of a page that are marked with one of these languages.
fn blocks(page: &str, languages: &[&str]) -> Vec<String> {
    let text = std::fs::read_to_string(format!("{ROOT}/{page}")).unwrap();
    let all = text.split("```").skip(1).step_by(2).filter_map(|it| it.split_once('\n'));
    all.filter(|it| languages.contains(&it.0)).map(|it| it.1.to_owned()).collect()
}

#[test]
fn the_examples_of_rules_load() {
    let examples = blocks("docs/rules.md", &["datalog", "jena", "n3", "sparql", "yaml"]);
    assert!(examples.len() > 4);
    for example in examples {
        Reasoner::builder().with_rules(Rules::parse(&example).expect(&example)).build().unwrap();
    }
}

#[test]
fn the_example_of_a_frame_is_read() {
    let mut reasoner = with_profile(Profile::None);
    let mut transaction = reasoner.transaction();
    transaction.load(Source::file(format!("{ROOT}/data/solar.ttl"))).unwrap();
    let text = blocks("docs/proofs.md", &["manchester"]).concat();
    assert_eq!(
        transaction.snapshot().unwrap().renderer().parse_axioms("frame", &text).unwrap().len(),
        13
    );
}

#[test]
fn the_examples_of_shapes_load() {
    let examples = blocks("docs/shacl.md", &["turtle"]);
    assert!(!examples.is_empty());
    assert!(examples.iter().all(|text| crate::shacl::shapes(text).warnings().is_empty()));
}

/// Each command after `$ `, with the output that follows it.
#[cfg(all(feature = "server", unix))]
fn commands(block: &str) -> Vec<(String, String)> {
    let split =
        regex::Regex::new(r"(?s)^((?:[^\n]*\\\n)*(?:[^\n]*<<'EOF'.*?\nEOF|[^\n]*)\n)(.*)").unwrap();
    let all = block.strip_prefix("$ ").expect(block).split_inclusive("\n$ ");
    let pairs = all.map(|it| split.captures(it.trim_end_matches("$ ")).unwrap().extract().1);
    pairs.map(|[command, output]| (command.to_owned(), output.to_owned())).collect()
}

/// A page's `console` blocks run in one folder. One that runs `entail serve` gets a port of its own.
#[test]
#[cfg(all(feature = "server", unix))]
fn each_command_prints_what_its_page_shows() {
    use std::path::Path;

    let programs = Path::new(env!("CARGO_BIN_EXE_entail")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let names = Path::new(ROOT).join("docs").read_dir().unwrap().map(|it| it.unwrap().file_name());
    let pages = names.map(|it| format!("docs/{}", it.display())).filter(|it| it.ends_with(".md"));
    let mut count = 0;
    for page in pages.chain(["README.md".into()]) {
        let (folder, mut server) = (command::Folder::new(), None);
        std::os::unix::fs::symlink(format!("{ROOT}/data"), folder.path("data")).unwrap();
        for (mut command, expected) in
            blocks(&page, &["console"]).iter().flat_map(|it| commands(it))
        {
            if let Some(arguments) = command.strip_prefix("entail serve ") {
                if std::process::Command::new("curl").arg("--version").output().is_err() {
                    eprintln!("the rest of {page}: NOT RUN, as curl is absent");
                    break;
                }
                server = Some(folder.serve(arguments));
                continue;
            } else if let Some(server) = &server {
                command = command.replace("http://127.0.0.1:7878", &server.client.url);
            }
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1\n{command}")]).env("PATH", &path);
            let printed = shell.current_dir(folder.path("")).output().unwrap().stdout;
            assert_eq!(String::from_utf8(printed).unwrap(), expected, "{page}: {command}");
            count += 1;
        }
    }
    assert!(count > 45, "{count}");
}

#[test]
fn each_sample_of_rules_infers_something_of_the_sample_data() {
    for (extension, expected) in [
        ("dlog", "s:Io s:inSystemOf s:Sun"),
        ("rules", "s:Earth a s:NoMoonListed"),
        ("n3", "s:Pluto s:diameterKm 2376"),
        ("rq", "s:Sun s:satellites 3"),
        ("ofn", "s:Jupiter a s:Giant"),
        ("yaml", "s:Pluto s:hasMoon s:Charon"),
    ] {
        let rules = Rules::from_file(format!("{ROOT}/data/solar.{extension}")).unwrap();
        let builder = Reasoner::builder().with_profile(Profile::RdfsCore).with_rules(rules);
        let mut reasoner = builder.build().unwrap();
        let mut transaction = reasoner.transaction();
        transaction.load(Source::file(format!("{ROOT}/data/solar.ttl"))).unwrap();
        transaction.commit().unwrap();
        assert!(
            reasoner.holds(&format!("@prefix s: <http://example.org/solar#> . {expected} .")),
            "{extension}"
        );
    }
}
