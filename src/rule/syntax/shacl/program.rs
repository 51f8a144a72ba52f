//! Copies the rules of `dataflows/shacl` for each use of shapes, and gives them the shapes' rows.
//!
//! Validation has one copy, which only reads the closure. The conditions of rules have others, as
//! they may be part of a loop.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::RandomState;
use std::rc::Rc;

use oxrdf::Term;
use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::EdgeRef;

use super::Compiler;
use super::graph::Node;
use super::shape::Shape;
use crate::limits::MAX_RULE_NESTING;
use crate::rule::{Arg, Atom, Body, Relation, Rule, Rules};
use crate::{Error, SyntaxError};

/// One use of shapes, with relations of its own.
#[derive(Clone)]
pub(super) struct Scope {
    pub name: String,
    /// It reads what holds without the defaults of this key.
    pub without: Option<Term>,
    /// The filter shape that it is for, and those that lead to that one.
    pub filters: Vec<Node>,
}

/// The shapes that a scope starts from.
#[derive(Default)]
pub(super) struct Roots {
    /// Their targets are validated.
    pub checked: Vec<Node>,
    /// Rules ask whether a node conforms to these.
    pub conditions: Vec<Node>,
    /// Parts of those. Each is under a name, and `rejected` has that name with a node that fails it.
    pub demands: Vec<(Term, Demand)>,
}

pub(super) enum Demand {
    /// With its shape.
    Constraint(Node, Term),
    /// That the values of a property shape conform to its own `sh:property`s.
    Properties(Node),
}

pub(super) struct Templates {
    whole: Vec<Rule>,
    of_level: Vec<Rule>,
    /// The relations that a scope has once, rather than for each level.
    shared: HashSet<String>,
}

impl Templates {
    pub fn read() -> Result<Self, Error> {
        macro_rules! rules {
            ($file:literal) => {{
                let text = include_str!(concat!("../../../../dataflows/shacl/", $file));
                Rules::parse_trusted(concat!("dataflows/shacl/", $file), text)?.rules
            }};
        }
        let whole = [rules!("targets.dlog"), rules!("values.dlog")].concat();
        let names =
            whole.iter().flat_map(Rule::all_atoms).filter_map(|atom| match &atom.relation {
                Relation::Helper(name) => Some(name.as_str()),
                _ => None,
            });
        let shared = names.chain(["queryFault", "rejected", "result"]).map(String::from).collect();
        Ok(Self { whole, of_level: rules!("constraints.dlog"), shared })
    }
}

impl Scope {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), without: None, filters: Vec::new() }
    }

    pub fn of_validation() -> Self {
        Self::new("check")
    }

    pub fn only_checks(&self) -> bool {
        self.name == Self::of_validation().name
    }
}

/// The shapes that a scope reaches. An edge says whether its tail needs all of its head's results.
struct Reached {
    shapes: DiGraph<(Node, Rc<Shape>), bool>,
    indexes: HashMap<Node, NodeIndex>,
}

