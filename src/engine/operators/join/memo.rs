//! What keeps a hub from multiplying a query's work. It lasts while one batch of changes is joined.
//!
//! Take `h(?a, ?d) :- p(?a, ?b), q(?b, ?c), r(?c, ?d)`, and many changed rows of `r`.
//!
//! - If they share a `?c`, each would search for the same `?b` and `?a` again. So a search that was
//!   mostly dead ends is remembered by its other values, and one whose many matches have few `?a`
//!   by those.
//! - If many `?c` lead from one `?d` to one `?b`, each would list the same `?a` again. So before a
//!   long list, or a level that has proved to have many matches, matches are put off, and those that
//!   differ only in `?c` go on as one.
//!
//! Either can be far cheaper than the other. Putting off always is within a small factor of a plain
//! search, so it comes first, and a sum may cost only a few times what its searches have so far.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::matched::bounded;
use super::search::{DeadEnd, Search};
use super::spellings::Choice;
use super::sums::{Counts, Sums};
use crate::engine::time::{self, Diff};
use crate::plan::{Arg, Level, Var};
use crate::term::TermId;

/// Less work than this is quicker to repeat than to remember.
const WORTH_SAVING: usize = 64;
/// A bound on the memory, for what is remembered and for what is put off.
const MOST_TERMS: usize = 1 << 20;
/// A sum is given up once it has cost this many times the searches that it is to replace.
const SUM_ALLOWANCE: usize = 2;
/// To find it, try it, and conclude with it.
const EFFORT_OF_A_VALUE: usize = 3;

#[derive(Default)]
pub(super) struct Memo {
    /// By the values of a level's context, with the level's depth after them.
    known: HashMap<Box<[TermId]>, Known, foldhash::fast::RandomState>,
    /// Those that it knows anything of.
    depths: Depths,
    terms: usize,
    /// Where a short list has led to many matches, so that its length says nothing of the work.
    branching: Depths,
    /// By the depth at which they go on.
    put_off: BTreeMap<usize, Sums>,
    /// Those of one depth, once they are summed.
    resumed: (usize, Vec<Sum>),
}

type Sum = (Box<[TermId]>, Diff);

/// A set that may hold more than was put in, as it has a bit for each depth modulo 64.
#[derive(Default)]
struct Depths(u64);

impl Depths {
    fn insert(&mut self, depth: usize) {
        self.0 |= 1 << (depth % 64);
    }

    #[inline]
    fn may_contain(&self, depth: usize) -> bool {
        self.0 >> (depth % 64) & 1 == 1
    }
}

#[derive(Clone)]
pub(super) enum Known {
    /// The level's values that lead to a match.
    Survivors(Arc<[TermId]>),
    /// There are many matches. Summing them is tried after 1, 4, 16 and so on searches, which took `effort`.
    Prolific {
        searches: usize,
        effort: usize,
    },
    Summed(Arc<Sums>),
    /// Summing them saves too little.
    Diverse,
}

/// The matches from one level on, while they are being summed.
pub(super) struct Summing<'a> {
    vars: &'a [Var],
    sums: Sums,
    /// The search's effort at which to give up.
    deadline: usize,
}

/// What one search of a level came to.
pub(super) struct Outcome {
    pub matches: usize,
    pub effort: usize,
    /// The part of the effort that went into the survivors.
    pub useful_effort: usize,
    pub first_survivor: usize,
    /// The effort of the next level, for the matches that were put off.
    pub deferred_effort: usize,
}

impl Memo {
    pub fn has_put_off(&self) -> bool {
        !self.put_off.is_empty() || !self.resumed.1.is_empty()
    }

    pub fn must_resume(&self) -> bool {
        let terms = self.put_off.values().map(Sums::terms);
        !self.resumed.1.is_empty() || terms.sum::<usize>() > MOST_TERMS
    }
}

