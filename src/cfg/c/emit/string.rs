//! The checks that library functions make on strings and on runs of bytes.

use impcheck_domains::{Cond, Expr, Interval, Op, Relation, Var};

use super::{Emitter, Mode, Part, Site};
use crate::cfg::c::value::{Address, Number, comparison};
use crate::cfg::{CheckKind, Instruction, MAX_OBJECT_BYTES, Memory, Storage};
use crate::source::Span;

impl Emitter {
    pub fn check_bytes(&mut self, address: &Address, bytes: &Number, mode: Mode, site: Site) {
        self.note_access(address, Part::Any, mode.is_write);
        self.check_access(address, bytes, mode, site);
    }

    /// A string must also stay within the array member that it was given as.
    pub fn check_room_for_string(&mut self, address: &Address, bytes: &Number, site: Site) {
        self.check_bytes(address, bytes, Mode::WRITE, site);
        if let Some(end) = &address.member_end {
            self.check_bounds(address, bytes, end, Mode::WRITE, site);
        }
    }

    /// Checks that two runs of bytes do not overlap.
    pub fn check_disjoint(&mut self, runs: [(&Address, &Number); 2], site: Site) {
        let [(a, a_bytes), (b, b_bytes)] = runs;
        if a.named.zip(b.named).is_some_and(|(a, b)| a != b) {
            return;
        }
        let ends_before = |first: &Address, bytes: &Number, second: &Address| {
            let end = first.offset.clone().apply(Op::Add, bytes.clone());
            comparison(end.expr, Relation::Le, second.offset.expr.clone())
        };
        let are_disjoint = Cond::any([
            comparison(a.object.clone(), Relation::Ne, b.object.clone()),
            ends_before(a, a_bytes, b),
            ends_before(b, b_bytes, a),
            comparison(a_bytes.expr.clone(), Relation::Eq, 0),
            comparison(b_bytes.expr.clone(), Relation::Eq, 0),
        ]);
        self.check_pointer(a, are_disjoint, "overlaps another argument", site);
    }

    /// Checks that a string ends, or has `limit` bytes, before its object or its array member does.
    /// Gives its length, or `limit`.
    pub fn check_string(&mut self, text: &Address, limit: Option<Number>, site: Site) -> Number {
        if let (Some(literal), None) = (self.literal(text), &limit) {
            return Number::constant(literal.len(), self.address_type);
        }
        let (mode, nothing) = (Mode::READ, Number::exactly(0));
        self.note_access(text, Part::Any, false);
        self.check_object(text, &Number::exactly(1), mode, site);
        self.check_bounds(text, &nothing, &text.size, mode, site);
        let mut room = text.distance_to(&text.size);
        if let Some(end) = &text.member_end {
            room = room.apply(Op::Min, text.distance_to(end).apply(Op::Max, nothing));
        }
        let searched = limit.iter().fold(room.clone(), |room, it| room.apply(Op::Min, it.clone()));
        let length = self.find(text, 0.into(), searched.expr, site.span);
        let ends = comparison(length.expr.clone(), Relation::Lt, room.expr);
        let is_cut = limit.map(|limit| comparison(length.expr.clone(), Relation::Ge, limit.expr));
        let read = length.clone().apply(Op::Add, Number::exactly(1));
        let id = self.guard(CheckKind::Bounds, (text, &read), false, "", site);
        self.emit(Instruction::Check(id, Cond::any([ends].into_iter().chain(is_cut))));
        length
    }

    /// The string at `address`, if that is constant.
    pub fn literal(&self, address: &Address) -> Option<&[u8]> {
        let object = &self.program[address.named?];
        let Storage::Static { size, image: Some(image) } = &object.storage else { return None };
        let start = usize::try_from(address.offset.expr.as_const()?.to_i64()?).ok()?;
        let text = image.bytes.get(start..)?.split(|&byte| byte == 0).next()?;
        let is_plain =
            object.is_constant && image.pointers.is_empty() && address.member_end.is_none();
        (is_plain && ((start + text.len()) as u64) < *size).then_some(text)
    }

    /// The bytes that come before the first `byte`, but at most `limit`.
    pub fn find(&mut self, from: &Address, byte: Expr, limit: Expr, span: Span) -> Number {
        let (target, count) = self.count_of_bytes();
        let (from, span) = (from.pointer(), self.reported(span));
        self.memory(Memory::Find { target, from, byte, limit, span });
        count
    }

    /// A new variable that holds no more than the size of an object.
    pub fn count_of_bytes(&mut self) -> (Var, Number) {
        let range = Interval::between(0, MAX_OBJECT_BYTES).intersection(&self.address_type.range());
        let var = self.temporary(range.clone());
        (var, Number { expr: var.into(), ty: self.address_type, range })
    }
}