impl Compiler<'_> {
    fn relation(&self, scope: &Scope, level: usize, name: &str) -> String {
        let level =
            if self.templates.shared.contains(name) { String::new() } else { level.to_string() };
        self.draft.own_helper(&format!("{name}_{}{level}", scope.name))
    }

    /// Over a relation that the scope has once.
    pub fn atom(
        &self,
        scope: &Scope,
        name: &str,
        args: impl IntoIterator<Item = impl Into<Arg>>,
    ) -> Atom {
        Atom::helper(&self.relation(scope, 0, name), args)
    }

    pub fn add_row(
        &mut self,
        scope: &Scope,
        level: usize,
        name: &str,
        row: impl IntoIterator<Item = Term>,
    ) {
        self.add_fact(self.relation(scope, level, name), row);
    }

    pub fn roots(&mut self, scope: &Scope) -> &mut Roots {
        &mut self
            .open
            .entry(scope.name.clone())
            .or_insert_with(|| (scope.clone(), Roots::default()))
            .1
    }

    /// Writes out each scope. One may open others, for the filter shapes of its expressions.
    pub fn close_scopes(&mut self) -> Result<(), SyntaxError> {
        while let Some((_, (scope, roots))) = self.open.pop_first() {
            let reached = self.reach(roots.checked.iter().chain(&roots.conditions).copied())?;
            let levels = self.levels(&reached)?;
            self.add_shapes(&scope, &reached, &levels, &roots)?;
            self.add_routes(&scope, &reached, &levels, &roots.checked);
            let templates = Rc::clone(&self.templates);
            self.copy(&scope, 0, &templates.whole);
            for level in 0..=levels.iter().copied().max().unwrap_or(0) {
                self.copy(&scope, level, &templates.of_level);
            }
        }
        Ok(())
    }

    fn copy(&mut self, scope: &Scope, level: usize, rules: &[Rule]) {
        for mut rule in rules.iter().cloned() {
            let reads_triples = rule.body.atoms.iter().any(|it| it.relation == Relation::Triples);
            let is_recursive =
                rule.body.atoms.iter().any(|it| it.relation == rule.heads[0].relation);
            rule.manner = self.draft.manner.of_helper();
            rule.manner.without = scope.without.clone().filter(|_| reads_triples && !is_recursive);
            // The error about a cycle names these.
            if let Some(key) = &rule.manner.without {
                rule.name = Some(format!("the defaults for {}", self.graph.prefixes.show(key)));
            }
            let rename = |atom: &mut Atom| {
                if let Relation::Helper(name) = &mut atom.relation {
                    *name = self.relation(scope, level, name);
                }
            };
            rule.heads.iter_mut().for_each(rename);
            rule.body.visit(&mut |body| body.atoms.iter_mut().for_each(rename));
            self.draft.rules.rules.push(rule);
        }
    }

    fn reach(&mut self, roots: impl Iterator<Item = Node>) -> Result<Reached, SyntaxError> {
        let (mut shapes, mut indexes) = (DiGraph::new(), HashMap::new());
        let mut next = Vec::from_iter(roots.map(|root| (None, root)));
        while let Some((outer, node)) = next.pop() {
            let index = match indexes.get(&node) {
                Some(&index) => index,
                None => {
                    let shape = self.shape(node)?;
                    let index = shapes.add_node((node, Rc::clone(&shape)));
                    next.extend(shape.all_inner().map(|it| (Some((index, it.needs_all)), it.node)));
                    *indexes.entry(node).or_insert(index)
                }
            };
            outer
                .into_iter()
                .for_each(|(outer, needs_all)| _ = shapes.add_edge(outer, index, needs_all));
        }
        Ok(Reached { shapes, indexes })
    }

    /// By the index of each shape.
    fn levels(&self, Reached { shapes, .. }: &Reached) -> Result<Vec<usize>, SyntaxError> {
        let mut levels: Vec<Option<usize>> = vec![None; shapes.node_count()];
        for members in kosaraju_scc(shapes) {
            let mut level = 0;
            for edge in members.iter().flat_map(|&it| shapes.edges(it)) {
                let (outer, inner, needs_all) = (edge.source(), edge.target(), *edge.weight());
                if let Some(below) = levels[inner.index()] {
                    level = level.max(below + usize::from(needs_all));
                } else if needs_all {
                    let back =
                        astar(shapes, inner, |it| it == outer, |_| 1, |_| 0).unwrap_or_default().1;
                    let mut names = Vec::from_iter(
                        [outer].iter().chain(&back).map(|&it| self.graph.name(shapes[it].0)),
                    );
                    names.dedup();
                    let message = format!(
                        "it depends on itself through sh:not, sh:xone or a qualified shape, so it has no one meaning; the cycle is {}",
                        names.join(" -> ")
                    );
                    return Err(self.graph.error(shapes[outer].0, message));
                }
            }
            if level > MAX_RULE_NESTING {
                return Err(self
                    .graph
                    .error(shapes[members[0]].0, crate::limits::too_deep(MAX_RULE_NESTING)));
            }
            members.iter().for_each(|it| levels[it.index()] = Some(level));
        }
        Ok(levels.into_iter().flatten().collect())
    }

    fn add_shapes(
        &mut self,
        scope: &Scope,
        Reached { shapes, indexes }: &Reached,
        levels: &[usize],
        roots: &Roots,
    ) -> Result<(), SyntaxError> {
        for &root in &roots.conditions {
            let id = self.id(root);
            self.add_row(scope, levels[indexes[&root].index()], "isCondition", [id]);
        }
        for (name, demand) in &roots.demands {
            let (node, table, part) = match demand {
                Demand::Constraint(node, number) => (node, "decides", number.clone()),
                Demand::Properties(node) => (node, "propertiesDecide", self.id(*node)),
            };
            let level = levels[indexes[node].index()];
            self.add_row(scope, level, table, [part, name.clone()]);
            self.add_row(scope, level, "isCondition", [name.clone()]);
        }
        // Of most shapes only the results are wanted, and nobody asks which nodes conform.
        let inner = shapes.node_weights().flat_map(|it| it.1.inner()).map(|it| it.node);
        let (mut asked, mut next) =
            (HashSet::new(), Vec::from_iter(inner.chain(roots.conditions.iter().copied())));
        while let Some(node) = next.pop() {
            if asked.insert(node) {
                next.extend(&shapes[indexes[&node]].1.properties);
            }
        }
        let mut imports = BTreeMap::new();
        for ((node, shape), &level) in shapes.node_weights().zip(levels) {
            let (id, is_asked) = (self.id(*node), asked.contains(node));
            shape
                .rows
                .iter()
                .for_each(|(table, row)| self.add_row(scope, level, table, row.clone()));
            for constraint in shape.constraints.iter().filter(|_| is_asked) {
                self.add_row(scope, level, "decides", [constraint.clone(), id.clone()]);
            }
            for used in shape.queries.iter().filter(|_| is_asked) {
                self.add_row(scope, 0, "isNested", [used.constraint.clone()]);
            }
            for inner in shape.all_inner().filter(|it| !shapes[indexes[&it.node]].1.is_empty()) {
                let (inner_id, below) = (self.id(inner.node), levels[indexes[&inner.node].index()]);
                self.add_row(scope, level, "passesTo", [id.clone(), inner_id.clone()]);
                if is_asked && shape.properties.contains(&inner.node) {
                    self.add_row(scope, level, "property", [id.clone(), inner_id.clone()]);
                }
                if below < level && asked.contains(&inner.node) {
                    let table = imports
                        .entry((below, level))
                        .or_insert_with(|| self.draft.fresh_helper("imported"));
                    self.add_fact(table.clone(), [inner_id]);
                }
            }
            shape.queries.iter().try_for_each(|used| self.add_query(scope, *node, used))?;
            for (constraint, expression) in &shape.expressions {
                self.add_expression_constraint(scope, *node, constraint, *expression)?;
            }
        }
        self.draft.name = Some("conformance".into());
        for ((below, level), table) in imports {
            let [failed, invalid] = [(level, "failed"), (below, "invalid")]
                .map(|(level, name)| Atom::helper(&self.relation(scope, level, name), ["s", "x"]));
            self.draft.add(vec![failed], Body::of([Atom::helper(&table, ["s"]), invalid]));
        }
        Ok(())
    }

    /// Says whose faults are results: those of the checked shapes and their properties, at any depth.
    fn add_routes(
        &mut self,
        scope: &Scope,
        Reached { shapes, indexes }: &Reached,
        levels: &[usize],
        checked: &[Node],
    ) {
        let of = |node: &Node| (&shapes[indexes[node]].1, levels[indexes[node].index()]);
        let mut nesting = Vec::new();
        for root in checked {
            let (id, shape) = (self.id(*root), of(root).0);
            self.add_row(scope, 0, "isChecked", [id.clone()]);
            // A node shape hands its focus nodes on, so the route to its properties is just itself.
            let direct = shape.properties.iter().filter(|_| shape.path.is_none());
            for node in [root].into_iter().chain(direct) {
                let (own, level) = of(node);
                own.constraints
                    .iter()
                    .for_each(|it| self.add_row(scope, level, "reports", [it.clone(), id.clone()]));
                if !own.properties.is_empty() && (node != root || shape.path.is_some()) {
                    let row = [id.clone(), self.id(*node)];
                    self.add_row(scope, 0, "opens", row);
                    nesting.push(*node);
                }
            }
        }
        let mut nests = DiGraphMap::<Node, (), RandomState>::new();
        while let Some(outer) = nesting.pop() {
            for &inner in of(&outer).0.properties.iter() {
                if nests.add_edge(outer, inner, ()).is_none() {
                    nesting.push(inner);
                }
            }
        }
        let cycles = kosaraju_scc(&nests).into_iter().enumerate();
        let cycle_of: HashMap<Node, usize> =
            cycles.flat_map(|(number, all)| all.into_iter().map(move |it| (it, number))).collect();
        for (outer, inner, ()) in nests.all_edges() {
            let table = if cycle_of[&outer] == cycle_of[&inner] { "nestsInCycle" } else { "nests" };
            let (ids, (shape, level)) = ([outer, inner].map(|it| self.id(it)), of(&inner));
            for constraint in &shape.constraints {
                self.add_row(scope, level, "reportsNested", [constraint.clone(), ids[1].clone()]);
            }
            self.add_row(scope, 0, table, ids);
        }
    }
}
