//! `scanf` and its kin, which store an input in each place that they are given.

use impcheck_domains::{Cond, Interval, Op, Relation};

use super::conversions::{Amount, Conversion, conversions};
use super::meaning::Source;
use crate::cfg::c::Lowering;
use crate::cfg::c::emit::{Mode, Site};
use crate::cfg::c::expression::{Call, Operand, Place};
use crate::cfg::c::value::{Address, BIT, BYTE, Number, Shape, Value, comparison};
use crate::cfg::{CheckKind, Choice, MAX_OBJECT_BYTES, Scalar};
use crate::syntax::c::typed::{ExprId, ExprKind, ObjectId, Type};
use crate::target::FloatFormat;

/// Where a conversion stores.
enum Target {
    /// A scalar that needs no address but for this call.
    Variable(ObjectId),
    Pointer(Operand),
}

impl Lowering<'_> {
    pub(super) fn scan_by_text(
        &mut self,
        source: Source,
        ids: &[ExprId],
        call: &mut Call,
    ) -> Option<Value> {
        let position = source.format_position();
        let variable = |this: &Self, (at, &id): (usize, &ExprId)| match this.tree[id].kind {
            ExprKind::AddressOf(place) if let ExprKind::Object(object) = this.tree[place].kind => {
                (at > position && !this.is_in_memory(object)).then_some((object, place))
            }
            _ => None,
        };
        let variables: Vec<_> = ids.iter().enumerate().map(|it| variable(self, it)).collect();
        let others = ids.iter().zip(&variables).filter(|it| it.1.is_none()).map(|it| *it.0);
        call.arguments = self.arguments(&others.collect::<Vec<_>>(), call.span);
        let has_variables = call.arguments.len() < ids.len();
        let mut pointers =
            call.arguments.split_off(call.arguments.len().min(position + 1)).into_iter();
        let mut targets = vec![];
        for variable in variables.into_iter().skip(position + 1) {
            targets.extend(match variable {
                Some((object, place)) => {
                    self.place(place);
                    Some(Target::Variable(object))
                }
                // Each address is computed before anything is stored.
                None => pointers.next().map(|it| match has_variables {
                    true => Target::Pointer(Operand { value: self.out.copy_of(it.value), ..it }),
                    false => Target::Pointer(it),
                }),
            });
        }
        // What `sscanf` finds in a string of the program is no input.
        let is_input = source != Source::Text
            || ids.first().is_some_and(|&text| self.position_in_argv(text).is_some());
        Some(self.scan(source, call, targets, is_input))
    }

    /// A call through a pointer.
    pub(super) fn scan_values(&mut self, source: Source, call: &Call) -> Option<Value> {
        let mut call = call.clone();
        let position = call.arguments.len().min(source.format_position() + 1);
        let targets = call.arguments.split_off(position).into_iter().map(Target::Pointer).collect();
        Some(self.scan(source, &call, targets, false))
    }

    /// The arguments of `call` end with the format.
    fn scan(&mut self, source: Source, call: &Call, targets: Vec<Target>, is_input: bool) -> Value {
        let (span, site) = (call.span, Site::from(call.span));
        let (is_outermost, count) = (self.out.enter_library(span), targets.len());
        let mut format = None;
        for (position, operand) in call.arguments.iter().enumerate() {
            let Value::Pointer(address) = &operand.value else { continue };
            if position == source.format_position() {
                format = self.out.literal(address).map(|text| (text.to_vec(), address));
            }
            match (source, position) {
                (Source::Stream, 0) => {
                    self.out.check_object(address, &Number::exactly(0), Mode::READ, site)
                }
                // Reading it would tell nothing.
                (Source::Text, 0) if is_input => {}
                _ if format.is_some() => {}
                _ => _ = self.out.check_string(address, None, site),
            }
        }
        let parsed =
            format.as_ref().and_then(|(text, address)| Some((conversions(text)?, *address)));
        let is_known = |it: &Conversion<'_>| match it.letter {
            b's' | b'c' | b'[' => it.modifier.is_empty(),
            letter => b"diouxXnaAeEfFgG".contains(&letter),
        };
        match parsed.filter(|(all, _)| all.iter().all(is_known)) {
            Some((all, text)) => {
                // With a width, as in `%2d`, not every value can come.
                let is_free =
                    |it: &Conversion<'_>| it.width == Amount::None && !b"n[".contains(&it.letter);
                let is_input = is_input && all.iter().all(is_free);
                let choice = if is_input { Choice::Input } else { Choice::Untracked };
                let mut targets = targets.into_iter();
                for conversion in all.iter().filter(|it| it.width != Amount::Star) {
                    if self.scan_one(conversion, targets.next(), choice, site).is_none() {
                        let complaint = "is a format that lacks an argument of the right type";
                        self.out.check_pointer(text, Cond::Bool(false), complaint, site);
                    }
                }
            }
            None => self.scan_unknown(targets, site),
        }
        self.may_set_errno();
        self.out.leave_library(is_outermost);
        match self.shape(call.result) {
            Shape::Integer(ty) if call.is_used && ty.signed => {
                Value::Integer(self.out.choose(ty, Interval::between(-1, count), Choice::Untracked))
            }
            _ => Value::Void,
        }
    }

    /// `None` if the target is not what the conversion needs.
    fn scan_one(
        &mut self,
        conversion: &Conversion<'_>,
        target: Option<Target>,
        choice: Choice,
        site: Site,
    ) -> Option<()> {
        let (types, width) = (&self.tree.types, conversion.width);
        let shape = match (conversion.letter, conversion.modifier) {
            (b'c', _) if matches!(width, Amount::None | Amount::Fixed(1)) => Shape::Integer(BYTE),
            (b's' | b'c' | b'[', _) => {
                let Target::Pointer(Operand { value: Value::Pointer(to), .. }) = target? else {
                    return None;
                };
                self.scan_text(conversion, &to, choice, site);
                return Some(());
            }
            (b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'n', _) => {
                self.shape(conversion.integer_type(types))
            }
            (_, b"L") => Shape::Float(types.target.long_double),
            (_, b"l") => Shape::Float(types.target.double),
            _ => Shape::Float(FloatFormat::Single),
        };
        let bytes = match shape {
            Shape::Float(format) => types.target.float(format).size,
            Shape::Integer(ty) => u64::from(ty.bits) / 8,
            _ => return None,
        };
        let fits = |ty: Type| types.is_scalar(ty) && types.fixed_size(ty) == Some(bytes);
        match target? {
            Target::Variable(object) => {
                let (place, ty) = (self.object_place(object, site.span), self.tree[object].ty);
                // A part of a wider variable is as good as the whole, but no input.
                let choice = if fits(ty) { choice } else { Choice::Untracked };
                self.write_arbitrary(place, ty, choice, site.span);
                (types.fixed_size(ty) >= Some(bytes)).then_some(())
            }
            Target::Pointer(Operand { value: Value::Pointer(to), ty, .. }) => {
                match types.element(ty).filter(|&pointee| fits(pointee)) {
                    Some(ty) => self.write_arbitrary(Place::at(to, site), ty, choice, site.span),
                    None => {
                        let bytes = Number::exactly(bytes);
                        self.out.check_bytes(&to, &bytes, Mode::WRITE, site);
                        self.out.fill_arbitrary(&to, bytes.expr, choice);
                    }
                }
                Some(())
            }
            Target::Pointer(_) => None,
        }
    }

    /// Stores characters, and unless they are those of `%c`, a terminator.
    fn scan_text(&mut self, conversion: &Conversion<'_>, to: &Address, choice: Choice, site: Site) {
        let (ty, one) = (self.out.address_type, Number::exactly(1));
        let length = match conversion.width {
            Amount::Fixed(width) if conversion.letter == b'c' => {
                self.out.check_bytes(to, &Number::exactly(width), Mode::WRITE, site);
                return self.out.fill_arbitrary(to, Number::exactly(width).expr, choice);
            }
            Amount::Fixed(width) => Interval::between(0, width),
            _ => Interval::between(0, MAX_OBJECT_BYTES).intersection(&ty.range()),
        };
        let length = self.out.choose(ty, length, Choice::Untracked);
        self.out.check_room_for_string(to, &length.clone().apply(Op::Add, one.clone()), site);
        let fails = self.out.choose(BIT, BIT.range(), Choice::Unlisted);
        self.when(comparison(fails.expr, Relation::Eq, 0), |this| {
            this.out.fill_arbitrary(to, length.expr.clone(), choice);
            let (end, zero) = (to.clone().moved(Op::Add, length, one), Number::constant(0, BYTE));
            this.out.store(&end, Scalar::Integer { ty: BYTE, shift: 0 }, &Value::Integer(zero));
        });
    }

    /// With a format that is not understood, each target may get anything.
    fn scan_unknown(&mut self, targets: Vec<Target>, site: Site) {
        let mut arguments = vec![];
        for target in targets {
            match target {
                Target::Variable(object) => {
                    let place = self.object_place(object, site.span);
                    self.write_arbitrary(place, self.tree[object].ty, Choice::Untracked, site.span);
                }
                Target::Pointer(operand) => arguments.extend(operand.value.as_argument(false)),
            }
        }
        self.out.opaque_check(CheckKind::Bounds, site);
        if !arguments.is_empty() {
            self.out.lose_track();
            self.out.foreign(arguments, None, true, site.span);
        }
    }
}
