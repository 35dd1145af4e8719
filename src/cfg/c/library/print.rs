//! `printf` and its kin. A literal format is checked here, and any other as it is read.

use impcheck_domains::{Cond, Interval, Op, Relation};

use super::conversions::{Amount, Conversion, conversions};
use super::meaning::Sink;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Mode, Site};
use crate::cfg::c::expression::{Call, Operand};
use crate::cfg::c::value::{Address, BIT, Number, Value, comparison, is_between};
use crate::cfg::{CheckKind, Choice, FormatChecks, MAX_OBJECT_BYTES, Primitive, SlotKind};
use crate::syntax::c::typed::{ObjectId, Type};
use crate::target::VaList;

impl Lowering<'_> {
    pub(super) fn print(&mut self, sink: Sink, takes_list: bool, call: &Call) -> Option<Value> {
        use Value::{Integer, Pointer};
        let position = match sink {
            Sink::Output => 0,
            Sink::Stream | Sink::Descriptor | Sink::Buffer => 1,
            Sink::Bounded => 2,
        };
        let (before, [format, rest @ ..]) = call.arguments.split_at_checked(position)? else {
            return None;
        };
        let before: Vec<&Value> = before.iter().map(|operand| &operand.value).collect();
        let (buffer, stream, prints) = match (sink, &before[..]) {
            (Sink::Output, []) => (None, None, Cond::Bool(true)),
            (Sink::Stream, [Pointer(stream)]) => {
                (None, Some(stream), self.is_standard_output(stream))
            }
            (Sink::Descriptor, [Integer(number)]) => {
                (None, None, comparison(number.expr.clone(), Relation::Eq, 1))
            }
            (Sink::Buffer, [Pointer(buffer)]) => (Some((buffer, None)), None, Cond::Bool(false)),
            (Sink::Bounded, [Pointer(buffer), Integer(size)]) => {
                (Some((buffer, Some(size))), None, Cond::Bool(false))
            }
            _ => return None,
        };
        let (Pointer(text), true) = (&format.value, !takes_list || rest.len() == 1) else {
            return None;
        };
        let site = Site::from(call.span);
        let prints = if self.options.keeps_output { prints } else { Cond::Bool(false) };
        let is_outermost = self.out.enter_library(call.span);
        if let Some(stream) = stream {
            self.out.check_object(stream, &Number::exactly(0), Mode::READ, site);
        }
        let lengths = (!takes_list).then(|| self.check_literal_format(text, rest, site)).flatten();
        let is_checked = lengths.is_some();
        let mut result = Value::Void;
        if !is_checked || prints != Cond::Bool(false) || call.is_used || buffer.is_some() {
            let slots = match rest {
                [list] if takes_list => self.slots_of_list(list, site),
                _ => self.pack(rest, call.span),
            };
            let checks = (!is_checked).then(|| self.format_checks(site));
            let (nowhere, always) =
                ((&Address::null(), Number::exactly(0)), prints == Cond::Bool(true));
            let length = self.format(nowhere.clone(), [text, &slots], always, checks);
            if !always {
                self.when(prints, |this| _ = this.format(nowhere, [text, &slots], true, None));
            }
            if let Some([least, most]) = lengths {
                self.out.assume(is_between(&length.expr, least.expr, most.expr));
            }
            if let Some((buffer, size)) = buffer {
                let mut bytes = length.clone().apply(Op::Add, Number::exactly(1));
                let mut is_written = Cond::Bool(true);
                if let Some(size) = size {
                    is_written = comparison(size.expr.clone(), Relation::Ne, 0);
                    bytes = bytes.apply(Op::Min, size.clone());
                }
                self.when(is_written, |this| {
                    this.out.check_room_for_string(buffer, &bytes, site);
                    this.format((buffer, bytes), [text, &slots], false, None);
                });
            }
            let may_fail = buffer.is_none() && call.is_used;
            result = Integer(if may_fail { self.or_failure(length) } else { length });
        }
        self.may_set_errno();
        self.out.leave_library(is_outermost);
        Some(result)
    }

    /// Writes at most `room` bytes, and gives the length of the whole text.
    fn format(
        &mut self,
        (buffer, room): (&Address, Number),
        [text, slots]: [&Address; 2],
        prints: bool,
        checks: Option<FormatChecks>,
    ) -> Number {
        let (target, length) = self.out.count_of_bytes();
        let arguments = buffer.pointer().0.into_iter().chain([room.expr]);
        let arguments = arguments.chain(text.pointer().0).chain(slots.pointer().0).collect();
        self.out.compute(&[target], Primitive::Format { prints, checks }, arguments);
        length
    }

    fn format_checks(&mut self, site: Site) -> FormatChecks {
        use CheckKind::{Bounds, Lifetime, Null, Pointer};
        let [pointer, null, bounds, lifetime] =
            [Pointer, Null, Bounds, Lifetime].map(|kind| self.out.new_check(kind, site, None));
        FormatChecks { pointer, null, bounds, lifetime }
    }

    /// Output can fail, though in a run it does not.
    fn or_failure(&mut self, length: Number) -> Number {
        let range = Interval::between(-1, MAX_OBJECT_BYTES);
        let result = self.out.temporary(range.clone());
        let fails = self.out.choose(BIT, BIT.range(), Choice::Unlisted).expr;
        self.out.first_of(
            2,
            |_| comparison(fails.clone(), Relation::Eq, 0),
            |out, arm| {
                out.assign(result, if arm == 0 { length.expr.clone() } else { (-1).into() });
            },
        );
        Number { expr: result.into(), range, ..length }
    }

    /// A `va_list` is the pointer to the next slot, or holds it, or decays to its address.
    fn slots_of_list(&mut self, list: &Operand, site: Site) -> Address {
        let Value::Pointer(address) = &list.value else { return Address::null() };
        match self.tree.types.target.va_list {
            VaList::Pointer => address.clone(),
            _ => self.next_slot(address, site),
        }
    }

    fn is_standard_output(&mut self, stream: &Address) -> Cond {
        let tree = self.tree;
        let is_it = |&id: &ObjectId| {
            tree[id].is_library && tree[id].is_used && tree[id].name.as_deref() == Some("stdout")
        };
        let stdout = self.options.keeps_output.then(|| tree.object_ids().find(is_it)).flatten();
        let Some(Value::Pointer(stdout)) = stdout.and_then(|id| self.constant(id)) else {
            return Cond::Bool(false);
        };
        let parts = stream.pointer().0.into_iter().zip(stdout.pointer().0);
        Cond::all(parts.take(2).map(|(a, b)| comparison(a, Relation::Eq, b)))
    }

    /// Checks the arguments against the format, if that is a literal that is understood. Gives the
    /// least and the greatest length of the text.
    fn check_literal_format(
        &mut self,
        text: &Address,
        operands: &[Operand],
        site: Site,
    ) -> Option<[Number; 2]> {
        let format = self.out.literal(text)?.to_vec();
        let all = conversions(&format)?;
        let kinds = all.iter().map(|it| self.slot_kind(it)).collect::<Option<Vec<_>>>()?;
        let (int, mut operands) = (self.slot(Type::INT).0, operands.iter());
        let doubled = (format.iter().filter(|&&byte| byte == b'%').count() - all.len()) / 2;
        let plain = format.len() - doubled - all.iter().map(|it| it.length).sum::<usize>();
        let mut lengths = [plain; 2].map(Number::exactly);
        for (conversion, kind) in all.iter().zip(kinds) {
            let mut next = |kind| operands.next().filter(|it| self.slot(it.ty).0 == kind);
            let mut amount = |amount| match amount {
                Amount::None => Some(None),
                Amount::Fixed(amount) => Some(Some(Number::exactly(amount))),
                Amount::Star => next(int).map(|operand| Some(operand.value.clone().into_number())),
            };
            let precision = amount(conversion.width).and_then(|_| amount(conversion.precision));
            let Some((precision, operand)) = precision.zip(next(kind)) else {
                let complaint = "is a format that lacks an argument of the right type";
                self.out.check_pointer(text, Cond::Bool(false), complaint, site);
                break;
            };
            let own = match (conversion.letter, &operand.value) {
                (b's', Value::Pointer(string)) => {
                    // A negative precision sets no limit.
                    let limit = precision.map(|it| it.wrapped(self.out.address_type));
                    let length = self.out.check_string(string, limit, site);
                    [length.clone(), length]
                }
                (_, value) => conversion.lengths(value, &self.tree.types).map(Number::exactly),
            };
            let widths = match conversion.width {
                Amount::None => [None, None],
                Amount::Fixed(width) => [Some(width); 2],
                Amount::Star => [None, Some(u32::MAX)],
            };
            for ((sum, own), width) in lengths.iter_mut().zip(own).zip(widths) {
                let padded =
                    width.into_iter().fold(own, |own, it| own.apply(Op::Max, Number::exactly(it)));
                *sum = sum.clone().apply(Op::Add, padded);
            }
        }
        Some(lengths)
    }

    /// The argument that a conversion takes, unless it is a rare one.
    fn slot_kind(&self, conversion: &Conversion<'_>) -> Option<SlotKind> {
        let types = &self.tree.types;
        Some(match (conversion.letter, conversion.modifier) {
            (b'd' | b'i' | b'o' | b'u' | b'x' | b'X', b"hh" | b"h") | (b'c', b"") => {
                self.slot(Type::INT).0
            }
            (b'd' | b'i' | b'o' | b'u' | b'x' | b'X', _) => {
                self.slot(conversion.integer_type(types)).0
            }
            (b's' | b'p', b"") => SlotKind::Pointer,
            (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', modifier) => {
                let is_long = modifier == b"L" && types.target.long_double != types.target.double;
                if is_long { SlotKind::LongDouble } else { SlotKind::Double }
            }
            _ => return None,
        })
    }
}
