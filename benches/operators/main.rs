//! Each operator of our own, beside differential's stock ones written out by hand for the same job.
//!
//! Both sides get the same triples and two workers, and must infer as many triples. Ours also pays
//! for keeping the asserted triples, and for reading each change out.
#![allow(missing_docs)]

mod jobs;

use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering};
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use differential_dataflow::input::Input;
use entail::oxrdf::{Literal, NamedNode, Term, Triple};
use entail::{Reasoner, Rules};
use jobs::{Fact, JOBS, Job, TYPE, VALUE};

const WORKERS: usize = 2;

struct Outcome {
    load: Duration,
    /// Each edit is a commit that deletes a triple, or adds it back.
    edits: Duration,
    inferred: usize,
}

fn edits(facts: &[Fact], count: u64) -> impl Iterator<Item = (Fact, bool)> {
    (0..count as usize).map(|edit| (facts[(edit / 2 * 7919 + 5000) % facts.len()], edit % 2 == 1))
}

fn stock(job: &'static Job, facts: &Arc<Vec<Fact>>, count: u64) -> Outcome {
    let (facts, total) = (Arc::clone(facts), Arc::new(AtomicIsize::new(0)));
    let workers = timely::execute(timely::Config::process(WORKERS), move |worker| {
        let counted = Arc::clone(&total);
        let (mut input, probe) = worker.dataflow(|scope| {
            let (input, facts) = scope.new_collection();
            let count = move |update: &(Fact, u64, isize)| {
                counted.fetch_add(if update.1 == 0 { update.2 } else { 0 }, Ordering::Relaxed);
            };
            (input, (job.stock)(facts).distinct().inspect(count).probe().0)
        });
        let is_first = worker.index() == 0;
        let own: Vec<Fact> = facts.iter().copied().skip(worker.index()).step_by(WORKERS).collect();
        let mut commit = |updates: &mut dyn Iterator<Item = (Fact, isize)>| {
            let start = Instant::now();
            updates.for_each(|(fact, diff)| input.update(fact, diff));
            input.advance_to(input.time() + 1);
            input.flush();
            worker.step_while(|| probe.less_than(input.time()));
            start.elapsed()
        };
        let load = commit(&mut own.into_iter().map(|fact| (fact, 1)));
        let edits = edits(&facts, count).map(|(fact, adds)| {
            commit(&mut is_first.then_some((fact, if adds { 1 } else { -1 })).into_iter())
        });
        Outcome { load, edits: edits.sum(), inferred: total.load(Ordering::Relaxed) as usize }
    });
    workers.unwrap().join().remove(0).unwrap()
}

fn triple((subject, predicate, object): Fact) -> Triple {
    let node = |number: u32| NamedNode::new_unchecked(format!("e:{number}"));
    let object = if predicate == VALUE {
        Term::from(Literal::from(i64::from(object)))
    } else {
        node(object).into()
    };
    let predicate =
        if predicate == TYPE { entail::oxrdf::vocab::rdf::TYPE.into() } else { node(predicate) };
    Triple::new(node(subject), predicate, object)
}

fn ours(job: &'static Job, facts: &Arc<Vec<Fact>>, count: u64) -> Outcome {
    let rules = Rules::parse(&format!("@prefix : <e:> . {}", job.rules)).unwrap();
    let mut reasoner = Reasoner::builder().with_rules(rules).with_workers(WORKERS).build().unwrap();
    let commit = |reasoner: &mut Reasoner, facts: &[Fact], adds: bool| {
        let mut transaction = reasoner.transaction();
        for triple in facts.iter().copied().map(triple) {
            if adds { transaction.insert(&triple) } else { transaction.remove(&triple) }.unwrap();
        }
        let start = Instant::now();
        transaction.commit().unwrap();
        start.elapsed()
    };
    let load = commit(&mut reasoner, facts, true);
    let inferred = reasoner.closure().unwrap().len() - facts.len();
    let edits = edits(facts, count).map(|(fact, adds)| commit(&mut reasoner, &[fact], adds)).sum();
    Outcome { load, edits, inferred }
}

type Side = fn(&'static Job, &Arc<Vec<Fact>>, u64) -> Outcome;

fn compare(criterion: &mut Criterion) {
    for job in &JOBS {
        let mut facts = (job.facts)();
        facts.sort_unstable();
        facts.dedup();
        let facts = Arc::new(facts);
        assert_eq!(stock(job, &facts, 0).inferred, ours(job, &facts, 0).inferred, "{}", job.name);
        let mut group = criterion.benchmark_group(job.name);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for (name, side) in [("stock", stock as Side), ("ours", ours)] {
            group.bench_function(format!("load/{name}"), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(|_| side(job, &facts, 0).load).sum());
            });
            group.bench_function(format!("100 edits/{name}"), |bencher| {
                bencher.iter_custom(|runs| side(job, &facts, 100 * runs).edits);
            });
        }
        group.finish();
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = compare
}
criterion_main!(benches);
