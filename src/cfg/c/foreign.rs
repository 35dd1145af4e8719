//! Calls of functions with no body.

use impcheck_domains::{Cond, Expr, IntType, Interval, Op};

use super::arithmetic::{Site, fold};
use super::function::Callee;
use super::library::{self, Meaning};
use super::order::Event;
use super::place::{Access, Memory, Place};
use super::types::Type;
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::cfg::{Choice, Exit, Mark, StatementKind};
use crate::source::Span;
use crate::syntax::c::ast::{ExprId, ExprKind, Unary};
use crate::syntax::c::target::INT;
use crate::syntax::c::{Symbol, unsupported};

impl Lowering<'_> {
    pub(super) fn call_foreign(
        &mut self,
        name: Symbol,
        declared: Option<Callee>,
        arguments: &[ExprId],
        span: Span,
        is_used: bool,
    ) -> Result<Value> {
        let name = &self.unit.names[name];
        let (meaning, usual_result) =
            match library::function(name).or_else(|| library::standard_function(name)) {
                Some(known) => known,
                None if name.starts_with("__builtin_") => {
                    return Err(unsupported(span, &format!("calls of `{name}`")));
                }
                None => (Meaning::Unknown(Choice::Input), Type::Integer(INT)),
            };
        let signature = declared.as_ref().map(|callee| &*callee.signature);
        let result = signature.map_or(usual_result, |signature| signature.result.clone());
        let values = match (meaning, arguments, &result) {
            (Meaning::Refused(features), ..) => return Err(unsupported(span, features)),
            (Meaning::Assert | Meaning::Assume, &[condition, ref rest @ ..], _) => {
                let test = self.claimed(condition, signature)?;
                self.claim(test, meaning, span, self.unit[condition].span);
                self.hand_over(rest, meaning, span)?
            }
            (Meaning::Assert | Meaning::Assume, [], _) => {
                return Err(error(span, "this call needs a condition"));
            }
            (Meaning::Absolute, &[operand], &Type::Integer(ty)) => {
                return self.absolute(operand, ty, span);
            }
            (Meaning::ChangeCase(from, to), &[operand], &Type::Integer(INT)) => {
                return self.change_case(operand, from, to).map(Value::Integer);
            }
            (Meaning::Expect, &[operand, _], _) => {
                return self.value(operand).and_then(|value| self.convert(value, &result, span));
            }
            (Meaning::Scan(format), ..) => self.scan(arguments, format).map(|()| vec![])?,
            _ => self.hand_over(arguments, meaning, span)?,
        };
        if meaning == Meaning::Fail {
            self.claim(Cond::Bool(false).into(), Meaning::Assert, span, span);
        } else if meaning == Meaning::Exit || declared.is_some_and(|callee| callee.never_returns) {
            self.halt(span);
        } else if let Meaning::Unknown(_) = meaning {
            self.call_outside();
        }
        if let (Meaning::Parse, [Value::Arguments(_), ..]) = (meaning, &values[..])
            && self.is_fresh_argument(arguments[0])
        {
            return self.arbitrary(&result, Choice::Input, span);
        }
        self.foreign_result(meaning, &values, &result, span, is_used)
    }

    fn foreign_result(
        &mut self,
        meaning: Meaning,
        arguments: &[Value],
        result: &Type,
        span: Span,
        is_used: bool,
    ) -> Result<Value> {
        let (choice, bounds) = match meaning {
            Meaning::Input(bounds) => (Choice::Input, bounds),
            Meaning::Unknown(choice) => (choice, None),
            Meaning::AtMost(most) => (Choice::Untracked, Some((0, most))),
            _ => (Choice::Untracked, None),
        };
        let is_array = |value: &Value| matches!(value, Value::Array(_) | Value::Alias);
        match (result, bounds.map(|(low, high)| Interval::between(low, high))) {
            _ if choice == Choice::Untracked && !is_used => Ok(Value::Void),
            (&Type::Integer(ty), Some(range)) if range.fits(ty) => {
                Ok(Value::Integer(self.choose(ty, range, choice)))
            }
            (Type::Pointer, _) if arguments.iter().any(is_array) && only_borrows(meaning) => {
                Ok(Value::Alias)
            }
            _ => self.arbitrary(result, choice, span),
        }
    }

    /// Evaluates the arguments, and lets the function at the arrays among them. It must keep none.
    fn hand_over(
        &mut self,
        arguments: &[ExprId],
        meaning: Meaning,
        span: Span,
    ) -> Result<Vec<Value>> {
        let values = self.arguments(arguments, span)?;
        if let (Meaning::Fill, [Value::Array(part), Value::Integer(byte), Value::Integer(size)]) =
            (meaning, &values[..])
            && part.level == 0
            && matches!(part.memory, Memory::Tracked(_))
            && byte.expr == Expr::from(0)
            && size.expr == values[0].ty().size(span)?
        {
            self.access(part.memory, Access::Overwrite, span);
            self.fill(part, vec![]);
            return Ok(values);
        }
        // `strtol` stores a pointer through its second argument.
        let borrows = only_borrows(meaning)
            || (meaning == Meaning::Parse && arguments.get(1).is_none_or(|&id| self.is_null(id)));
        for (position, (value, &id)) in values.iter().zip(arguments).enumerate() {
            let is_written = match meaning {
                Meaning::Fill => position == 0,
                Meaning::Copy(target) => position == target,
                Meaning::Print(format) if position > format => self.may_count(arguments[format]),
                Meaning::Print(format) => position < format,
                _ => false,
            };
            match value {
                Value::Void => return Err(value.misuse(self.unit[id].span)),
                _ if is_written => self.overwrite(value, self.unit[id].span)?,
                _ if borrows => {}
                _ => self.give_away(value, self.unit[id].span)?,
            }
        }
        Ok(values)
    }

    /// Lets a library function store anything where `target` points.
    fn overwrite(&mut self, target: &Value, span: Span) -> Result<()> {
        let Value::Array(part) = target else { return self.give_away(target, span) };
        self.lose_track();
        self.access(part.memory, Access::Overwrite, span);
        Ok(())
    }

    /// Whether this is an `argv[k]` that is parsed for the first time, and so may hold any number.
    fn is_fresh_argument(&mut self, id: ExprId) -> bool {
        let ExprKind::Index(_, index) = self.unit[id].kind else { return false };
        let ExprKind::Integer(position, _) = self.unit[index].kind else { return false };
        !self.frame.jumps.may_repeat() && self.frame.parsed_arguments.insert(position)
    }

    pub(super) fn is_null(&self, id: ExprId) -> bool {
        match self.unit[id].kind {
            ExprKind::Cast(_, operand) => self.is_null(operand),
            ref kind => matches!(kind, ExprKind::Integer(0, _)),
        }
    }

    /// Whether a format may hold `%n`, which stores through its argument.
    fn may_count(&self, format: ExprId) -> bool {
        let ExprKind::Text(text) = &self.unit[format].kind else { return true };
        conversions(text, b"0123456789$#-+ '.*hlLqjzZtI").any(|letter| letter == Some(b'n'))
    }

    fn halt(&mut self, span: Span) {
        self.note_way_out();
        self.classify(StatementKind::Leave, span);
        self.effects.record(Event::Stop);
        self.builder.mark(Mark::End);
        self.builder.stop(Exit::Halt);
    }

    fn absolute(&mut self, operand: ExprId, ty: IntType, span: Span) -> Result<Value> {
        let value = self.value(operand)?;
        let mut number = self.convert_to_integer(value, ty, span)?;
        if !matches!(number.expr, Expr::Var(_)) {
            number = self.snapshot(number);
        }
        let (zero, site) = (Number::constant(0.into(), ty), Site { whole: span, right: span });
        let negated = self.arithmetic(Op::Sub, zero, number.clone(), site);
        let range = number.range.hull(&negated.range).intersection(&Interval::at_least(0));
        let expr = fold(Op::Max, number.expr, negated.expr);
        Ok(Value::Integer(Number { expr, ty: negated.ty, range }.wrapped(ty)))
    }

    /// Whether each conversion of a format can give any value of its type, which `%2d` cannot.
    fn reads_freely(&self, format: ExprId) -> bool {
        let ExprKind::Text(text) = &self.unit[format].kind else { return false };
        conversions(text, b"hlLjzt").all(|it| it.is_some_and(|it| b"diouxXcsfeg".contains(&it)))
    }

    fn scan(&mut self, arguments: &[ExprId], format: usize) -> Result<()> {
        let mut is_input = arguments.get(format).is_some_and(|&id| self.reads_freely(id));
        let mut targets = vec![];
        for (position, &id) in arguments.iter().enumerate() {
            let span = self.unit[id].span;
            let ExprKind::Unary(Unary::Address, target) = self.unit[id].kind else {
                let meaning = if position > format { Meaning::Copy(0) } else { Meaning::Harmless };
                let values = self.hand_over(&[id], meaning, span)?;
                // What `sscanf` finds in a string of the program is no input.
                is_input &=
                    position >= format || matches!(values[0], Value::Pointer | Value::Arguments(_));
                continue;
            };
            let mut place = self.place(target)?;
            // Each address is computed before anything is stored.
            if let Place::Cell(_, index, _) = &mut place {
                let copy = self.temporary(Interval::ALL);
                self.builder.assign(copy, std::mem::replace(index, copy.into()));
            }
            targets.push((place, span));
        }
        let choice = if is_input { Choice::Input } else { Choice::Untracked };
        for (place, span) in targets {
            match place {
                Place::Variable(_, ty) | Place::Cell(.., ty) => {
                    let input = self.choose(ty, ty.range(), choice);
                    self.write(place, Value::Integer(input), span)?;
                }
                Place::Untracked(_) | Place::Hidden(_) => {}
                Place::Value(_) => return Err(unsupported(span, "pointers")),
            }
        }
        Ok(())
    }
}

/// For each `%` in a format, the first byte after it that is not one of `modifiers`.
fn conversions(format: &[u8], modifiers: &[u8]) -> impl Iterator<Item = Option<u8>> {
    let rests = format.split(|&byte| byte == b'%').skip(1);
    rests.map(|rest| rest.iter().copied().find(|byte| !modifiers.contains(byte)))
}

/// Whether a function is known to keep no pointer that it is given, except in its result.
fn only_borrows(meaning: Meaning) -> bool {
    matches!(meaning, Meaning::Harmless | Meaning::Fill | Meaning::Copy(_) | Meaning::Print(_))
}
