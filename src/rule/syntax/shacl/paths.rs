//! Reads a shape's path, and turns it into the rows that `values.dlog` follows.

use oxrdf::Term;

use super::graph::{Checked, Graph, Node};
use super::shape::Reading;
use crate::limits::{MAX_RULE_NESTING, MAX_RULE_SIZE};
use crate::rule::{Path, PathOperator};
use crate::term::Kind;

impl Graph<'_> {
    pub fn path(&self, node: Node) -> Checked<Path> {
        self.path_within(node, 0, &mut 0)
    }

    /// Blank nodes can be shared, so a small graph can spell a huge path. `parts` counts them.
    fn path_within(&self, node: Node, depth: usize, parts: &mut usize) -> Checked<Path> {
        *parts += 1;
        if depth > MAX_RULE_NESTING {
            return Err(format!(
                "a path contains itself, or is nested more than {MAX_RULE_NESTING} deep"
            ));
        } else if *parts > MAX_RULE_SIZE {
            return Err(format!("a path has more than {MAX_RULE_SIZE} parts, which is the limit"));
        }
        let mut list = |list: Node, name: &str| -> Checked<Vec<Path>> {
            let members = self.list(list, name)?;
            if members.is_empty() {
                return Err(format!("the list of sh:{name} is empty"));
            }
            members.into_iter().map(|it| self.path_within(it, depth + 1, parts)).collect()
        };
        if self.is_list(node) {
            return list(node, "path").map(Path::Sequence);
        } else if node.kind() != Kind::Blank {
            return self.iri(node, "path").map(Path::Predicate);
        }
        let names = self.names_at(node).into_iter().filter(|it| it.ends_with("Path"));
        match Vec::from_iter(names)[..] {
            [name @ "alternativePath"] => {
                list(self.required(node, name)?, name).map(Path::Alternative)
            }
            [name]
                if let Some(operator) =
                    PathOperator::ALL.into_iter().find(|it| it.name() == name) =>
            {
                let inner = self.path_within(self.required(node, name)?, depth + 1, parts)?;
                Ok(Path::Unary(operator, Box::new(inner)))
            }
            _ => Err(format!("{} is not a path", self.brief(node))),
        }
    }
}

impl Reading<'_, '_> {
    /// Says how the shape `id` gets from a focus node to its values.
    pub fn add_path(&mut self, id: &Term, path: Option<&Path>) {
        let predicates = path.into_iter().flat_map(Path::predicates);
        predicates.for_each(|it| self.add("reads", [it.clone().into()]));
        match path {
            None => self.add("withoutPath", [id.clone()]),
            Some(Path::Predicate(it)) => self.add("predicatePath", [id.clone(), it.clone().into()]),
            Some(Path::Unary(PathOperator::Inverse, inner))
                if let Path::Predicate(it) = &**inner =>
            {
                self.add("inversePath", [id.clone(), it.clone().into()]);
            }
            Some(path) => {
                let [start, end] = [(); 2].map(|()| self.fresh_id());
                self.add_steps([&start, &end], path, false);
                self.add("pathStart", [id.clone(), start]);
                self.add("pathEnd", [id.clone(), end]);
            }
        }
    }

    /// Adds no step into `from` or out of `to`, so alternatives can share those.
    fn add_steps(&mut self, [from, to]: [&Term; 2], path: &Path, is_inverse: bool) {
        match path {
            Path::Predicate(it) => {
                let table = if is_inverse { "backward" } else { "forward" };
                self.add(table, [from.clone(), it.clone().into(), to.clone()]);
            }
            Path::Alternative(parts) => {
                parts.iter().for_each(|it| self.add_steps([from, to], it, is_inverse))
            }
            Path::Sequence(parts) => {
                let mut at = from.clone();
                for (index, left) in (0..parts.len()).rev().enumerate() {
                    let next = if left == 0 { to.clone() } else { self.fresh_id() };
                    self.add_steps(
                        [&at, &next],
                        &parts[if is_inverse { left } else { index }],
                        is_inverse,
                    );
                    at = next;
                }
            }
            Path::Unary(PathOperator::Inverse, inner) => {
                self.add_steps([from, to], inner, !is_inverse)
            }
            Path::Unary(PathOperator::ZeroOrOne, inner) => {
                self.add("stay", [from.clone(), to.clone()]);
                self.add_steps([from, to], inner, is_inverse);
            }
            Path::Unary(operator, inner) => {
                let before = self.fresh_id();
                let after = match operator {
                    PathOperator::ZeroOrMore => before.clone(),
                    _ => self.fresh_id(),
                };
                self.add_steps([&before, &after], inner, is_inverse);
                for step in [[from, &before], [&after, &before], [&after, to]] {
                    if step[0] != step[1] {
                        self.add("stay", step.map(Term::clone));
                    }
                }
            }
        }
    }
}
