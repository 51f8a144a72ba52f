//! The groups of one component, as its links join them round by round.

use crate::term::TermId;

/// The least is the best representative. An IRI may stand wherever any member may. Going by a hash
/// of the text keeps the choice the same in every run, and keeps it from changing at each step along
/// a sorted chain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Member {
    pub is_literal: bool,
    pub is_not_subject: bool,
    pub is_not_iri: bool,
    pub is_not_constant: bool,
    pub hash: u64,
    pub term: TermId,
    /// The number of its value within the component.
    pub node: u32,
    /// Some rule can tell it from the other members, so it is a representative too.
    pub is_special: bool,
}

#[derive(Default)]
pub(super) struct Group {
    pub best: Option<Member>,
    pub specials: Vec<Member>,
    members: Vec<Member>,
}

/// Union-find over the nodes. It keeps its buffers from one component to the next.
#[derive(Default)]
pub(super) struct Forest {
    parents: Vec<u32>,
    /// By root.
    groups: Vec<Group>,
    /// By node, the spelling that joined last.
    spellings: Vec<TermId>,
    /// The members that have joined, or have got another representative, since they were last taken.
    changed: Vec<Member>,
}

impl Forest {
    pub fn reset(&mut self, nodes: usize) {
        self.parents.clear();
        self.parents.extend(0..nodes as u32);
        self.spellings.clear();
        self.spellings.resize(nodes, TermId::NONE);
        self.groups.resize_with(nodes.max(self.groups.len()), Group::default);
        self.groups[..nodes].iter_mut().for_each(Group::clear);
    }

    pub fn link(&mut self, from: u32, member: Member) {
        let roots = [from, member.node].map(|node| self.root(node));
        if std::mem::replace(&mut self.spellings[member.node as usize], member.term) != member.term
        {
            let group = &mut self.groups[roots[1]];
            self.changed.extend(group.changed_by(Some(member), member.is_special));
            self.changed.push(member);
            group.add(&[member]);
        }
        if let Ok([a, b]) = self.groups.get_disjoint_mut(roots) {
            self.changed.extend(a.changed_by(b.best, !b.specials.is_empty()));
            self.changed.extend(b.changed_by(a.best, !a.specials.is_empty()));
            if a.members.len() < b.members.len() {
                std::mem::swap(a, b);
            }
            a.add(&b.members);
            b.clear();
            self.parents[roots[1]] = roots[0] as u32;
        }
    }

    /// Visits each changed member once, with its group.
    pub fn take_changed(&mut self, mut visit: impl FnMut(Member, &Group)) {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable_by_key(|member| member.term);
        changed.dedup_by_key(|member| member.term);
        for member in changed.drain(..) {
            let root = self.root(member.node);
            visit(member, &self.groups[root]);
        }
        self.changed = changed;
    }

    fn root(&mut self, node: u32) -> usize {
        let (parents, mut node) = (&mut self.parents, node as usize);
        while parents[node] as usize != node {
            parents[node] = parents[parents[node] as usize];
            node = parents[node] as usize;
        }
        node
    }
}

impl Group {
    fn clear(&mut self) {
        self.best = None;
        self.specials.clear();
        self.members.clear();
    }

    fn add(&mut self, members: &[Member]) {
        self.best = members.iter().copied().chain(self.best).min();
        self.specials.extend(members.iter().filter(|member| member.is_special));
        self.members.extend(members);
    }

    /// The members that get a representative from others with this best.
    fn changed_by(&self, best: Option<Member>, have_specials: bool) -> &[Member] {
        if have_specials || (best.is_some() && best < self.best) { &self.members } else { &[] }
    }
}
