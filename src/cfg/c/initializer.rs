//! Initializers: which cell gets which value.

use std::collections::BTreeMap;
use std::sync::Arc;

use impcheck_domains::{Expr, Int, Interval};

use super::place::{Memory, Part};
use super::types::{ArrayType, Type};
use super::value::{Number, Value};
use super::{Lowering, Result, error};
use crate::cfg::{ArrayAccess, Instruction};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::ast::{Element, ExprId, ExprKind, Initializer};
use crate::syntax::c::target::CHAR;
use crate::syntax::c::unsupported;

/// Some cells of an object by their flat indices, ascending. The others are zero.
pub type Cells<T> = Vec<(u64, T)>;

/// Where the value of a cell comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Expression(ExprId),
    Byte(u8, Span),
}

/// The cells of an array, while its initializer is read.
struct Layout {
    /// For each number of indices, the number of cells in the part that they select.
    sizes: Vec<u64>,
    takes_text: bool,
    cells: BTreeMap<u64, Source>,
    /// The cell after the last that anything was meant for.
    end: u64,
}

/// The value in `= 1` or `= {1}`.
pub fn scalar(initializer: &Initializer) -> Option<ExprId> {
    match initializer {
        Initializer::Value(id) => Some(*id),
        Initializer::List(elements, _) => scalar(&elements.first()?.initializer),
    }
}