impl<'a, 'o: 'a> Search<'a, 'o> {
    #[inline]
    pub(super) fn recall(&mut self, level: &Level, depth: usize) -> Option<Known> {
        if level.context.is_none() || !self.route.memo.depths.may_contain(depth) {
            return None;
        }
        self.load_key(depth);
        self.route.memo.known.get(&*self.row).cloned()
    }

    fn load_key(&mut self, depth: usize) {
        let context = self.route.query.levels[depth].context.iter().flatten();
        self.row.clear();
        self.row
            .extend(context.map(|&var| self.values[var]).chain([TermId::from_bits(depth as u32)]));
    }

    /// Learns from a whole search of the level. `known` is what it was begun with.
    #[inline]
    pub(super) fn review(
        &mut self,
        level: &Level,
        depth: usize,
        known: Option<Known>,
        Outcome { matches, effort, useful_effort, first_survivor, deferred_effort }: Outcome,
    ) {
        let is_prolific = matches >= WORTH_SAVING;
        if is_prolific && self.list_length(level) < WORTH_SAVING {
            self.route.memo.branching.insert(depth);
        }
        let survivors = &self.survivors[first_survivor..];
        match known {
            _ if level.context.is_none() => {}
            Some(Known::Prolific { searches, effort: earlier }) => {
                let known = Known::Prolific { searches: searches + 1, effort: earlier + effort };
                self.remember(depth, known, 0);
            }
            None if is_prolific && level.needed_after.is_some() => {
                // What later searches put off may well go on as one with this, so it counts once.
                let effort = effort + deferred_effort;
                self.remember(depth, Known::Prolific { searches: 1, effort }, 0);
            }
            _ if level.can_fail && effort - useful_effort > WORTH_SAVING + 4 * survivors.len() => {
                self.remember(depth, Known::Survivors(survivors.into()), survivors.len());
            }
            _ => {}
        }
    }

    /// A bound on the values that the level can take.
    #[inline]
    fn list_length(&self, level: &Level) -> usize {
        let rows = |&(trie, column): &(usize, usize)| self.route.tries[trie].rows_for(column);
        level.places.iter().map(rows).min().unwrap_or(0)
    }

    #[cold]
    fn remember(&mut self, depth: usize, known: Known, terms: usize) {
        if self.route.memo.terms > MOST_TERMS {
            (self.route.memo.known, self.route.memo.terms) = Default::default();
        }
        self.load_key(depth);
        let memo = &mut *self.route.memo;
        let is_new = memo.known.insert(self.row[..].into(), known).is_none();
        memo.terms += terms + if is_new { 8 + self.row.len() } else { 0 };
        memo.depths.insert(depth);
    }

    /// Searches from the level on, and concludes nothing. It gives up when it costs much more than
    /// the `effort` of the plain searches.
    #[cold]
    pub(super) fn sum_matches(
        &mut self,
        level: &'a Level,
        depth: usize,
        effort: usize,
    ) -> Option<Arc<Sums>> {
        let (vars, matches) = (level.needed_after.as_deref()?, self.matches);
        let own = self.effort + SUM_ALLOWANCE * effort;
        let deadline = self.summing.as_ref().map_or(own, |outer| outer.deadline.min(own));
        let sums = Sums::new(vars, &self.route.query.needed);
        let outer = self.summing.replace(Summing { vars, sums, deadline });
        let stamp = std::mem::replace(&mut self.stamp, (self.conclusions.outbox.now.inner, 1));
        let unsummed = std::mem::replace(&mut self.unsummed, depth + 1..usize::MAX);
        _ = self.search(level, depth, None);
        (self.stamp, self.unsummed) = (stamp, unsummed);
        let sums = Arc::new(std::mem::replace(&mut self.summing, outer)?.sums.summed());
        match 2 * sums.len() <= self.matches - matches {
            true => self.remember(depth, Known::Summed(Arc::clone(&sums)), sums.terms()),
            false => self.remember(depth, Known::Diverse, 0),
        }
        Some(sums)
    }

    /// In place of `conclude`, while matches are being summed.
    pub(super) fn add_to_sums(&mut self, mut summing: Summing<'a>) -> bool {
        if self.effort > summing.deadline {
            return false;
        }
        let choices = self.count(self.unsummed.start..usize::MAX);
        let counts = choices.map_or(Counts::Plain(&self.stamps[0]), Counts::Respelled);
        summing.sums.add(summing.vars, &self.values, counts, &mut self.row);
        self.summing = Some(summing);
        true
    }

    /// What the positive atoms of these depths count for. Unless they are respelled, that is left in
    /// `stamps[0]`.
    #[inline]
    fn count(&mut self, depths: Range<usize>) -> Option<Vec<Choice>> {
        let unsummed = self.unsummed.start..self.unsummed.end.min(depths.end);
        self.respellings(&depths).or_else(|| {
            self.multiply(self.stamp, |it| !it.is_negated && unsummed.contains(&it.depth));
            None
        })
    }

    /// Concludes with each of the sums, in place of a search from the level on.
    pub(super) fn replay(
        &mut self,
        level: &Level,
        depth: usize,
        sums: &Sums,
    ) -> Result<(), DeadEnd> {
        let (vars, stamp) = (level.needed_after.as_deref().unwrap_or_default(), self.stamp);
        let end = std::mem::replace(&mut self.unsummed.end, depth + 1);
        let goes_on = sums.iter().all(|(row, diff)| {
            let tick;
            (tick, self.summed.after) = Sums::read(row, vars, &mut self.values);
            self.stamp = (time::both(stamp.0, tick), bounded(stamp.1, diff));
            self.conclude()
        });
        (self.unsummed.end, self.stamp, self.summed.after) = (end, stamp, None);
        if goes_on { Ok(()) } else { Err(DeadEnd(0)) }
    }

    /// Returns whether the match so far was put off.
    #[inline]
    pub(super) fn put_off(&mut self, level: &Level, depth: usize) -> bool {
        let Some(vars) = &level.needed_before else { return false };
        let has_just_resumed = self.unsummed.start > depth;
        if self.summing.is_some() || self.budget.is_some() || has_just_resumed {
            return false;
        }
        let length = self.list_length(level);
        if length < WORTH_SAVING && !self.route.memo.branching.may_contain(depth) {
            return false;
        }
        self.deferred_effort += EFFORT_OF_A_VALUE * length;
        let (choices, needed) = (self.count(0..depth + 1), &self.route.query.needed);
        let counts = choices.map_or(Counts::Plain(&self.stamps[0]), Counts::Respelled);
        let sums = self.route.memo.put_off.entry(depth).or_insert_with(|| Sums::new(vars, needed));
        sums.add(vars, &self.values, counts, &mut self.row);
        self.matches += 1;
        true
    }

    /// Goes on with one sum of the matches that were put off.
    pub(super) fn resume(&mut self) {
        let memo = &mut *self.route.memo;
        if memo.resumed.1.is_empty()
            && let Some((depth, sums)) = memo.put_off.pop_first()
        {
            memo.resumed = (depth, sums.summed().iter().map(|it| (it.0.into(), it.1)).collect());
        }
        let (Some((row, diff)), depth, query) =
            (memo.resumed.1.pop(), memo.resumed.0, self.route.query)
        else {
            return;
        };
        let vars = query.levels[depth].needed_before.as_deref().unwrap_or_default();
        let (tick, spellings) = Sums::read(&row, vars, &mut self.values);
        (self.stamp, self.summed.before) = ((tick, bounded(diff, 1)), spellings);
        (self.changed, self.unsummed) = (None, depth + 1..usize::MAX);
        for (lookup, trie) in query.lookups.iter().zip(&mut self.route.tries) {
            if !lookup.is_negated && lookup.depth > depth {
                let is_bound = |arg: &&Arg| arg.var().is_none_or(|var| vars.contains(&var));
                trie.restart(
                    &lookup.args[..lookup.args.iter().take_while(is_bound).count()],
                    &self.values,
                );
            }
        }
        _ = self.extend(depth);
    }
}
