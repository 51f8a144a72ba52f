//! The stages of a run, one by one. `processes/run.py` measures whole runs.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use entail::oxrdf::vocab::{rdf, rdfs};
use entail::oxrdf::{Literal, NamedNode, Triple};
use entail::{Format, Profile, Reasoner, Source};

const THINGS: usize = 50_000;

fn node(kind: &str, number: usize) -> NamedNode {
    NamedNode::new_unchecked(format!("http://example.org/things/{kind}{number}"))
}

/// A binary tree of classes, and things with a class, a name and a link each.
fn document() -> String {
    let schema = (1..64).flat_map(|n| {
        [
            Triple::new(node("Class", n), rdfs::SUB_CLASS_OF, node("Class", n / 2)),
            Triple::new(node("link", n), rdfs::RANGE, node("Class", n)),
        ]
    });
    let data = (0..THINGS).flat_map(|n| {
        [
            Triple::new(node("thing", n), rdf::TYPE, node("Class", n % 64)),
            Triple::new(node("thing", n), rdfs::LABEL, Literal::from(format!("Thing {n}"))),
            Triple::new(node("thing", n), node("link", n % 16), node("thing", n * 7 % THINGS)),
        ]
    });
    schema.chain(data).map(|triple| format!("{triple} .\n")).collect()
}

fn reasoner() -> Reasoner {
    Reasoner::builder().with_profile(Profile::RdfsCore).build().unwrap()
}

fn load(reasoner: &mut Reasoner, document: &str) {
    let mut transaction = reasoner.transaction();
    transaction.load(Source::reader("bench", document.as_bytes())).unwrap();
    black_box(transaction.commit().unwrap());
}

fn bulk(criterion: &mut Criterion) {
    let document = document();
    let mut group = criterion.benchmark_group("bulk");
    group.sample_size(10).throughput(Throughput::Elements(document.lines().count() as u64));
    group.bench_function("read with oxttl, for comparison", |bencher| {
        bencher
            .iter(|| oxttl::NTriplesParser::new().for_slice(&document).map(Result::unwrap).count());
    });
    group.bench_function("read and intern", |bencher| {
        let source = || Source::reader("bench", document.as_bytes());
        let read = |reasoner: &mut Reasoner| reasoner.transaction().load(source()).unwrap();
        bencher.iter_batched_ref(reasoner, read, BatchSize::PerIteration);
    });
    group.bench_function("read and reason", |bencher| {
        bencher.iter_batched_ref(reasoner, |it| load(it, &document), BatchSize::PerIteration);
    });
    let mut loaded = reasoner();
    load(&mut loaded, &document);
    group.bench_function("collect and write", |bencher| {
        bencher
            .iter(|| loaded.closure().unwrap().write(Format::NTriples, std::io::sink()).unwrap());
    });
    group.finish();
}

fn commits(criterion: &mut Criterion) {
    let mut reasoner = reasoner();
    load(&mut reasoner, &document());
    let mut group = criterion.benchmark_group("add and delete");
    for (name, triple) in [
        ("an instance", Triple::new(node("new", 0), rdf::TYPE, node("Class", 63))),
        ("a superclass", Triple::new(node("Class", 63), rdfs::SUB_CLASS_OF, node("New", 0))),
    ] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut adding = reasoner.transaction();
                adding.insert(&triple).unwrap();
                black_box(adding.commit().unwrap());
                let mut deleting = reasoner.transaction();
                deleting.remove(&triple).unwrap();
                deleting.commit().unwrap()
            });
        });
    }
    group.finish();
}

criterion_group!(benches, bulk, commits);
criterion_main!(benches);
