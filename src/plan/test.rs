//! Built-in tests, over term ids.

use super::clause::Vars;
use super::formula::Formula;
use super::pairs::with_pair;
use super::{Arg, Var};
use crate::Error;
use crate::term::{ClassSet, Computed, Dictionary, TermClass, TermId};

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
    MayBeSame,
    /// Two terms, or one that has other spellings. No rule's result depends on it.
    NotItself,
    Filter(Formula),
    /// The last argument takes the value, or must match it if it has one.
    Bind(Formula),
    /// As a `Bind`, but it cannot tell equal terms apart, and cannot go on for ever.
    WithPair,
}

impl Test {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.var())
    }

    /// The variables that must have values first.
    pub fn inputs(&self) -> impl Iterator<Item = Var> {
        let count = self.args.len() - usize::from(self.output().is_some());
        self.args[..count].iter().filter_map(|arg| arg.var())
    }

    /// Whether two terms of one value can give different results.
    pub fn reads_spellings(&self) -> bool {
        !matches!(self.kind, TestKind::Different | TestKind::NotItself)
    }

    /// Whether it can differ for two spellings of one value. Some that read them only ask for a class.
    pub(super) fn tells_spellings_apart(&self) -> bool {
        self.is_formula() || self.kind == TestKind::Class(ClassSet::RESPELLED)
    }

    /// The classes that it lets through, if it asks for nothing else.
    pub fn classes(&self) -> Option<ClassSet> {
        if let TestKind::Class(classes) = self.kind { Some(classes) } else { None }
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
    pub fn holds(&self, bindings: &[TermId], dictionary: &Dictionary) -> Result<bool, Error> {
        let term = |index: usize| self.args[index].resolve(bindings);
        let differ = || dictionary.value(term(0)) != dictionary.value(term(1));
        let is_in = |classes: ClassSet, index| classes.contains(dictionary.class(term(index)));
        let are_values = || is_in(ClassSet::VALUES, 0) && is_in(ClassSet::VALUES, 1);
        Ok(match &self.kind {
            TestKind::Class(classes) => is_in(*classes, 0),
            TestKind::Filter(_) | TestKind::MayBeSame
                if (0..self.args.len()).any(|index| term(index).is_placeholder()) =>
            {
                true
            }
            TestKind::Filter(formula) => formula.is_true(term, dictionary)?,
            TestKind::Bind(_) => self.run(&mut bindings.to_vec(), dictionary)?,
            TestKind::WithPair if (0..4).any(|index| term(index).is_placeholder()) => true,
            TestKind::WithPair => {
                dictionary.find_text(&with_pair([0, 1, 2].map(term), dictionary)) == Some(term(3))
            }
            TestKind::Different => differ(),
            TestKind::NotItself => {
                term(0) != term(1)
                    || !(term(0).is_iri() || is_in(ClassSet::only(TermClass::BLANK), 0))
            }
            TestKind::DifferentValues => are_values() && differ(),
            TestKind::MayBeSame => !(differ() && are_values()),
        })
    }

    /// As `holds`, and gives the output its value if that is `NONE`.
    pub fn run(&self, bindings: &mut [TermId], dictionary: &Dictionary) -> Result<bool, Error> {
        if self.output().is_none() {
            return self.holds(bindings, dictionary);
        }
        let Some(value) = self.compute(bindings, dictionary)? else { return Ok(false) };
        Ok(self.assign(bindings, dictionary.intern_computed(&[value])?.0[0], dictionary))
    }

    /// The first half of `run`, for a test with an output.
    pub fn compute(
        &self,
        bindings: &[TermId],
        dictionary: &Dictionary,
    ) -> Result<Option<Computed>, Error> {
        let term = |index: usize| self.args[index].resolve(bindings);
        match &self.kind {
            TestKind::Bind(formula) => formula.value(term, dictionary),
            _ => Ok(Some(Computed::Text(with_pair([0, 1, 2].map(term), dictionary)))),
        }
    }

    /// The second half. Returns whether the output can take the value.
    pub fn assign(&self, bindings: &mut [TermId], value: TermId, dictionary: &Dictionary) -> bool {
        let Some(output) = self.output() else { return false };
        let known = Some(bindings[output]).filter(|&known| known != TermId::NONE);
        let value = known.map_or(Some(value), |known| dictionary.unify(known, value));
        value.map(|value| bindings[output] = value).is_some()
    }

    pub fn output(&self) -> Option<Var> {
        self.args
            .last()
            .filter(|_| matches!(self.kind, TestKind::Bind(_) | TestKind::WithPair))?
            .var()
    }

    pub fn reads_classes(&self) -> bool {
        matches!(self.kind, TestKind::Class(_) | TestKind::DifferentValues | TestKind::MayBeSame)
    }

    /// Whether it can tell any term from any other, even one of its class.
    pub fn is_formula(&self) -> bool {
        matches!(self.kind, TestKind::Filter(_) | TestKind::Bind(_))
    }
}
