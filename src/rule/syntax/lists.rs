//! RDF lists for built-ins. They are walked by helper rules, so an edit to a cell is an ordinary delta.

use oxrdf::Literal;
use oxrdf::vocab::rdf;

use super::draft::Draft;
use crate::rule::expression::{call, variable};
use crate::rule::{Arg, Atom, Body, Condition};

impl Draft {
    /// A helper of lists and their cells, `rdf:nil` included, and with `counted` also of each cell's
    /// position. It covers the lists that the atoms of `context` can give for `list`.
    fn walk(&mut self, list: &Arg, context: &[Atom], counted: bool) -> String {
        let name = self.fresh_helper("cell");
        let cell = |list: Arg, cell: Arg, position: Arg| {
            Atom::helper(&name, [list, cell].into_iter().chain(counted.then_some(position)))
        };
        let sources =
            context.iter().filter(|atom| list.variable().is_some() && atom.args.contains(list));
        self.add(
            vec![cell(list.clone(), list.clone(), Literal::from(0).into())],
            Body::of(sources.cloned().collect::<Vec<_>>()),
        );
        let mut onwards = Body::of([
            cell("list".into(), "cell".into(), "at".into()),
            Atom::triple("cell", rdf::REST, "next"),
        ]);
        if counted {
            let next = spargebra::algebra::Expression::Add(
                Box::new(variable("at")),
                Box::new(Literal::from(1).into()),
            );
            onwards = onwards.with(Condition::Bind(next, "nextAt".into()));
        }
        self.add(vec![cell("list".into(), "next".into(), "nextAt".into())], onwards);
        name
    }

    /// `cell` is a cell of `list`.
    pub fn list_cell(&mut self, list: &Arg, cell: &Arg, context: &[Atom]) -> Body {
        Body::of([Atom::helper(&self.walk(list, context, false), [list, cell])])
    }

    pub fn list_member(&mut self, list: &Arg, member: &Arg, context: &[Atom]) -> Body {
        let cell = Arg::Variable(self.fresh_variable());
        self.list_cell(list, &cell, context).and(Body::of([Atom::triple(
            &cell,
            rdf::FIRST,
            member,
        )]))
    }

    /// `index` counts from 0.
    pub fn list_entry(&mut self, list: &Arg, index: &Arg, entry: &Arg, context: &[Atom]) -> Body {
        let cell = Arg::Variable(self.fresh_variable());
        Body::of([
            Atom::helper(&self.walk(list, context, true), [list, &cell, index]),
            Atom::triple(&cell, rdf::FIRST, entry),
        ])
    }

    pub fn list_length(&mut self, list: &Arg, length: &Arg, context: &[Atom]) -> Body {
        Body::of([Atom::helper(&self.walk(list, context, true), [list, &rdf::NIL.into(), length])])
    }

    /// The lists have one length, and no position at which they differ.
    pub fn lists_are_equal(&mut self, a: &Arg, b: &Arg, context: &[Atom]) -> Body {
        let [length, index, of_a, of_b] = [(); 4].map(|()| Arg::Variable(self.fresh_variable()));
        let same = call("jenaEqual", [(&of_a).into(), (&of_b).into()]);
        let entries = self
            .list_entry(a, &index, &of_a, context)
            .and(self.list_entry(b, &index, &of_b, context));
        let mismatch = Body::of(context)
            .and(entries)
            .with(Condition::Filter(crate::rule::expression::not(same)));
        self.list_length(a, &length, context)
            .and(self.list_length(b, &length, context))
            .with(Condition::Not(mismatch))
    }
}
