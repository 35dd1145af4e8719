//! The function where a run starts: it sets up static storage, and calls `main` or an entry point.

use impcheck_domains::{Cond, Expr, Int, Interval, Relation};
use rustc_hash::FxHashSet;

use super::loan::Loan;
use super::types::Type;
use super::{Lowering, Result};
use crate::cfg::{BlockId, Call, Choice, Exit, Mark};
use crate::options::ReadOptions;
use crate::source::Span;
use crate::syntax::c::Symbol;
use crate::syntax::c::ast::{Function, Item, Storage};
use crate::syntax::c::target::INT;

impl Lowering<'_> {
    pub(super) fn entry<'f>(
        &mut self,
        block: BlockId,
        definitions: impl Iterator<Item = &'f Function>,
        options: &ReadOptions,
    ) {
        self.builder.enter_in(self.builder.program.entry, block);
        self.set_up_statics();
        let internal = self.internal_functions();
        let is_entry = |function: &&Function| match self.has_main {
            true => &self.unit.names[function.name().symbol] == "main",
            false => !internal.contains(&function.name().symbol),
        };
        let entries: Vec<&Function> =
            definitions.filter(is_entry).filter(|&each| self.defined(each).is_some()).collect();
        let last = Int::from(entries.len().saturating_sub(1));
        let chosen = (entries.len() > 1)
            .then(|| self.choose(INT, Interval::between(0, last), Choice::Input));
        let end = self.builder.new_block();
        let chosen = chosen.map_or(0.into(), |number| number.expr);
        let is_this = |position| Cond::compare(chosen.clone(), Relation::Le, Int::from(position));
        self.first_of(entries.len(), is_this, end, |this, position| {
            this.attempt(|this| this.call_entry(entries[position], options));
        });
        self.builder.enter(end);
        if !self.has_main {
            self.builder.mark(Mark::End);
        }
        self.builder.stop(Exit::Return);
    }

    /// The functions that any declaration makes `static`.
    fn internal_functions(&self) -> FxHashSet<Symbol> {
        let mut internal = FxHashSet::default();
        for item in self.unit.items.iter().filter(|_| !self.has_main) {
            match item {
                Item::Function(function) if function.specifiers.storage == Storage::Static => {
                    internal.insert(function.name().symbol);
                }
                Item::Declaration(declaration)
                    if declaration.specifiers.storage == Storage::Static =>
                {
                    let names = declaration.declarators.iter().filter_map(|each| each.0.name);
                    internal.extend(names.map(|name| name.symbol));
                }
                _ => {}
            }
        }
        internal
    }

    fn call_entry(&mut self, function: &Function, options: &ReadOptions) -> Result<()> {
        let (id, signature) = self.defined(function).expect("an entry point has a body");
        let mut arguments: Vec<Expr> = vec![];
        for (position, (parameter, declared)) in
            function.parameters().iter().zip(&signature.parameters).enumerate()
        {
            if let Type::Array(ty) = &declared.ty {
                arguments.extend(self.lend_unknown(
                    Loan(id, position),
                    ty,
                    function.name().span,
                )?);
            }
            let Type::Integer(ty) = declared.ty else { continue };
            let name = parameter.declarator.name.map(|name| &self.unit.names[name.symbol]);
            let is_count = self.has_main && arguments.is_empty();
            let var = self.builder.local(name, ty.range());
            self.builder.havoc(var, Choice::Input);
            let stated = name.and_then(|name| options.input_ranges.get(name));
            let range = stated.cloned().unwrap_or(if is_count {
                Interval::at_least(0)
            } else {
                Interval::ALL
            });
            for (relation, bound) in [(Relation::Ge, range.low()), (Relation::Le, range.high())] {
                bound.into_iter().for_each(|bound| {
                    self.builder.assume(Cond::compare(var, relation, bound.clone()))
                });
            }
            arguments.push(var.into());
        }
        self.builder.call(Call { function: id, arguments, results: vec![], span: Span::default() });
        Ok(())
    }
}
