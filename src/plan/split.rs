//! Splits each rule into scans, which turn its triple patterns into relations, and one join of
//! all those. Steps that rules have in common are shared.
//!
//! It gives a part of a join a relation of its own only if that cannot be larger than an atom in it,
//! or is the rule's schema atoms.

use std::collections::HashMap;

use super::clause::{Vars, vars_of};
use super::schema::Schema;
use super::test::TestKind;
use super::{
    Arg, Atom, Clause, Operator, Plan, RelationId, Report, Test, Var, illegal, transitive,
};

pub(super) fn into_steps(plan: &mut Plan, clauses: &[Clause], is_by_value: bool) {
    let schema = Schema::new(clauses, plan.rdf_type);
    #[expect(clippy::mutable_key_type, reason = "a formula is hashed by its text alone")]
    let mut shared = HashMap::new();
    for clause in clauses {
        if clause.aggregation.is_some() {
            plan.add_step(Operator::Aggregate, clause.clone(), 0);
            continue;
        }
        let clause = &match transitive::as_edges_and_paths(clause, plan) {
            Some((edges, paths)) => {
                plan.add_step(Operator::Paths, paths, 0);
                edges
            }
            None => clause.clone(),
        };
        let matched = vars_of(&clause.body);
        let tests = clause.tests.iter().cloned();
        let (early, late) = tests.partition(|it| it.output().is_none() && it.is_bound_by(&matched));
        let (schema, shared, passed) = (&schema, &mut shared, Vec::new());
        let is_by_value = is_by_value && !clause.is_exact;
        Splitter { plan, schema, shared, clause, is_by_value, early, late, passed }.split();
    }
}

/// A step's body, tests and columns, with the variables numbered in order of appearance, and
/// whether it matches literals by value.
type Definition = (Vec<Atom>, Vec<Test>, Vec<Var>, bool);

/// The body of a step that is yet to be made: a gate and a triple pattern, or helper atoms.
type Body = Vec<Atom>;

struct Splitter<'a> {
    plan: &'a mut Plan,
    schema: &'a Schema,
    /// The index of the step that computes each definition.
    shared: &'a mut HashMap<Definition, usize>,
    clause: &'a Clause,
    is_by_value: bool,
    /// Tests that run in the first step that can run them.
    early: Vec<Test>,
    /// BINDs, and the tests that wait for one. They run on whole matches.
    late: Vec<Test>,
    /// Stored atoms, each with a test that all its rows have passed.
    passed: Vec<(Atom, Test)>,
}

