//! `goto`, `switch`, `break` and `continue`.

use impcheck_domains::{Cond, Int, Relation};

use super::scope::Position;
use crate::cfg::BlockId;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::Time;
use crate::cfg::c::value::{Address, comparison, is_between};
use crate::syntax::c::typed::{Body, ExprId, LabelId, Statement};

/// The places that can be jumped to in one body.
#[derive(Default)]
pub struct Jumps {
    /// By label, once it has been passed.
    labels: Vec<Option<Spot>>,
    /// Those that a computed `goto` can lead to.
    addressed: Vec<LabelId>,
    gotos: Vec<(LabelId, Spot)>,
    has_any: bool,
    /// Where `break` and `continue` lead, innermost last.
    pub(super) breaks: Vec<Target>,
    pub(super) continues: Vec<Target>,
    /// How many are open.
    pub(super) loops: usize,
    switches: Vec<Switch>,
}

#[derive(Clone, Copy)]
struct Spot {
    block: BlockId,
    scope: Position,
}

/// A spot whose block is made when it is needed.
pub(super) struct Target {
    pub block: Option<BlockId>,
    scope: Position,
}

struct Switch {
    since: Time,
    cases: Vec<([Int; 2], Spot)>,
    default: Option<Spot>,
}

impl Jumps {
    pub(super) fn new(body: &Body) -> Jumps {
        let labels = vec![None; body.label_count as usize];
        Jumps { labels, addressed: body.label_targets.clone(), ..Jumps::default() }
    }

    /// Whether a label or a `goto` has been passed.
    pub(super) fn has_any(&self) -> bool {
        self.has_any
    }

    pub(super) fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Whether a jump might lead past what stands here, to what follows it.
    pub fn may_pass(&self) -> bool {
        self.has_labels() || !self.switches.is_empty()
    }

    /// Whether what stands here might run twice in one call.
    pub fn may_repeat(&self) -> bool {
        self.has_labels() || self.loops > 0
    }
}

impl Address {
    /// The value of `&&label`, which lies in no object.
    pub fn of_label(label: LabelId) -> Address {
        Address::absolute(&Int::from(label.0 + 1))
    }
}

impl Lowering<'_> {
    pub(super) fn label(&mut self, label: LabelId) {
        let spot = self.new_spot();
        self.out.enter(spot.block);
        self.out.known.enter_label();
        self.frame.jumps.labels[label.0 as usize] = Some(spot);
        self.frame.jumps.has_any = true;
    }

    pub(super) fn goto(&mut self, label: LabelId) {
        let spot = self.new_spot();
        self.out.jump(spot.block);
        self.frame.jumps.gotos.push((label, spot));
        self.frame.jumps.has_any = true;
    }

    /// Goes on here unless `cond` holds.
    pub(super) fn goto_if(&mut self, cond: Cond, label: LabelId) {
        let [other, matching] = self.out.split(cond);
        self.out.enter(matching);
        self.goto(label);
        self.out.enter(other);
    }

    pub(super) fn computed_goto(&mut self, target: ExprId) {
        let address = self.value(target).into_address();
        let number = self.out.address_of(address.clone()).expr;
        let labels = self.frame.jumps.addressed.clone();
        let is = |&label: &LabelId| {
            comparison(number.clone(), Relation::Eq, Address::of_label(label).offset.expr)
        };
        let (is_label, site) = (Cond::any(labels.iter().map(is)), self.tree[target].span.into());
        self.out.check_pointer(&address, is_label, "is no label of this function", site);
        labels.iter().for_each(|label| self.goto_if(is(label), *label));
        self.out.dead_end();
    }

    /// Leads each `goto` of the body to its label, now that all of these are known.
    pub(in crate::cfg::c) fn connect_gotos(&mut self) {
        for (label, from) in std::mem::take(&mut self.frame.jumps.gotos) {
            self.out.enter(from.block);
            self.out.known.forget_pointers();
            match self.frame.jumps.labels[label.0 as usize] {
                Some(to) => self.jump_to(from.scope, to),
                // The label lies in an operand that is not evaluated.
                None => self.out.dead_end(),
            }
        }
    }

    fn jump_to(&mut self, from: Position, to: Spot) {
        self.change_scope(from, to.scope);
        self.out.jump(to.block);
    }

    pub(super) fn new_target(&self) -> Target {
        Target { block: None, scope: self.frame.scopes.innermost }
    }

    pub(super) fn break_or_continue(&mut self, is_break: bool) {
        let Jumps { breaks, continues, .. } = &mut self.frame.jumps;
        let target = if is_break { breaks } else { continues }.last_mut();
        let Target { block, scope } = target.expect("each jump has its target");
        let to = Spot { block: *block.get_or_insert_with(|| self.out.new_block()), scope: *scope };
        self.jump_to(self.frame.scopes.innermost, to);
    }

    pub(super) fn switch(&mut self, subject: ExprId, body: &Statement) {
        let subject = self.number(subject).expr;
        let (dispatch, target) = (self.new_spot(), self.new_target());
        self.out.jump(dispatch.block);
        let switch = Switch { since: self.out.known.now(), cases: vec![], default: None };
        self.frame.jumps.switches.push(switch);
        self.frame.jumps.breaks.push(target);
        self.perhaps(|this| this.statement(body));
        let Switch { mut cases, default, .. } =
            self.frame.jumps.switches.pop().expect("it was pushed");
        let after = self.frame.jumps.breaks.pop().and_then(|target| target.block);
        let after = after.unwrap_or_else(|| self.out.new_block());
        self.out.jump(after);

        // In ascending order, each test that fails can raise a lower bound.
        cases.sort_by(|a, b| a.0.cmp(&b.0));
        self.out.enter(dispatch.block);
        for ([low, high], spot) in cases {
            let [other, matching] = self.out.split(match low == high {
                true => comparison(subject.clone(), Relation::Eq, low),
                false => is_between(&subject, low, high),
            });
            self.out.enter(matching);
            self.jump_to(dispatch.scope, spot);
            self.out.enter(other);
        }
        if let Some(default) = default {
            self.jump_to(dispatch.scope, default);
        }
        self.out.enter(after);
    }

    /// A `case` for the values from the first to the second, or else the `default`.
    pub(super) fn case(&mut self, values: Option<[Int; 2]>) {
        let spot = self.new_spot();
        self.out.enter(spot.block);
        let switch = self.frame.jumps.switches.last_mut().expect("a case lies in a switch");
        self.out.known.forget_since(switch.since);
        match values {
            Some(values) => switch.cases.push((values, spot)),
            None => switch.default = Some(spot),
        }
    }

    fn new_spot(&mut self) -> Spot {
        Spot { block: self.out.new_block(), scope: self.frame.scopes.innermost }
    }
}
