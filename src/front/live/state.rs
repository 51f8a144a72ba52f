//! All that a reader needs, as of one commit.

use std::sync::Arc;

use entail::{
    Error, Inconsistency, Prefixes, Reasoner, ReasonerBuilder, Rules, Snapshot, SyntaxError, View,
};

use super::ShapesDocument;
use super::settings::Settings;

#[derive(Clone)]
pub(crate) struct State {
    /// 1 is the state at the first start, and each commit adds one.
    pub version: u64,
    pub snapshot: Snapshot,
    pub settings: Arc<Settings>,
    pub program: Arc<Program>,
    pub inconsistencies: Arc<[Inconsistency]>,
}

/// What depends on the rules and the shapes alone.
pub(crate) struct Program {
    /// The profiles' and the user's.
    pub rules: Rules,
    /// Of the rules and the shapes.
    pub prefixes: Prefixes,
    pub warnings: Vec<SyntaxError>,
    /// Why the rules are not run, if they are not. The closure is then just the asserted data.
    pub suspension: Option<String>,
}

impl Program {
    /// Also returns an empty reasoner that runs it. `builder` has no rules yet.
    pub(super) fn start(
        settings: &Settings,
        builder: &ReasonerBuilder,
    ) -> Result<(Arc<Self>, Reasoner), Error> {
        let builder = settings.configure(builder.clone())?;
        let (mut program, shapes) =
            (Self::of(builder.rules()?, None), ShapesDocument::compile(&settings.shapes)?);
        if let Some(shapes) = &shapes {
            program.prefixes.adopt(shapes.prefixes());
            program.warnings.extend(shapes.warnings());
        }
        program.with(shapes.into_iter().fold(builder, ReasonerBuilder::with_shapes))
    }

    /// As `start`, for stored data that its rules refuse. The reasoner has no rules.
    pub(super) fn suspended(
        settings: &Settings,
        builder: &ReasonerBuilder,
        cause: &Error,
    ) -> Result<(Arc<Self>, Reasoner), Error> {
        let rules = settings.configure(builder.clone()).and_then(|it| it.rules());
        Self::of(rules.unwrap_or_default(), Some(Self::suspension_for(cause))).with(builder.clone())
    }

    pub(super) fn suspension_for(cause: &Error) -> String {
        format!(
            "the rules are suspended, so nothing is inferred until a write or new rules mend this: {}",
            crate::front::advice::advised(cause)
        )
    }

    /// Another reasoner for the same program.
    pub(super) fn restart(
        &self,
        settings: &Settings,
        builder: &ReasonerBuilder,
    ) -> Result<(Arc<Self>, Reasoner), Error> {
        match self.suspension {
            Some(_) => Self::of(self.rules.clone(), self.suspension.clone()).with(builder.clone()),
            None => Self::start(settings, builder),
        }
    }

    fn of(rules: Rules, suspension: Option<String>) -> Self {
        Self { prefixes: rules.prefixes().clone(), warnings: rules.warnings(), rules, suspension }
    }

    fn with(self, builder: ReasonerBuilder) -> Result<(Arc<Self>, Reasoner), Error> {
        Ok((
            Arc::new(self),
            builder.with_proofs().with_anonymous_tracking().with_rule_costs().build()?,
        ))
    }
}

impl State {
    pub fn prefixes(&self) -> &Prefixes {
        &self.settings.prefixes
    }

    /// Of the closure.
    pub fn triples(&self) -> usize {
        self.snapshot.len()
    }

    pub fn asserted(&self) -> usize {
        self.shown(View::ASSERTED).len()
    }

    pub fn shown(&self, view: View) -> Snapshot {
        self.snapshot.clone().with_view(view)
    }
}
