//! Which operators a plan needs, and who sends what to whom.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;

use super::Parcel;
use crate::engine::Options;
use crate::plan::{Arg, Atom, DEMAND_SCAN, IndexId, Operator, Plan, RelationId, Report, Step};
use crate::term::TermId;

/// One timely operator. It does the work of its kind for all of a stage's steps or relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::engine) struct Node {
    pub stage: usize,
    pub kind: Kind,
}

/// In the order in which rows pass through a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::engine) enum Kind {
    Asserted,
    Join,
    Scan,
    Paths,
    Groups,
    Substitute,
    Aggregate,
    Seal,
    Distinct,
    /// Builds the indexes that the stage's own loop reads.
    ArrangeInLoop,
    /// Builds the indexes that later stages read.
    Arrange,
    /// These three store triples: those that scans read, the others, and their copies.
    Concluded,
    Results,
    Copies,
}

/// What a message is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::engine) enum Item {
    Relation(RelationId),
    Index(IndexId),
    Step(usize),
    Triples,
    /// A store's new batch.
    Batch,
    /// The receiver has work that the courier has left.
    Reminder,
    /// Of the rows that came too late for a seal.
    Fingerprints,
}

/// The address of an item at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) struct Port {
    pub(super) id: u32,
    /// The node's stage, if it is inside that stage's loop.
    pub(super) in_loop: Option<u32>,
}

pub(in crate::engine) struct Inlet {
    pub node: Node,
    pub item: Item,
    pub width: usize,
}

/// One of a step's conclusions.
pub(in crate::engine) struct Head {
    pub port: Port,
    pub args: Vec<Arg>,
    pub form: Form,
}

#[derive(Clone, Copy)]
pub(in crate::engine) enum Form {
    Row,
    /// A row of a relation that is negated. Two spellings of one value must not count twice.
    Values,
    /// A row, if it is a triple that RDF does not allow.
    Illegal,
    Triple {
        source: TermId,
        must_be_legal: bool,
    },
    Template,
    DemandForStored,
    DemandForTemplate {
        skips_paths: bool,
        must_be_legal: bool,
    },
}

/// Where a template goes that is no use to shape steps.
#[derive(Clone, Copy)]
pub(in crate::engine) struct TemplateExits {
    pub triples: Port,
    pub demands: Port,
    /// The step that fills it in.
    pub fill: usize,
}

#[derive(Default)]
pub(in crate::engine) struct Wiring {
    pub nodes: BTreeSet<Node>,
    inlets: Vec<Inlet>,
    ports: HashMap<(Node, Item), Port>,
    loops: Vec<bool>,
    /// For each node that reads triples, the last kind of store that it reads.
    last_stores: HashMap<Node, Kind>,
    /// By step.
    pub heads: Vec<Vec<Head>>,
    /// By relation, who gets its changes: indexes, and steps that read rows one by one.
    pub readers: Vec<Vec<(Item, Port)>>,
    /// By index, who hears of its changes.
    pub watchers: Vec<Vec<(Kind, Port)>>,
    pub template_exits: Option<TemplateExits>,
    /// By relation.
    pub widths: Vec<usize>,
}

impl Node {
    pub const ASSERTED: Self = Self { stage: 0, kind: Kind::Asserted };

    pub fn of(step: &Step) -> Self {
        let kind = match step.operator {
            Operator::Join | Operator::Shape { .. } | Operator::Demand => Kind::Join,
            Operator::Scan | Operator::Census | Operator::Fill => Kind::Scan,
            Operator::Paths => Kind::Paths,
            Operator::Groups | Operator::Star => Kind::Groups,
            Operator::Substitute => Kind::Substitute,
            Operator::Aggregate => Kind::Aggregate,
            Operator::Seal => Kind::Seal,
        };
        Self { stage: step.stage, kind }
    }

    fn home_of(relation: RelationId, plan: &Plan) -> Self {
        Self { stage: plan.homes[relation.index()], kind: Kind::Distinct }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} of stage {}", self.kind, self.stage)
    }
}

impl Kind {
    /// In a loop, the steps come last.
    pub fn turn_in_round(self) -> (bool, Self) {
        ((Self::Join..=Self::Seal).contains(&self), self)
    }

    pub fn is_store(self) -> bool {
        self == Self::Asserted || self >= Self::Concluded
    }
}

