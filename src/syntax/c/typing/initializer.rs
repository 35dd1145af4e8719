//! Initializers: which part of an object gets which value.
//!
//! Inside braces, a stack of levels says which part comes next. A designator sets it anew, and a
//! value that does not suit that part opens it, as if it had braces of its own.

use super::contents::{Contents, Slot};
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, Designator, Element};
use crate::syntax::c::typed::{ExprId, Initializer, Length, ObjectId, Part, Type, TypeKind};

/// The most values that one unit can repeat, by ranges such as `[0 ... 9]` and copies of constants.
const MAX_REPEATS: u64 = 1 << 20;

/// An array or a record that is being filled, and the position in it that comes next.
#[derive(Clone, Copy)]
struct Level {
    slot: Slot,
    next: u64,
}

impl Typer<'_> {
    /// Gives `object` its initializer, and its length if it is an array that has none.
    pub(super) fn initialize(
        &mut self,
        object: ObjectId,
        initializer: &ast::Initializer,
    ) -> Result<()> {
        let (ty, span) = (self.program[object].ty, self.span_of(initializer));
        let open_element = match self.program.types[ty] {
            TypeKind::Array(element, Length::Unknown) => Some(element.with(ty.qualifiers())),
            _ => self.check_complete(object).map(|()| None)?,
        };
        if self.program.types.size(ty).is_some_and(|size| !size.lengths.is_empty()) {
            if !matches!(initializer, ast::Initializer::List(elements, _) if elements.is_empty()) {
                return Err(error(
                    span,
                    "an array of variable length can only be initialized with `{}`",
                ));
            }
            self.program[object].initializer = Initializer::Parts([].into());
            return Ok(());
        }
        let is_aggregate = self.is_aggregate(ty);
        if let (&ast::Initializer::Value(id), false) = (initializer, is_aggregate) {
            let value = self.value(id)?;
            self.program[object].initializer = Initializer::Value(self.initial_value(value, ty)?);
            return Ok(());
        }
        let mut contents = Contents::default();
        self.fill(
            Slot { ty, bit_offset: 0, is_bit_field: false },
            initializer,
            true,
            &mut contents,
        )?;
        if let Some(element) = open_element {
            let ty = self.program.types.array_of(element, Length::Fixed(contents.length));
            self.check_size(self.program.types.fixed_size(ty).unwrap_or(0), span)?;
            self.program[object].ty = ty;
        }
        let parts: Box<[Part]> = contents.parts.into_values().collect();
        self.program[object].initializer = match *parts {
            [part]
                if !is_aggregate
                    || self.type_of(part.value) == ty.unqualified()
                        && !self.program.types.is_array(ty) =>
            {
                Initializer::Value(part.value)
            }
            [] if !is_aggregate => {
                let zero = self.integer(0, Type::INT, span);
                Initializer::Value(self.initial_value(zero, ty)?)
            }
            _ => Initializer::Parts(parts),
        };
        Ok(())
    }

    fn span_of(&self, initializer: &ast::Initializer) -> Span {
        match *initializer {
            ast::Initializer::Value(id) => self.unit[id].span,
            ast::Initializer::List(_, span) => span,
        }
    }

    pub(super) fn is_aggregate(&self, ty: Type) -> bool {
        matches!(self.program.types[ty], TypeKind::Array(..) | TypeKind::Record(_))
    }

    pub(super) fn initial_value(&mut self, value: ExprId, ty: Type) -> Result<ExprId> {
        let value = self.assigned(value, ty)?;
        if self.context.is_static { self.folded(value) } else { Ok(value) }
    }

    /// Sets all of `slot`, which `is_whole` if it is the object itself.
    fn fill(
        &mut self,
        slot: Slot,
        initializer: &ast::Initializer,
        is_whole: bool,
        contents: &mut Contents,
    ) -> Result<()> {
        let elements = match *initializer {
            ast::Initializer::List(ref elements, _) => elements,
            ast::Initializer::Value(id) if self.is_text_for(slot.ty, id) => {
                return self.store_text(slot, id, is_whole, contents);
            }
            ast::Initializer::Value(id) if self.program.types.is_array(slot.ty) => {
                return Err(error(self.unit[id].span, "the initializer of an array needs braces"));
            }
            ast::Initializer::Value(id) => {
                return self.value(id).and_then(|it| self.store(slot, it, contents));
            }
        };
        contents.clear(slot.bit_offset, self.end_of(slot));
        match &elements[..] {
            [] => Ok(()),
            _ if let Some(features) = self.program.types.unsupported(slot.ty) => {
                let (mut operands, span) = (vec![], self.span_of(initializer));
                self.operands_of(initializer, &mut operands)?;
                let value = self.unmodelled(features, &operands, slot.ty.unqualified(), span)?;
                self.store(slot, value, contents)
            }
            [Element { designators, initializer }, ..]
                if designators.is_empty()
                    && (!self.is_aggregate(slot.ty)
                        || matches!(*initializer, ast::Initializer::Value(id) if self.is_text_for(slot.ty, id))) =>
            {
                self.fill(slot, initializer, is_whole, contents)
            }
            _ => {
                let mut levels = vec![Level { slot, next: 0 }];
                for Element { designators, initializer } in elements {
                    if !designators.is_empty() {
                        levels.truncate(1);
                    }
                    self.element(&mut levels, designators, initializer, contents)?;
                    if is_whole {
                        contents.length =
                            contents.length.max(levels[0].next + u64::from(levels.len() > 1));
                    }
                }
                Ok(())
            }
        }
    }

    fn operands_of(
        &mut self,
        initializer: &ast::Initializer,
        found: &mut Vec<ExprId>,
    ) -> Result<()> {
        match initializer {
            ast::Initializer::Value(id) => self.value(*id).map(|value| found.push(value)),
            ast::Initializer::List(elements, _) => elements
                .iter()
                .try_for_each(|element| self.operands_of(&element.initializer, found)),
        }
    }

    /// Follows `designators` from the innermost level, and sets the part that they lead to.
    fn element(
        &mut self,
        levels: &mut Vec<Level>,
        designators: &[Designator],
        initializer: &ast::Initializer,
        contents: &mut Contents,
    ) -> Result<()> {
        let Some((&first, rest)) = designators.split_first() else {
            return self.set_next(levels, initializer, contents);
        };
        let (ty, span) = (levels[levels.len() - 1].slot.ty, self.span_of(initializer));
        let positions = match first {
            Designator::Member(name) => {
                let mut path = self.member_path(ty, name)?;
                let (last, _) = path.pop().expect("a path has a field");
                for (position, _) in path {
                    self.open(levels, position as u64, span, contents)?;
                }
                last as u64..=last as u64
            }
            Designator::Index(low, high) => {
                self.index_in(ty, low)?..=self.index_in(ty, high.unwrap_or(low))?
            }
        };
        let more = positions.end().checked_sub(*positions.start());
        self.count_repeats(more.ok_or_else(|| error(span, "the range for this is empty"))?, span)?;
        let (depth, was_repeated) = (levels.len(), contents.is_repeated);
        contents.is_repeated |= more != Some(0);
        for position in positions {
            levels.truncate(depth);
            levels[depth - 1].next = position;
            if !rest.is_empty() {
                self.open(levels, position, span, contents)?;
            }
            self.element(levels, rest, initializer, contents)?;
        }
        contents.is_repeated = was_repeated;
        Ok(())
    }

    pub(super) fn count_repeats(&mut self, count: u64, span: Span) -> Result<()> {
        self.repeats = self.repeats.saturating_add(count);
        match self.repeats <= MAX_REPEATS {
            true => Ok(()),
            false => {
                Err(error(span, format!("initializers can repeat at most {MAX_REPEATS} values")))
            }
        }
    }

    fn index_in(&mut self, array: Type, id: ast::ExprId) -> Result<u64> {
        let (index, span) = (self.integer_constant(id)?, self.unit[id].span);
        let index = index.to_i64().and_then(|index| u64::try_from(index).ok());
        match (&self.program.types[array], index) {
            (&TypeKind::Array(_, Length::Fixed(length)), Some(index)) if index < length => {
                Ok(index)
            }
            (&TypeKind::Array(element, Length::Unknown), Some(index)) => {
                let stride = self.program.types.fixed_size(element).unwrap_or(1);
                self.check_size(index.saturating_mul(stride), span).map(|()| index)
            }
            (TypeKind::Array(..), _) => Err(error(span, "this index is outside the array")),
            _ => Err(error(
                span,
                format!("{} is no array, so it has no index", self.describe(array)),
            )),
        }
    }

    /// Goes into the part at `position` of the innermost level.
    fn open(
        &self,
        levels: &mut Vec<Level>,
        position: u64,
        span: Span,
        contents: &mut Contents,
    ) -> Result<()> {
        let level = levels.last_mut().expect("the braces are a level");
        level.next = position;
        let slot = self
            .next_slot(*level, contents)
            .ok_or_else(|| error(span, "there is no room for this"))?;
        levels.push(Level { slot, next: 0 });
        Ok(())
    }

    /// The part that comes next in `level`, unless that is full. A union lets go of another member.
    fn next_slot(&self, Level { slot, next }: Level, contents: &mut Contents) -> Option<Slot> {
        let types = &self.program.types;
        if let TypeKind::Array(element, length) = types[slot.ty] {
            let has_room = !matches!(length, Length::Fixed(length) if next >= length);
            let bit_offset =
                next.checked_mul(8 * types.fixed_size(element)?)?.checked_add(slot.bit_offset)?;
            return has_room.then_some(Slot { ty: element, bit_offset, is_bit_field: false });
        }
        let field = &self.program[*self.fields(slot.ty).get(usize::try_from(next).ok()?)?];
        if types.record(slot.ty)?.is_union
            && contents.unions.insert((slot.bit_offset, slot.ty), next).is_some_and(|it| it != next)
        {
            contents.clear(slot.bit_offset, self.end_of(slot));
        }
        let bit_offset = slot.bit_offset.checked_add(field.bit_offset)?;
        Some(Slot { ty: field.ty, bit_offset, is_bit_field: field.is_bit_field })
    }

    fn advance(&self, level: &mut Level) {
        let is_union = self.program.types.record(level.slot.ty).is_some_and(|it| it.is_union);
        level.next = if is_union { u32::MAX.into() } else { level.next + 1 };
    }

    /// Sets the next part that `initializer` suits. gcc warns of what does not fit, and drops it.
    fn set_next(
        &mut self,
        levels: &mut Vec<Level>,
        initializer: &ast::Initializer,
        contents: &mut Contents,
    ) -> Result<()> {
        let mut typed = None;
        loop {
            let innermost = levels.len() - 1;
            let Some(slot) = self.next_slot(levels[innermost], contents) else {
                if innermost == 0 {
                    return Ok(());
                }
                levels.pop();
                self.advance(&mut levels[innermost - 1]);
                continue;
            };
            match *initializer {
                ast::Initializer::Value(id) if !self.is_text_for(slot.ty, id) => {
                    let is_text = matches!(self.unit[id].kind, ast::ExprKind::Text(_));
                    let is_aggregate = self.is_aggregate(slot.ty);
                    if typed.is_none() && !(is_text && is_aggregate) {
                        typed = Some(self.value(id)?);
                    }
                    match typed
                        .filter(|&it| !is_aggregate || self.type_of(it) == slot.ty.unqualified())
                    {
                        Some(value) => self.store(slot, value, contents)?,
                        None if self.end_of(slot) == slot.bit_offset => {}
                        None => {
                            levels.push(Level { slot, next: 0 });
                            continue;
                        }
                    }
                }
                _ => self.fill(slot, initializer, false, contents)?,
            }
            self.advance(&mut levels[innermost]);
            return Ok(());
        }
    }
}
