//! Arrays, and quantifiers, each of which becomes a loop.

use std::ops::Range;
use std::sync::Arc;

use impcheck_domains::{Cond, Expr, Interval, Relation};

use super::Lowering;
use crate::cfg::{Array, ArrayAccess, ArrayId, BlockId, CheckKind, Instruction};
use crate::options::Unset;
use crate::syntax::imp::ast::{self, Element, Quantified};

impl Lowering<'_> {
    /// An array has the same number as in the syntax tree. Where a read of an unset cell is an error,
    /// each has a twin that says which cells are set.
    pub(super) fn declare_arrays(&mut self) {
        let arrays = self
            .tree
            .arrays
            .iter()
            .map(|it| Array { name: it.name.clone(), range: self.numbers.clone() });
        let twins = self
            .tree
            .arrays
            .iter()
            .map(|_| Array { name: String::new(), range: Interval::between(0, 1) });
        self.builder.program.arrays =
            arrays.chain(twins.filter(|_| self.tree.settings.unset == Unset::Error)).collect();
        self.builder.program.final_arrays = self.tree.own_arrays().map(id).collect();
    }

    fn twin(&self, array: usize) -> Option<ArrayId> {
        (self.tree.settings.unset == Unset::Error).then(|| id(self.tree.arrays.len() + array))
    }

    /// Gives these arrays their first contents, and lists them with their twins.
    pub(super) fn start_arrays(&mut self, arrays: Range<usize>) -> Vec<ArrayId> {
        let is_zeroed = self.tree.settings.unset == Unset::Zero;
        let twins = arrays.clone().filter_map(|array| Some((self.twin(array)?, true)));
        let all: Vec<_> = arrays.map(|array| (id(array), is_zeroed)).chain(twins).collect();
        all.iter().for_each(|&(array, zeroed)| self.access(ArrayAccess::Create { array, zeroed }));
        all.into_iter().map(|(array, _)| array).collect()
    }

    pub(super) fn load(&mut self, element: &Element) -> Expr {
        let (index, target) = (self.argument(&element.index), self.temporary());
        if let Some(array) = self.twin(element.array) {
            self.access(ArrayAccess::Load { target, array, index: index.clone() });
            let check = self.check_at(CheckKind::Unset, element.span, element.span);
            self.builder.emit(Instruction::Check(check, Cond::compare(target, Relation::Ne, 0)));
        }
        self.access(ArrayAccess::Load { target, array: id(element.array), index });
        target.into()
    }

    pub(super) fn store(&mut self, element: &Element, value: &ast::Expr) {
        let (index, value) = (self.argument(&element.index), self.number(value));
        self.access(ArrayAccess::Store { array: id(element.array), index: index.clone(), value });
        if let Some(array) = self.twin(element.array) {
            self.access(ArrayAccess::Store { array, index, value: 1.into() });
        }
    }

    fn access(&mut self, access: ArrayAccess) {
        self.builder.emit(Instruction::Array(Arc::new(access)));
    }

    /// Has `lower` write out the body, which goes on in the block that it is given unless it decides
    /// the whole. When the range is used up, control goes to `on_end`.
    pub(super) fn for_each(
        &mut self,
        it: &Quantified,
        on_end: BlockId,
        lower: impl FnOnce(&mut Self, BlockId),
    ) {
        let [(low, skips_low), (high, skips_high)] =
            it.bounds().expect("typing has found the bounds");
        let (low, high, counter) = (self.number(low), self.number(high), self.temporary());
        self.builder.assign(counter, if skips_low { low + 1 } else { low });
        let [head, body, next] = [(); 3].map(|()| self.builder.new_block());
        self.builder.enter_quantifier(head);
        self.builder.branch(
            Cond::compare(counter, if skips_high { Relation::Lt } else { Relation::Le }, high),
            body,
            on_end,
        );
        self.builder.enter(body);
        self.arguments.insert(it.variable.var, counter.into());
        let before = self.set.checkpoint();
        lower(self, next);
        self.set.roll_back(before);
        self.builder.enter(next);
        self.builder.assign(counter, Expr::from(counter) + 1);
        self.builder.jump(head);
    }
}

fn id(array: usize) -> ArrayId {
    ArrayId(array as u32)
}