impl Splitter<'_> {
    fn split(&mut self) {
        let clause = self.clause;
        let mut wanted = vars_of(clause.heads.iter().chain(&clause.negated));
        wanted.extend(self.late.iter().flat_map(Test::vars));
        let (groups, instance_atoms) = self.schema.partition(&clause.body);
        let (mut schema_atoms, mut gates) = (Vec::new(), Vec::new());
        for (index, group) in groups.iter().enumerate() {
            let other_groups = groups.iter().enumerate().filter(|&(other, _)| other != index);
            let others = other_groups.flat_map(|(_, atoms)| atoms).chain(&instance_atoms);
            let outside = vars_of(others);
            let needed = &outside | &wanted;
            let body = match &group[..] {
                [atom] => read(Atom::UNIT, atom),
                _ => self.join(
                    group.iter().map(|it| read(Atom::UNIT, it)).collect(),
                    &needed,
                    &outside,
                ),
            };
            let stored = self.store(body, &needed, &outside);
            // Rules that need different columns of one helper can still share their scans.
            gates.push(match &group[..] {
                [helper] if !helper.relation.is_graph() => helper.clone(),
                _ => stored.clone(),
            });
            schema_atoms.push(stored);
        }
        let body = self.one_scan(&schema_atoms, &instance_atoms).unwrap_or_else(|| {
            let mut bodies: Vec<Body> = schema_atoms.iter().map(|it| vec![it.clone()]).collect();
            for atom in &instance_atoms {
                bodies.push(read(self.gate(atom, &gates, &instance_atoms), atom));
            }
            match &bodies[..] {
                [only] if clause.negated.is_empty() => only.clone(),
                _ => self.join(bodies, &wanted, &Vars::new()),
            }
        });
        self.conclude(&body);
    }

    /// The whole rule as a scan, if its schema meets its one triple pattern on the shape alone.
    fn one_scan(&self, schema: &[Atom], instance: &[Atom]) -> Option<Body> {
        let ([gate], [pattern], []) = (schema, instance, &self.clause.negated[..]) else {
            return None;
        };
        let shares = self.schema.instance_args(pattern).iter().any(|arg| gate.args.contains(arg));
        (!shares).then(|| vec![gate.clone(), pattern.clone()])
    }

    /// The predicates or classes that `atom` need be read for.
    fn gate(&mut self, atom: &Atom, schema: &[Atom], instance: &[Atom]) -> Atom {
        let Some(shape_var) = atom.shape_var(self.plan.rdf_type) else { return Atom::UNIT };
        // Any helper that limits the shapes is better than reading every triple.
        let helpers = instance.iter().filter(|atom| !atom.relation.is_graph());
        match schema.iter().chain(helpers).find(|gate| gate.has(shape_var)) {
            Some(gate) => {
                self.project(vec![gate.clone()], &Vars::from([shape_var]), &vars_of([gate]))
            }
            None => Atom::UNIT,
        }
    }

    /// Helper atoms whose join is that of `bodies`, as far as the `wanted` variables go. Here and
    /// below, `outside` is the variables of the rule's other atoms.
    fn join(&mut self, bodies: Vec<Body>, wanted: &Vars, outside: &Vars) -> Body {
        let mut atoms: Vec<Atom> = Vec::new();
        for (index, body) in bodies.iter().enumerate() {
            let others = bodies.iter().enumerate().filter(|&(other, _)| other != index);
            let outside = &vars_of(others.flat_map(|(_, body)| body)) | outside;
            let atom = self.store(body.clone(), &(&outside | wanted), &outside);
            if !atoms.contains(&atom) {
                atoms.push(atom);
            }
        }
        while let Some(var) = self.spare_variable(&atoms, wanted, outside) {
            let (branch, rest): (Body, Body) = atoms.into_iter().partition(|atom| atom.has(var));
            let outside = &vars_of(&rest) | outside;
            let stored = self.store(branch, &(&outside | wanted), &outside);
            atoms = [rest, vec![stored]].concat();
        }
        atoms
    }

    /// A variable that only has to have some value, and whose atoms just filter one of them.
    /// Left in the join, each of its values would repeat the work of all other atoms.
    fn spare_variable(&self, atoms: &[Atom], wanted: &Vars, outside: &Vars) -> Option<Var> {
        let is_spare = |&var: &Var| {
            let branch: Vec<&Atom> = atoms.iter().filter(|atom| atom.has(var)).collect();
            let vars = vars_of(branch.iter().copied());
            let outside = &vars_of(atoms.iter().filter(|atom| !atom.has(var))) | outside;
            let mut tests = self.early.iter().filter(|test| test.vars().any(|it| it == var));
            !wanted.contains(&var)
                && branch.len() < atoms.len()
                && branch.iter().any(|&atom| vars_of([atom]) == vars)
                && tests.all(|test| self.can_run(test, &vars, &outside))
        };
        atoms.iter().flat_map(Atom::vars).find(is_spare)
    }

    /// As `project`, but it also keeps the variables of tests that cannot run yet.
    fn store(&mut self, body: Body, wanted: &Vars, outside: &Vars) -> Atom {
        let bound = vars_of(&body);
        let waiting = self.early.iter().filter(|test| !self.can_run(test, &bound, outside));
        let wanted = waiting.flat_map(Test::vars).chain(wanted.iter().copied()).collect();
        self.project(body, &wanted, outside)
    }

    /// A variable has its spelling only once all its atoms have matched.
    fn can_run(&self, test: &Test, bound: &Vars, outside: &Vars) -> bool {
        let must_wait = self.is_by_value && test.tells_spellings_apart();
        test.is_bound_by(bound) && !(must_wait && test.vars().any(|var| outside.contains(&var)))
    }

    /// An atom that holds the matches of `body`, cut down to the `wanted` variables. It has each
    /// of them once.
    fn project(&mut self, body: Body, wanted: &Vars, outside: &Vars) -> Atom {
        let (tests, bound) = (self.tests_for(&body, outside), vars_of(&body));
        let mut order: Vec<Var> = Vec::new();
        for var in body.iter().flat_map(Atom::vars) {
            if !order.contains(&var) {
                order.push(var);
            }
        }
        let columns: Vec<Var> = order.iter().copied().filter(|var| wanted.contains(var)).collect();
        if let [atom] = body.as_slice()
            && tests.is_empty()
            && atom.vars().count() == columns.len()
        {
            return atom.clone();
        }
        let renumber = |var: Var| order.iter().take_while(|&&other| other != var).count();
        let definition = (
            body.iter().map(|atom| atom.substitute(renumber)).collect(),
            tests.iter().map(|test| test.substitute(renumber)).collect(),
            columns.iter().copied().map(renumber).collect(),
            self.is_by_value,
        );
        let relation = match self.shared.get(&definition) {
            Some(&index) => {
                let step = &mut self.plan.steps[index].clause;
                if !step.rules.ends_with(&self.clause.rules) {
                    step.rules.extend_from_slice(&self.clause.rules);
                }
                step.heads[0].relation
            }
            None => {
                self.shared.insert(definition, self.plan.steps.len());
                let relation = self.plan.add_relation(format!("${}", self.shared.len()));
                let heads = vec![Atom::of_vars(relation, columns.iter().copied())];
                let operator = operator_for(&body);
                self.plan.add_step(operator, self.clause.with(heads, body, tests.clone()), 0);
                relation
            }
        };
        let atom = Atom::of_vars(relation, columns);
        let passed = self.early.iter().filter(|test| self.can_run(test, &bound, outside));
        let passed: Vec<_> = passed.map(|test| (atom.clone(), test.clone())).collect();
        self.passed.extend(passed);
        atom
    }

    fn conclude(&mut self, body: &Body) {
        let (clause, operator) = (self.clause, operator_for(body));
        let tests = [self.tests_for(body, &Vars::new()), self.late.clone()].concat();
        let mut heads = clause.heads.clone();
        if operator == Operator::Scan && self.shape_decides(&body[0], &body[1]) {
            let triples: Vec<Atom> =
                heads.extract_if(.., |head| head.relation == RelationId::TRIPLES).collect();
            if !triples.is_empty() {
                let shape =
                    Operator::Shape { skips_echoes: body[1].relation != RelationId::TRIPLES };
                self.plan.add_step(shape, clause.with(triples, body.clone(), tests.clone()), 0);
                // A shape step sees no single triples, so it cannot watch for illegal ones.
                let reports = &self.plan.reports;
                let is_twin =
                    |it: &mut Atom| reports.get(&it.relation) == Some(&Report::IllegalConclusion);
                for twin in Vec::from_iter(heads.extract_if(.., is_twin)) {
                    for fault in illegal::faults(&twin) {
                        let tests = [tests.clone(), vec![fault]].concat();
                        let scan = clause.with(vec![twin.clone()], body.clone(), tests);
                        self.plan.add_step(Operator::Scan, scan, 0);
                    }
                }
            }
        }
        if !heads.is_empty() {
            let negated = clause.negated.clone();
            let step = Clause { negated, ..clause.with(heads, body.clone(), tests) };
            self.plan.add_step(operator, step, 0);
        }
    }

    /// Whether every triple of a shape matches, if one does.
    fn shape_decides(&self, gate: &Atom, pattern: &Atom) -> bool {
        self.clause.is_shapely
            && matches!(pattern.relation, RelationId::TRIPLES | RelationId::ORIGINALS)
            && self
                .clause
                .tests
                .iter()
                .all(|it| it.classes().is_some() || it.kind == TestKind::NotItself)
            && self.schema.instance_args(pattern).into_iter().all(|arg: Arg| {
                let uses = gate.args.iter().chain(&pattern.args).filter(|&&other| other == arg);
                arg.var().is_some() && uses.count() == 1
            })
    }

    /// The early tests that `body` can run, and that no atom of it has passed already.
    fn tests_for(&self, body: &Body, outside: &Vars) -> Vec<Test> {
        let bound = vars_of(body);
        let has_passed =
            |test: &Test| self.passed.iter().any(|it| it.1 == *test && body.contains(&it.0));
        self.early
            .iter()
            .filter(|it| self.can_run(it, &bound, outside) && !has_passed(it))
            .cloned()
            .collect()
    }
}

fn read(gate: Atom, atom: &Atom) -> Body {
    if atom.relation.is_graph() { vec![gate, atom.clone()] } else { vec![atom.clone()] }
}

fn operator_for(body: &Body) -> Operator {
    match body.as_slice() {
        [_, pattern] if pattern.relation.is_graph() => Operator::Scan,
        _ => Operator::Join,
    }
}