/// A stored triple has a source too.
const TRIPLE_WIDTH: usize = 4;
/// A step, and 128 bits.
const FINGERPRINT_WIDTH: usize = 5;

impl Wiring {
    pub fn new(plan: &Plan, options: &Options) -> Self {
        let mut wiring = Self {
            loops: plan.stages.iter().map(|stage| stage.is_loop).collect(),
            widths: vec![1; plan.relations.len()],
            readers: vec![Vec::new(); plan.relations.len()],
            watchers: vec![Vec::new(); plan.indexes.len()],
            ..Self::default()
        };
        plan.atoms().for_each(|atom| wiring.widths[atom.relation.index()] = atom.columns().len());
        plan.indexes.iter().for_each(|it| wiring.widths[it.relation.index()] = it.order.len());
        wiring.nodes.extend(plan.steps.iter().map(Node::of));
        wiring.add_port(Node::ASSERTED, Item::Triples, TRIPLE_WIDTH);
        for fact in plan.facts.iter().filter(|fact| !fact.relation.is_graph()) {
            wiring.nodes.insert(Node::home_of(fact.relation, plan));
        }
        let negated = plan.rules.iter().filter(|it| !it.is_exact).flat_map(|rule| &rule.negated);
        let negated: HashSet<RelationId> = negated.map(|atom| atom.relation).collect();
        for (number, step) in plan.steps.iter().enumerate() {
            let heads = step.clause.heads.iter().map(|head| {
                let port = wiring.port_for(head.relation, step, plan);
                let form = form(head, step, plan, options);
                let form = if negated.contains(&head.relation) { Form::Values } else { form };
                Head { port, args: head.columns().to_vec(), form }
            });
            let heads = heads.collect();
            wiring.heads.push(heads);
            wiring.connect_inputs(number, plan);
        }
        for (id, index) in plan.indexes.iter().enumerate() {
            wiring.add_reader(index.relation, arranger(id, plan), Item::Index(id), plan);
        }
        wiring.template_exits = wiring.connect_template_exits(plan);
        wiring
            .nodes
            .clone()
            .into_iter()
            .for_each(|node| _ = wiring.add_port(node, Item::Reminder, 1));
        wiring
    }

    pub fn is_in_loop(&self, node: Node) -> bool {
        self.loops[node.stage] && (Kind::Join..=Kind::ArrangeInLoop).contains(&node.kind)
    }

    pub fn reads(&self, reader: Node, store: Node) -> bool {
        store.kind.is_store()
            && store < reader
            && Some(&store.kind) <= self.last_stores.get(&reader)
    }

    pub fn port(&self, node: Node, item: Item) -> Option<Port> {
        self.ports.get(&(node, item)).copied()
    }

    pub fn inlet(&self, parcel: &Parcel) -> &Inlet {
        &self.inlets[parcel.port as usize]
    }

    pub fn width(&self, port: Port) -> usize {
        self.inlets[port.id as usize].width
    }

    fn add_port(&mut self, node: Node, item: Item, width: usize) -> Port {
        self.nodes.insert(node);
        let in_loop = self.is_in_loop(node).then_some(node.stage as u32);
        *self.ports.entry((node, item)).or_insert_with(|| {
            self.inlets.push(Inlet { node, item, width });
            Port { id: self.inlets.len() as u32 - 1, in_loop }
        })
    }

    fn connect(&mut self, from: Node, to: Node, item: Item, width: usize) -> Port {
        let goes_round = from.stage == to.stage && self.is_in_loop(from) && self.is_in_loop(to);
        debug_assert!(from < to || goes_round, "only a loop leads back: {from} to {to}");
        self.add_port(to, item, width)
    }

    /// Where `step` sends the rows of `relation`.
    fn port_for(&mut self, relation: RelationId, step: &Step, plan: &Plan) -> Port {
        let (from, home) = (Node::of(step), Node::home_of(relation, plan));
        let scan = Node { kind: Kind::Scan, ..from };
        let store = match relation {
            RelationId::RESULTS => Node { kind: Kind::Results, ..home },
            RelationId::COPIES | RelationId::HIDDEN | RelationId::LINKS => {
                Node { stage: plan.stages.len() - 1, kind: Kind::Copies }
            }
            _ if relation.is_graph() => Node { kind: Kind::Concluded, ..from },
            _ => {
                let width = self.widths[relation.index()];
                return self.connect(from, home, Item::Relation(relation), width);
            }
        };
        if store.kind == Kind::Concluded && self.is_in_loop(from) && self.nodes.contains(&scan) {
            // The loop's scan keeps the triples with their rounds, and passes them on.
            self.connect(scan, store, Item::Triples, TRIPLE_WIDTH);
            return self.connect(from, scan, Item::Triples, TRIPLE_WIDTH);
        }
        self.connect(from, store, Item::Triples, TRIPLE_WIDTH)
    }

