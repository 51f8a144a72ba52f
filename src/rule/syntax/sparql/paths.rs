//! Property paths, as alternatives and helper rules.

use spargebra::algebra::{Expression, PropertyPathExpression as Path};

use super::patterns::Translator;
use crate::SyntaxError;
use crate::rule::expression::not;
use crate::rule::{Arg, Atom, Body, Condition, Relation, Variables};

/// Stands for a path of no steps until the whole body is known.
const SAME: &str = "=";

impl Translator<'_> {
    pub fn path(&mut self, from: &Arg, path: &Path, to: &Arg) -> Result<Vec<Body>, SyntaxError> {
        Ok(match path {
            Path::NamedNode(property) => vec![Body::of([Atom::triple(from, property.clone(), to)])],
            Path::Reverse(path) => self.path(to, path, from)?,
            Path::Sequence(first, second) => {
                let middle = Arg::Variable(self.draft.fresh_variable());
                let (first, second) =
                    (self.path(from, first, &middle)?, self.path(&middle, second, to)?);
                self.draft.product(&first, &second)?
            }
            Path::Alternative(a, b) => [self.path(from, a, to)?, self.path(from, b, to)?].concat(),
            Path::NegatedPropertySet(excluded) => {
                let property = Arg::Variable(self.draft.fresh_variable());
                let is_excluded = Expression::In(
                    Box::new((&property).into()),
                    excluded.iter().cloned().map(Into::into).collect(),
                );
                vec![
                    Body::of([Atom::triple(from, property, to)])
                        .with(Condition::Filter(not(is_excluded))),
                ]
            }
            Path::OneOrMore(step) => vec![self.reach(from, step, to, true)?],
            Path::ZeroOrMore(step) | Path::ZeroOrOne(step) => {
                let differ = not(Expression::SameTerm(Box::new(from.into()), Box::new(to.into())));
                let some = self.reach(from, step, to, matches!(path, Path::ZeroOrMore(_)))?;
                vec![
                    Body::of([Atom::helper(SAME, [from, to])]),
                    some.with(Condition::Filter(differ)),
                ]
            }
        })
    }

    /// A helper for one step, or with `repeats` for any number. It starts from a constant end if there is one.
    fn reach(
        &mut self,
        from: &Arg,
        step: &Path,
        to: &Arg,
        repeats: bool,
    ) -> Result<Body, SyntaxError> {
        if from.variable().is_some() && to.variable().is_none() {
            return self.reach(to, &Path::Reverse(Box::new(step.clone())), from, repeats);
        }
        let name = self.draft.fresh_helper("path");
        let start = if from.variable().is_some() { "start".into() } else { from.clone() };
        let reached = |node: &str| Atom::helper(&name, [start.clone(), node.into()]);
        for body in self.path(&start, step, &"end".into())? {
            self.add(vec![reached("end")], body);
        }
        for body in
            self.path(&"middle".into(), step, &"end".into())?.into_iter().filter(|_| repeats)
        {
            self.add(vec![reached("end")], Body::of([reached("middle")]).and(body));
        }
        Ok(Body::of([Atom::helper(&name, [from, to])]))
    }

    /// Replaces each path of no steps by making its ends one. `outer` are bound by enclosing bodies.
    pub fn merge_empty_paths(&mut self, body: &mut Body, outer: &Variables) {
        while let Some(index) =
            body.atoms.iter().position(|atom| atom.relation == Relation::Helper(SAME.to_owned()))
        {
            let [a, b] = <[Arg; 2]>::try_from(body.atoms.remove(index).args)
                .unwrap_or_else(|args| [args[0].clone(), args[0].clone()]);
            let is_free = |arg: &Arg| arg.variable().is_some_and(|name| !outer.contains(name));
            let (kept, replaced) = if is_free(&b) { (a, b) } else { (b, a) };
            let is_elsewhere = |arg: &Arg| body.atoms.iter().any(|atom| atom.args.contains(arg));
            if is_free(&kept)
                && !is_elsewhere(&kept)
                && !is_elsewhere(&replaced)
                && !kept.variable().is_some_and(|name| body.bound().contains(name))
            {
                let node = self.draft.fresh_helper("node");
                self.draft.add(
                    vec![Atom::helper(&node, ["s"]), Atom::helper(&node, ["o"])],
                    Body::of([Atom::triple("s", "p", "o")]),
                );
                body.atoms.push(Atom::helper(&node, [&kept]));
            }
            match replaced.variable().filter(|_| is_free(&replaced) && replaced != kept) {
                Some(name) => {
                    body.atoms
                        .iter_mut()
                        .flat_map(|atom| &mut atom.args)
                        .filter(|arg| **arg == replaced)
                        .for_each(|arg| *arg = kept.clone());
                    body.conditions.push(Condition::Bind((&kept).into(), name.to_owned()));
                }
                None => body.conditions.push(Condition::Filter(Expression::SameTerm(
                    Box::new((&kept).into()),
                    Box::new((&replaced).into()),
                ))),
            }
        }
        let outer = outer | &body.bound();
        for condition in &mut body.conditions {
            if let Condition::Not(nested) = condition {
                self.merge_empty_paths(nested, &outer);
            }
        }
    }
}