impl Lowering<'_> {
    /// The cells that an initializer sets, and the length that it gives to an array without one.
    pub(super) fn layout(
        &mut self,
        ty: &Type,
        initializer: Option<&Initializer>,
    ) -> Result<(Cells<Source>, u64)> {
        let (Type::Array(array), Some(initializer)) = (ty, initializer) else {
            return Ok((
                initializer
                    .and_then(scalar)
                    .map(|id| (0, Source::Expression(id)))
                    .into_iter()
                    .collect(),
                0,
            ));
        };
        let span = match *initializer {
            Initializer::Value(id) => self.unit[id].span,
            Initializer::List(_, span) => span,
        };
        let sizes = part_sizes(array).ok_or_else(|| {
            error(span, "only an array of a constant, moderate length can have an initializer")
        })?;
        let takes_text = matches!(array.element, Type::Integer(ty) if ty.bits == CHAR.bits);
        let mut layout = Layout { sizes, takes_text, cells: BTreeMap::new(), end: 0 };
        match initializer {
            Initializer::List(elements, _) => self.lay_out_list(&mut layout, elements, 0, 0)?,
            _ if array.lengths.len() == 1 && self.lay_out_text(&mut layout, initializer, 0) => {}
            _ => return Err(error(span, "the initializer of an array needs braces")),
        }
        Ok((layout.cells.into_iter().collect(), layout.end.div_ceil(layout.sizes[1])))
    }

    /// Lays out the part that starts at cell `start` and that `level` indices select.
    fn lay_out_list(
        &mut self,
        layout: &mut Layout,
        elements: &[Element],
        level: usize,
        start: u64,
    ) -> Result<()> {
        let (rank, end) = (layout.sizes.len() - 1, start + layout.sizes[level]);
        let overridden: Vec<u64> = layout.cells.range(start..end).map(|(&at, _)| at).collect();
        overridden.iter().for_each(|at| _ = layout.cells.remove(at));
        let mut next = start;
        for Element { designators, initializer } in elements {
            if !designators.is_empty() {
                next = start + self.designated(layout, designators, level)?;
            }
            // Braces open the largest part that starts here. Without them, cells are filled in turn.
            let least = (level + designators.len().max(1)).min(rank);
            let inner = (least..rank)
                .find(|&inner| next.is_multiple_of(layout.sizes[inner]))
                .unwrap_or(rank);
            next += match initializer {
                // gcc warns of what does not fit, and drops it.
                _ if next >= end => 0,
                Initializer::List(elements, _) if inner < rank => {
                    self.lay_out_list(layout, elements, inner, next)?;
                    layout.sizes[inner]
                }
                _ if self.lay_out_text(layout, initializer, next) => {
                    next += layout.sizes[rank - 1];
                    continue;
                }
                _ => {
                    layout.cells.remove(&next);
                    layout
                        .cells
                        .extend(scalar(initializer).map(|id| (next, Source::Expression(id))));
                    1
                }
            };
            layout.end = layout.end.max(next);
        }
        Ok(())
    }

    /// The offset of the cell that `[1][2] = …` starts at.
    fn designated(&mut self, layout: &Layout, designators: &[ExprId], level: usize) -> Result<u64> {
        let mut offset = 0;
        for (&id, level) in designators.iter().zip(level..) {
            let index = self.constant(id)?.to_i64().and_then(|index| u64::try_from(index).ok());
            let step = index
                .zip(layout.sizes.get(level + 1))
                .and_then(|(index, &size)| index.checked_mul(size));
            let step = step.filter(|&step| step < layout.sizes[level]);
            offset +=
                step.ok_or_else(|| error(self.unit[id].span, "this index is outside the array"))?;
        }
        Ok(offset)
    }

    /// Lays out a row of characters, if `initializer` is a string that can fill one.
    fn lay_out_text(&self, layout: &mut Layout, initializer: &Initializer, start: u64) -> bool {
        let Initializer::Value(id) = *initializer else { return false };
        let (ExprKind::Text(bytes), true) = (&self.unit[id].kind, layout.takes_text) else {
            return false;
        };
        let row = start..start + layout.sizes[layout.sizes.len() - 2];
        for (at, &byte) in row.zip(bytes.iter().chain(&[0])) {
            layout.cells.insert(at, Source::Byte(byte, self.unit[id].span));
            layout.end = layout.end.max(at + 1);
        }
        true
    }

    /// The values of those cells that are integers. A static object needs constants.
    pub(super) fn evaluate_cells(
        &mut self,
        element: &Type,
        cells: Cells<Source>,
        is_static: bool,
    ) -> Result<Cells<Expr>> {
        let (start, mut values) = (self.effects.position(), Vec::with_capacity(cells.len()));
        let mut moments = vec![];
        for (at, source) in cells {
            let span = match source {
                Source::Expression(id) => self.unit[id].span,
                Source::Byte(_, span) => span,
            };
            let evaluate = |this: &mut Self| {
                let value = match source {
                    Source::Expression(id) => this.value(id)?,
                    Source::Byte(byte, _) => {
                        Value::Integer(Number::constant(i32::from(byte.cast_signed()).into(), CHAR))
                    }
                };
                this.convert(value, element, span)
            };
            let middle = self.effects.position();
            match if is_static { self.unevaluated(evaluate)? } else { evaluate(self)? } {
                Value::Integer(number) if is_static && number.expr.as_const().is_none() => {
                    return Err(self.not_constant(&number, span));
                }
                Value::Integer(number) => {
                    values.push((at, number.expr));
                    moments.extend((!is_static).then(|| self.moment()));
                }
                _ => {}
            }
            self.effects.unordered(start, middle, span);
        }
        for ((_, value), moment) in values.iter_mut().zip(moments).rev() {
            self.keep(value, &Interval::ALL, moment);
        }
        Ok(values)
    }

    fn not_constant(&self, number: &Number, span: Span) -> Box<Diagnostic> {
        let mut is_named = false;
        number.expr.for_each_var(&mut |var| is_named |= self.builder.program.name(var).is_some());
        match is_named {
            true => error(span, "the initializer of a static object must be constant"),
            false => unsupported(span, "static initializers that are not integer constants"),
        }
    }

    /// Starts the life of an array with these cells.
    pub(super) fn fill(&mut self, part: &Part, cells: Cells<Expr>) {
        let Memory::Tracked(array) = part.memory else { return };
        let is_full =
            part.ty.cells(0).as_const() == Some(&Int::from(cells.len())) && !cells.is_empty();
        let constants = cells
            .iter()
            .filter_map(|cell| cell.1.as_const().cloned())
            .chain((!is_full).then_some(Int::ZERO));
        let contents = constants.map(Interval::singleton).reduce(|all, each| all.hull(&each));
        self.builder.create_array(
            array,
            true,
            contents.as_ref().unwrap_or(&Interval::between(0, 0)),
        );
        if contents.is_none() {
            let bounds = &self.builder.program[array];
            for bound in [bounds.least, bounds.greatest] {
                self.builder.assign(bound, cells[0].1.clone());
            }
        }
        for (at, value) in cells {
            let index = Expr::Const(at.into());
            match value.as_const() {
                Some(value) if value.is_zero() => {}
                Some(_) => self.builder.emit(Instruction::Array(Arc::new(ArrayAccess::Store {
                    array,
                    index,
                    value,
                }))),
                None => self.builder.store(array, index, value),
            }
        }
    }
}

/// See [`Layout::sizes`]. An array without a length has room for anything.
fn part_sizes(array: &ArrayType) -> Option<Vec<u64>> {
    const MAX_CELLS: u64 = 1 << 60;
    let size = |level| match array.cells(level).as_const()?.to_i64()?.cast_unsigned() {
        _ if level == 0 && !array.is_complete => Some(MAX_CELLS),
        size => Some(size).filter(|&size| (size > 0 || level == 0) && size <= MAX_CELLS),
    };
    (0..=array.lengths.len()).map(size).collect()
}
