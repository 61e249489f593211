//! A grammar under construction, as linked lists.
//!
//! A rule is a guard node on two circular lists: one through its right-hand side, and one through
//! its uses. The guard's id serves as the rule's number.

use bytemuck::{Pod, Zeroable};

use crate::symbol::{Digram, Symbol};

pub type NodeId = u32;

/// The guard of the start rule.
pub const START: NodeId = 0;

const FREE: Symbol = Symbol(u32::MAX - 1);
const GUARD: Symbol = Symbol(u32::MAX);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    symbol: Symbol,
    previous: NodeId,
    next: NodeId,
    previous_use: NodeId,
    next_use: NodeId,
}

pub struct Links<'a> {
    nodes: &'a mut [Node],
    /// How many nodes have ever been allocated. The nodes from this index on are unused.
    touched: NodeId,
    free: Vec<NodeId>,
}

impl<'a> Links<'a> {
    /// Enough nodes for any grammar of `bases` bases: no step adds to the number of symbols, and
    /// each rule has two or more. A rule that is inlined as its reverse complement is copied after
    /// the original is freed.
    pub fn nodes_needed(bases: usize) -> usize {
        bases + bases / 2 + 8
    }

    pub fn new(nodes: &'a mut [Node]) -> Self {
        let mut links = Self {
            nodes,
            touched: 0,
            free: Vec::new(),
        };
        links.add_rule();
        links
    }

    #[inline]
    pub fn symbol(&self, id: NodeId) -> Symbol {
        self.node(id).symbol
    }

    #[inline]
    pub fn previous(&self, id: NodeId) -> NodeId {
        self.node(id).previous
    }

    #[inline]
    pub fn next(&self, id: NodeId) -> NodeId {
        self.node(id).next
    }

    #[inline]
    pub fn is_rule(&self, id: NodeId) -> bool {
        self.symbol(id) == GUARD
    }

    /// The digram that begins at `id`, or `None` if `id` or its successor is a guard or a freed
    /// node.
    #[inline]
    pub fn digram(&self, id: NodeId) -> Option<Digram> {
        let digram = [self.symbol(id), self.symbol(self.next(id))];
        (digram[0] < FREE && digram[1] < FREE).then_some(digram)
    }

    /// The rule, other than the start rule, whose whole right-hand side is the digram at `id`.
    #[inline]
    pub fn rule_of_digram(&self, id: NodeId) -> Option<NodeId> {
        let before = self.previous(id);
        (before == self.next(self.next(id)) && before != START).then_some(before)
    }

    pub fn right_side(&self, rule: NodeId) -> impl Iterator<Item = NodeId> {
        self.ring(rule, |node| node.next)
    }

    pub fn uses(&self, rule: NodeId) -> impl Iterator<Item = NodeId> {
        self.ring(rule, |node| node.next_use)
    }

    #[inline]
    pub fn is_underused(&self, rule: NodeId) -> bool {
        self.node(rule).next_use == self.node(rule).previous_use
    }

    pub fn add_rule(&mut self) -> NodeId {
        self.allocate(GUARD)
    }

    /// Frees a rule that has no uses and whose right-hand side is empty or spliced elsewhere.
    pub fn remove_rule(&mut self, rule: NodeId) {
        self.release(rule);
    }

    #[inline]
    pub fn insert_after(&mut self, before: NodeId, symbol: Symbol) -> NodeId {
        let id = self.allocate(symbol);
        self.join(id, self.next(before));
        self.join(before, id);
        self.add_use(id);
        id
    }

    #[inline]
    pub fn remove(&mut self, id: NodeId) {
        self.join(self.previous(id), self.next(id));
        self.drop_use(id);
        self.release(id);
    }

    #[inline]
    pub fn set_symbol(&mut self, id: NodeId, symbol: Symbol) {
        self.drop_use(id);
        self.node_mut(id).symbol = symbol;
        self.add_use(id);
    }

    /// Moves the right-hand side of `rule` to just after `before`, and returns its last node.
    pub fn splice_after(&mut self, before: NodeId, rule: NodeId) -> NodeId {
        let last = self.previous(rule);
        self.join(last, self.next(before));
        self.join(before, self.next(rule));
        last
    }

    /// The right-hand sides, with the rules numbered densely from the start rule's 0.
    pub fn to_rules(&self) -> Vec<Vec<Symbol>> {
        let rules: Vec<NodeId> = (0..self.touched).filter(|&id| self.is_rule(id)).collect();
        let mut numbers = vec![0; self.touched as usize];
        for (number, &rule) in rules.iter().enumerate() {
            numbers[rule as usize] = number as u32;
        }
        let renamed = |id| {
            let symbol = self.symbol(id);
            symbol.rule().map_or(symbol, |rule| {
                Symbol::of_rule(numbers[rule] as usize).complement_if(symbol.is_complement())
            })
        };
        (rules
            .iter()
            .map(|&rule| self.right_side(rule).map(renamed).collect()))
        .collect()
    }

    #[inline]
    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline]
    fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id as usize]
    }

    fn ring(&self, guard: NodeId, step: impl Fn(&Node) -> NodeId) -> impl Iterator<Item = NodeId> {
        let after = move |&id: &NodeId| Some(step(self.node(id))).filter(|&next| next != guard);
        std::iter::successors(after(&guard), after)
    }

    #[inline]
    fn join(&mut self, left: NodeId, right: NodeId) {
        self.node_mut(left).next = right;
        self.node_mut(right).previous = left;
    }

    #[inline]
    fn join_uses(&mut self, left: NodeId, right: NodeId) {
        self.node_mut(left).next_use = right;
        self.node_mut(right).previous_use = left;
    }

    #[inline]
    fn add_use(&mut self, id: NodeId) {
        if let Some(rule) = self.symbol(id).rule() {
            self.join_uses(id, self.nodes[rule].next_use);
            self.join_uses(rule as NodeId, id);
        }
    }

    #[inline]
    fn drop_use(&mut self, id: NodeId) {
        let node = *self.node(id);
        if node.symbol.rule().is_some() {
            self.join_uses(node.previous_use, node.next_use);
        }
    }

    #[inline]
    fn allocate(&mut self, symbol: Symbol) -> NodeId {
        let id = self.free.pop().unwrap_or_else(|| {
            self.touched += 1;
            self.touched - 1
        });
        *self.node_mut(id) = Node {
            symbol,
            previous: id,
            next: id,
            previous_use: id,
            next_use: id,
        };
        id
    }

    #[inline]
    fn release(&mut self, id: NodeId) {
        self.node_mut(id).symbol = FREE;
        self.free.push(id);
    }
}
