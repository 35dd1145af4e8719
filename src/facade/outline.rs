//! Which function a place in the text belongs to.

use super::Program;
use crate::source::Span;

/// The functions that the user wrote, in source order, each from its name to its last statement.
pub struct Outline<'a> {
    pub functions: Vec<(Span, &'a str)>,
}

impl<'a> Outline<'a> {
    pub fn new(program: &'a Program) -> Outline<'a> {
        let (cfg, source) = (program.cfg(), program.source());
        let mut extents: Vec<_> = cfg.functions.iter().map(|function| function.name_span).collect();
        let file = |span: Span| source.file_at(span.start).start();
        for statement in cfg.statements.iter().filter(|statement| statement.parent.is_none()) {
            if let Some(extent) = &mut extents[statement.function.index()]
                && file(*extent) == file(statement.span)
            {
                extent.end = extent.end.max(statement.span.end);
            }
        }
        let named = extents.into_iter().zip(&cfg.functions);
        let mut functions: Vec<_> = named.filter_map(|(at, it)| Some((at?, &*it.name))).collect();
        functions.retain(|(span, _)| span.start < span.end);
        functions.sort_unstable();
        functions.dedup();
        Outline { functions }
    }

    /// The position in [`Self::functions`] of the one that holds `offset`.
    pub fn position_of(&self, offset: u32) -> Option<usize> {
        let last = self.functions.partition_point(|(span, _)| span.start <= offset).checked_sub(1);
        last.filter(|&last| offset < self.functions[last].0.end)
    }
}
