//! Questions about the rules, answered on the reader's thread. The writer only supplies the rows
//! of helper relations, and the rules' costs.

use std::sync::Arc;

use entail::{Budget, Error, Prover, RuleCost, Snapshot};

use super::{Failure, Live, State};

type Supply<'a> = &'a mut dyn FnMut(Prover) -> Result<Prover, Error>;

impl Live {
    /// `snapshot` is that of `state`, with any view and language. Returns the state that the answer is
    /// of. This blocks.
    pub fn ask<T>(
        &self,
        (mut state, snapshot): (Arc<State>, Snapshot),
        budget: Budget,
        question: impl Fn(&mut Prover, &State, Supply<'_>) -> Result<T, Error>,
    ) -> Result<(Arc<State>, T), Failure> {
        let mut prover = Prover::new(snapshot).with_budget(budget);
        loop {
            let (asked, mut failure) = (Arc::clone(&state), None);
            let answer = question(&mut prover, &asked, &mut |prover| {
                let supplied =
                    self.wait_for(|writer| Ok((writer.state(), writer.reasoner.supply(prover)?)));
                let prover;
                (state, prover) = supplied.map_err(|it| {
                    failure = Some(it);
                    Error::Cancelled
                })?;
                Ok(prover)
            });
            let answer = failure.map_or(Ok(answer), Err)??;
            // After a commit, the question may have other goals.
            if state.version == asked.version {
                return Ok((state, answer));
            }
        }
    }

    /// Since the rules were last changed. This blocks.
    pub fn rule_costs(&self) -> Result<(Arc<State>, Vec<RuleCost>), Failure> {
        self.wait_for(|writer| Ok((writer.state(), writer.reasoner.rule_costs())))
    }

    fn wait_for<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut super::Writer) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        self.on_writer(job).blocking_recv().unwrap_or_else(|_| Err(self.stopped()))
    }
}
