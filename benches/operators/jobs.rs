//! For each operator, rules that exercise it, and a stock dataflow that infers the same new triples.

use differential_dataflow::VecCollection;
use differential_dataflow::operators::Iterate;

/// Subject, predicate and object. In the rules, the number 7 is `:7`.
pub type Fact = (u32, u32, u32);
type Facts<'s> = VecCollection<'s, u64, Fact>;
type Pairs<'s> = VecCollection<'s, u64, (u32, u32)>;

pub const TYPE: u32 = 0;
/// Its objects are integers.
pub const VALUE: u32 = 1;
const LINK: u32 = 2;
const OTHER: u32 = 3;
const RESULT: u32 = 4;

pub struct Job {
    pub name: &'static str,
    pub rules: &'static str,
    pub facts: fn() -> Vec<Fact>,
    pub stock: for<'s> fn(Facts<'s>) -> Facts<'s>,
}

fn pairs(facts: Facts<'_>, predicate: u32) -> Pairs<'_> {
    facts.flat_map(move |(s, p, o)| (p == predicate).then_some((s, o)))
}

fn results(pairs: Pairs<'_>) -> Facts<'_> {
    pairs.map(|(s, o)| (s, RESULT, o))
}

fn swap((a, b): (u32, u32)) -> (u32, u32) {
    (b, a)
}

/// A number from 10 on, that looks random.
fn scatter(seed: u32, count: u32) -> u32 {
    10 + ((u64::from(seed).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32).wrapping_pow(2) / 7
        % count
}

fn links(predicate: u32, count: u32, nodes: u32) -> impl Iterator<Item = Fact> {
    (0..count).map(move |n| (10 + n % nodes, predicate, scatter(n + predicate * count, nodes)))
}

fn tree(predicate: u32, nodes: u32) -> impl Iterator<Item = Fact> {
    (1..nodes).map(move |n| (10 + n, predicate, 10 + n / 2))
}

pub static JOBS: [Job; 9] = [
    Job {
        name: "store",
        rules: ":4[?y, ?x] :- :2[?x, ?y] .",
        facts: || links(LINK, 200_000, 50_000).collect(),
        stock: |facts| results(pairs(facts, LINK).map(swap)),
    },
    Job {
        name: "distinct and arrange",
        rules: "seen(?y) :- :2[?x, ?y] . :4[?y, ?y] :- seen(?y) .",
        facts: || links(LINK, 200_000, 50_000).collect(),
        stock: |facts| results(pairs(facts, LINK).map(|(_, y)| y).distinct().map(|y| (y, y))),
    },
    Job {
        name: "scan",
        rules: "[?x, rdf:type, ?d] :- :2[?c, ?d], [?x, rdf:type, ?c] .",
        facts: || {
            tree(LINK, 1000).chain((0..30_000).map(|n| (n + 10, TYPE, scatter(n, 1000)))).collect()
        },
        stock: |facts| {
            let (above, own) =
                (pairs(facts.clone(), LINK).arrange_by_key(), pairs(facts, TYPE).map(swap));
            let all = own.clone().iterate(|scope, known| {
                let more = known.join_core(above.enter(scope), |_, &x, &d| Some((d, x)));
                more.concat(own.clone().enter(scope)).distinct()
            });
            all.concat(own.negate()).map(|(c, x)| (x, TYPE, c))
        },
    },
    Job {
        name: "join of two",
        rules: ":4[?x, ?z] :- :2[?x, ?y], :3[?y, ?z], NOT :3[?x, ?z] .",
        facts: || links(LINK, 100_000, 50_000).chain(links(OTHER, 100_000, 50_000)).collect(),
        stock: |facts| {
            let (first, second) = (pairs(facts.clone(), LINK).map(swap), pairs(facts, OTHER));
            let joined = first.join_map(second.clone(), |_, &x, &z| ((x, z), ()));
            results(joined.antijoin(second).map(|(pair, ())| pair))
        },
    },
    Job {
        name: "join of a triangle",
        rules: ":4[?x, ?z] :- :2[?x, ?y], :2[?y, ?z], :2[?x, ?z] .",
        facts: || {
            let hub = (11..1500).flat_map(|n| [(10, LINK, n), (n, LINK, 10)]);
            links(LINK, 50_000, 10_000).chain(hub).collect()
        },
        stock: |facts| {
            let links = pairs(facts, LINK);
            let paths = links.clone().map(swap).join_map(links.clone(), |_, &x, &z| ((x, z), ()));
            results(paths.semijoin(links).map(|(pair, ())| pair))
        },
    },
    Job {
        name: "loop",
        rules: ":4[?x, ?y] :- :2[?x, ?y] . :4[?x, ?z] :- :4[?x, ?y], :2[?y, ?z] .",
        facts: || tree(LINK, 20_000).collect(),
        stock: |facts| {
            let (up, by_end) =
                (pairs(facts.clone(), LINK).arrange_by_key(), pairs(facts, LINK).map(swap));
            let all = by_end.clone().iterate(|scope, known| {
                let more = known.join_core(up.enter(scope), |_, &x, &z| Some((z, x)));
                more.concat(by_end.enter(scope)).distinct()
            });
            results(all.map(swap))
        },
    },
    Job {
        name: "aggregate",
        rules: ":4[?x, ?most] :- AGGREGATE(:1[?x, ?v] ON ?x BIND MAX(?v) AS ?most) .",
        facts: || (0..100_000).map(|n| (10 + n % 10, VALUE, n)).collect(),
        stock: |facts| {
            results(
                pairs(facts, VALUE).reduce(|_, all, most| most.push((*all[all.len() - 1].0, 1))),
            )
        },
    },
    Job {
        name: "seal",
        rules: "[?x, ?q, ?y] :- :5[?p, ?q], [?x, ?p, ?y] . :5[:4, :6] . :4[?y, ?y] :- :2[?x, ?y], NOT :6[?x, ?x] .",
        facts: || tree(LINK, 100_000).collect(),
        stock: |facts| {
            let moves = pairs(facts, LINK);
            let won =
                moves.clone().filter(|_| false).map(|(x, _)| x).iterate(|scope, won| {
                    moves.enter(scope).antijoin(won).map(|(_, y)| y).distinct()
                });
            won.flat_map(|y| [(y, RESULT, y), (y, 6, y), (RESULT, 5, 6)])
        },
    },
    Job {
        name: "groups and copy",
        rules: ":2[?b, ?a] :- :2[?a, ?b] . :2[?a, ?c] :- :2[?a, ?b], :2[?b, ?c] .
            [?n, ?p, ?o] :- :2[?s, ?n], [?s, ?p, ?o] . [?s, ?n, ?o] :- :2[?p, ?n], [?s, ?p, ?o] .
            [?s, ?p, ?n] :- :2[?o, ?n], [?s, ?p, ?o] .",
        facts: || {
            let groups = (20..4020).filter(|n| n % 20 != 0).map(|n| (n, LINK, n - 1));
            groups.chain((20..4020).map(|n| (n, OTHER, n + 10_000))).collect()
        },
        stock: |facts| {
            let all = facts.clone().iterate(|_, known| {
                let same = known
                    .clone()
                    .flat_map(|(a, p, b)| (p == LINK).then_some((a, b)))
                    .arrange_by_key();
                let by = |key: fn(Fact) -> u32| known.clone().map(move |fact| (key(fact), fact));
                let more = [
                    known.clone().flat_map(|(a, p, b)| (p == LINK).then_some((b, p, a))),
                    by(|it| it.0).join_core(same.clone(), |_, &(_, p, o), &n| Some((n, p, o))),
                    by(|it| it.1).join_core(same.clone(), |_, &(s, _, o), &n| Some((s, n, o))),
                    by(|it| it.2).join_core(same, |_, &(s, p, _), &n| Some((s, p, n))),
                ];
                known.concatenate(more).distinct()
            });
            all.concat(facts.negate())
        },
    },
];