    fn connect_inputs(&mut self, number: usize, plan: &Plan) {
        let step = &plan.steps[number];
        let node = Node::of(step);
        if matches!(node.kind, Kind::Aggregate | Kind::Seal) {
            self.add_reader(step.clause.body[0].relation, node, Item::Step(number), plan);
        }
        if matches!(node.kind, Kind::Scan | Kind::Substitute) {
            let last = match step.clause.body[1].relation {
                _ if node.kind == Kind::Scan => Kind::Concluded,
                RelationId::RESULTS => Kind::Results,
                _ => Kind::Asserted,
            };
            let known = self.last_stores.entry(node).or_insert(last);
            *known = last.max(*known);
            self.add_port(node, Item::Batch, 1);
        }
        if node.kind == Kind::Seal {
            self.connect(node, node, Item::Fingerprints, FINGERPRINT_WIDTH);
        }
        let changed = step.queries.iter().map(|query| query.changed.index);
        for index in changed.chain(step.wanted.first().copied()) {
            let watcher =
                (node.kind, self.connect(arranger(index, plan), node, Item::Index(index), 1));
            if !self.watchers[index].contains(&watcher) {
                self.watchers[index].push(watcher);
            }
        }
    }

    fn add_reader(&mut self, relation: RelationId, node: Node, item: Item, plan: &Plan) {
        let port =
            self.connect(Node::home_of(relation, plan), node, item, self.widths[relation.index()]);
        self.readers[relation.index()].push((item, port));
    }

    fn connect_template_exits(&mut self, plan: &Plan) -> Option<TemplateExits> {
        let step =
            plan.steps.iter().find(|step| matches!(step.operator, Operator::Shape { .. }))?;
        let is_fill = |it: &Step| it.operator == Operator::Fill && it.stage == step.stage;
        Some(TemplateExits {
            triples: self.port_for(RelationId::TRIPLES, step, plan),
            demands: self.port_for(plan.stages[step.stage].demands?, step, plan),
            fill: plan.steps.iter().position(is_fill)?,
        })
    }
}

fn arranger(index: IndexId, plan: &Plan) -> Node {
    let index = &plan.indexes[index];
    let kind = if index.is_in_loop { Kind::ArrangeInLoop } else { Kind::Arrange };
    Node { kind, ..Node::home_of(index.relation, plan) }
}

fn form(head: &Atom, step: &Step, plan: &Plan, options: &Options) -> Form {
    // No rule will read a result, so one that is not shown can go.
    let must_be_legal =
        |head: &Atom| head.relation == RelationId::RESULTS && !options.keeps_generalized;
    let triple = |source| Form::Triple { source, must_be_legal: must_be_legal(head) };
    match head.relation {
        RelationId::TEMPLATES => Form::Template,
        RelationId::PATHS => triple(TermId::PATH),
        RelationId::ECHOES => triple(TermId::ECHO),
        RelationId::HIDDEN => triple(TermId::HIDDEN),
        RelationId::LINKS => triple(TermId::LINK),
        relation if relation.is_graph() => triple(TermId::DERIVED),
        relation if plan.reports.get(&relation) == Some(&Report::IllegalConclusion) => {
            Form::Illegal
        }
        _ if step.operator != Operator::Demand => Form::Row,
        _ if head.args[0].var().is_none() => Form::DemandForStored,
        _ => {
            let scan = &plan.steps[head.args[DEMAND_SCAN].resolve(&[]).bits() as usize];
            Form::DemandForTemplate {
                skips_paths: scan.clause.body[1].relation == RelationId::EDGES,
                must_be_legal: scan.operator == Operator::Fill
                    && must_be_legal(&scan.clause.heads[0]),
            }
        }
    }
}
