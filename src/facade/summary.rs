//! What each procedure of an IMP program does, in terms of its parameters, and what each loop
//! does to arrays.

use impcheck_domains::{Cond, Var};

use super::Analysis;
use crate::cfg::imp::function_of;
use crate::source::Span;

/// Both conditions hold of all the calls that the program makes. A parameter means its argument.
pub struct Summary<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub parameters: Vec<&'a str>,
    pub results: Vec<&'a str>,
    /// `None` if nothing calls it.
    pub pre: Option<String>,
    /// `None` if no call returns.
    pub post: Option<String>,
}

impl<'a> Analysis<'a> {
    /// What has been shown of the contents of arrays, each with its loop.
    pub(crate) fn array_invariants(&self) -> impl Iterator<Item = (Span, &str)> {
        let cfg = self.program().cfg();
        self.evidence
            .array_invariants
            .iter()
            .map(move |(statement, text)| (cfg[*statement].span, &**text))
    }

    /// In the order of the text.
    pub(crate) fn summaries(&self) -> Vec<Summary<'a>> {
        let Some(tree) = self.program().imp() else { return vec![] };
        let names = |vars: &[Var]| vars.iter().map(|var| &*tree.names[var.index()]).collect();
        let show =
            |cond: &Cond| (*cond != Cond::Bool(false)).then(|| self.program().cfg().show(cond));
        let summaries = tree.procedures.iter().enumerate().map(|(index, procedure)| {
            let found = self.evidence.summary(function_of(index));
            let news = found.as_ref().map(|it| {
                let parts = it.post.conjuncts().iter();
                Cond::all(parts.filter(|part| !it.pre.conjuncts().contains(part)).cloned())
            });
            Summary {
                name: &procedure.name,
                name_span: procedure.name_span,
                parameters: names(&procedure.parameters),
                results: names(&procedure.results),
                pre: found.and_then(|it| show(&it.pre)),
                post: news.as_ref().and_then(show),
            }
        });
        summaries.collect()
    }
}
