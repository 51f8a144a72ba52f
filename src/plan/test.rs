//! Built-in tests, over term ids.

use super::clause::Vars;
use super::{Arg, Var};
use crate::term::{ClassSet, Dictionary, TermId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub kind: TestKind,
    pub args: Vec<Arg>,
    /// What the rule called it.
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TestKind {
    /// The term is in one of the classes.
    Class(ClassSet),
    Different,
    DifferentValues,
}

impl Test {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
    }

    pub fn is_on_class(&self) -> bool {
        matches!(self.kind, TestKind::Class(_))
    }

    pub(super) fn is_bound_by(&self, vars: &Vars) -> bool {
        self.vars().all(|var| vars.contains(&var))
    }

    pub(super) fn substitute(&self, replace: impl Fn(Var) -> Var) -> Self {
        Self {
            args: self.args.iter().map(|arg| arg.substitute(&replace)).collect(),
            ..self.clone()
        }
    }

    /// Whether the test may hold for terms that the placeholders in `bindings` stand for.
    /// Without placeholders, that is whether it holds.
    pub fn holds(&self, bindings: &[TermId], dictionary: &Dictionary) -> bool {
        let term = |index: usize| self.args[index].resolve(bindings);
        let differ = || dictionary.value(term(0)) != dictionary.value(term(1));
        let is_in = |classes: ClassSet, index| classes.contains(dictionary.class(term(index)));
        match self.kind {
            TestKind::Class(classes) => is_in(classes, 0),
            TestKind::Different => differ(),
            TestKind::DifferentValues => {
                is_in(ClassSet::VALUES, 0) && is_in(ClassSet::VALUES, 1) && differ()
            }
        }
    }

    pub fn reads_classes(&self) -> bool {
        self.kind != TestKind::Different
    }
}
