//! What a step sends for one match: a row, a triple, a template or a demand for each of its heads.

use super::shapes::{Range, Traits, Uses, has_one_shape};
use crate::engine::dataflow::{Form, Head, Outbox, Port};
use crate::engine::program::Program;
use crate::engine::time::{Diff, Tick};
use crate::plan::{DEMAND_GATE, DEMAND_TRIPLE, Operator};
use crate::term::{ClassSet, IdTriple, TermId};

pub(super) struct Conclusions<'a> {
    pub program: &'a Program,
    pub outbox: &'a mut Outbox,
    row: Vec<TermId>,
}

impl<'a> Conclusions<'a> {
    pub fn new(program: &'a Program, outbox: &'a mut Outbox) -> Self {
        Self { program, outbox, row: Vec::new() }
    }

    /// The match counts from `tick` on, and its conclusions from the next.
    #[inline]
    pub fn draw(&mut self, step: usize, bindings: &[TermId], tick: Tick, diff: Diff) {
        for head in 0..self.program.wiring.heads[step].len() {
            self.draw_one(step, head, bindings, tick, diff);
        }
    }

    /// As `draw`, for one of the step's heads.
    #[inline(always)]
    pub fn draw_one(
        &mut self,
        step: usize,
        head: usize,
        bindings: &[TermId],
        tick: Tick,
        diff: Diff,
    ) {
        let (Head { port, args, form }, tick) = (&self.program.wiring.heads[step][head], tick + 1);
        if let Form::Triple { source, must_be_legal } = *form {
            let triple =
                [args[0].resolve(bindings), args[1].resolve(bindings), args[2].resolve(bindings)];
            if !must_be_legal || TermId::is_legal_triple(triple) {
                self.outbox.send_triple(*port, triple, source, tick, diff);
            }
            return;
        }
        self.row.clear();
        self.row.extend(args.iter().map(|arg| arg.resolve(bindings)));
        let port = match form {
            Form::Row => Some(*port),
            _ => self.finish_row(step, bindings, (*port, *form), tick, diff),
        };
        if let Some(port) = port {
            let worker = self.outbox.peers.owner(self.row.iter().copied());
            self.outbox.send(port, worker, tick, &self.row, diff);
        }
    }

    /// Returns where the row goes, if anywhere.
    #[inline(never)]
    fn finish_row(
        &mut self,
        step: usize,
        bindings: &[TermId],
        (port, form): (Port, Form),
        tick: Tick,
        diff: Diff,
    ) -> Option<Port> {
        let (program, row) = (self.program, &mut self.row);
        match form {
            Form::Row | Form::Triple { .. } => {}
            Form::Values => row.iter_mut().for_each(|term| *term = program.dictionary.value(*term)),
            Form::Illegal => return (!TermId::is_legal_triple(triple_at(row, 0))).then_some(port),
            Form::Template => return self.finish_template(step, bindings, port, tick, diff),
            Form::DemandForStored => {
                let [_, predicate, object] = triple_at(row, DEMAND_TRIPLE);
                let range = Range::around((predicate, object), program);
                (row[0], row[1]) = (range.term, Traits::of_all_stored(range).column());
            }
            Form::DemandForTemplate { skips_paths, must_be_legal } => {
                let (traits, template) =
                    (Traits::from_column(row[1]), triple_at(row, DEMAND_TRIPLE));
                let is_illegal =
                    || ClassSet::LITERALS.contains(program.dictionary.class(template[0]));
                // The shape's own triples are stored, and are demanded as such.
                if template == traits.own_template(row[0], program.plan.rdf_type)
                    || (skips_paths && traits.follows_from_edges())
                    || (must_be_legal && is_illegal())
                {
                    return None;
                }
                row[1] = traits.following_from_edges(false).column();
            }
        }
        Some(port)
    }

    fn finish_template(
        &mut self,
        step: usize,
        bindings: &[TermId],
        port: Port,
        tick: Tick,
        diff: Diff,
    ) -> Option<Port> {
        let (program, row, rdf_type) = (self.program, &mut self.row, self.program.plan.rdf_type);
        let Operator::Shape { skips_echoes } = program.plan.steps[step].operator else {
            return Some(port);
        };
        let (clause, traits, template) =
            (program.clause(step), Traits::from_column(row[1]), triple_at(row, 2));
        if skips_echoes && traits.is_of_echoes() {
            let premise = clause.body.last()?.args[2..].iter().map(|arg| arg.resolve(bindings));
            if premise.eq(traits.own_template(row[0], rdf_type)) {
                return None;
            }
        }
        // A test may pass for a path's ends and fail in its middle.
        let follows_from_edges = traits.follows_from_edges() && clause.tests.is_empty();
        let (uses, exits) = (Uses::of(template), program.wiring.template_exits?);
        if follows_from_edges && uses != Uses::Both {
            // What a path gives for one of its ends, its first or last edge gives too.
            None
        } else if uses == Uses::Neither {
            self.outbox.send_triple(exits.triples, template, TermId::DERIVED, tick, diff);
            None
        } else if has_one_shape(template, rdf_type) {
            row[1] = traits.following_from_edges(follows_from_edges).column();
            Some(port)
        } else {
            row[1] = traits.following_from_edges(false).column();
            row.insert(2, TermId::from_bits(exits.fill as u32));
            debug_assert_eq!(row.len(), DEMAND_GATE);
            row.resize(program.wiring.width(exits.demands), TermId::NONE);
            Some(exits.demands)
        }
    }
}

pub(super) fn triple_at(row: &[TermId], start: usize) -> IdTriple {
    [row[start], row[start + 1], row[start + 2]]
}
