//! Records the start of a big-step derivation, and draws it as text or as LaTeX.

use impcheck_domains::Int;

use super::TraceFormat;
use super::evaluate::{Signal, operation_name, relation_name};
use super::state::{State, brief_number, stopped};
use super::trace::{MAX_LINES, Trace};
use crate::semantics::Ending;
use crate::syntax::imp::ast::{Expr, ExprKind};
use crate::syntax::print::{Phrase, brief};

/// TeX can set only so wide a page, and nest only so many groups.
const MAX_IN_LATEX: usize = 200;
const MAX_LATEX_DEPTH: usize = 40;

/// `⟨phrase, before⟩ ⇓ result`
struct Judgement {
    rule: &'static str,
    phrase: String,
    before: String,
    /// A signal or a value, and for a statement the new state. `None` if the run stopped first.
    result: Option<(String, Option<String>)>,
    premises: Vec<usize>,
    /// Whether more premises follow than were recorded.
    is_cut: bool,
}

pub struct Derivation {
    capacity: usize,
    /// Each comes before its premises.
    judgements: Vec<Judgement>,
    /// The recorded ones that have no result yet, from the root up.
    open: Vec<usize>,
    /// How many are open, recorded or not.
    depth: u64,
    left_out: u64,
}

impl Derivation {
    /// With no `format`, it records nothing.
    pub fn new(format: Option<TraceFormat>) -> Derivation {
        let capacity = match format {
            None => 0,
            Some(TraceFormat::Text) => MAX_LINES,
            Some(TraceFormat::Latex) => MAX_IN_LATEX,
        };
        Derivation { capacity, judgements: vec![], open: vec![], depth: 0, left_out: 0 }
    }

    pub fn depth(&self) -> u64 {
        self.depth
    }

    /// Starts the next premise of the innermost open judgement.
    #[inline]
    pub fn open(&mut self, rule: &'static str, phrase: Phrase, state: &State) {
        let (index, has_room) = (self.judgements.len(), self.judgements.len() < self.capacity);
        match self.innermost() {
            Some(conclusion) if has_room => conclusion.premises.push(index),
            Some(conclusion) => conclusion.is_cut = true,
            None => {}
        }
        self.depth += 1;
        if !has_room {
            self.left_out += 1;
            return;
        }
        self.open.push(index);
        self.judgements.push(Judgement {
            rule,
            phrase: brief(state.program, [phrase]),
            before: state.to_string(),
            result: None,
            premises: vec![],
            is_cut: false,
        });
    }

    /// Says which rule the premises so far have selected.
    pub fn name_rule(&mut self, rule: &'static str) {
        if let Some(judgement) = self.innermost() {
            judgement.rule = rule;
        }
    }

    /// Gives this result to each judgement that was opened since the depth was `depth`.
    #[inline]
    pub fn close_to(&mut self, depth: u64, signal: Signal, state: &State) {
        let signal = match signal {
            Signal::Normal => "",
            Signal::Break => "break ",
            Signal::Continue => "continue ",
            Signal::Return => "return ",
            Signal::Halt => "halt ",
        };
        self.close(depth, || (signal.to_owned(), Some(state.to_string())));
    }

    #[inline]
    fn close(&mut self, depth: u64, result: impl Fn() -> (String, Option<String>)) {
        self.depth = depth;
        while self.open.len() as u64 > depth
            && let Some(index) = self.open.pop()
        {
            self.judgements[index].result = Some(result());
        }
    }

    #[inline]
    fn innermost(&mut self) -> Option<&mut Judgement> {
        let index = *self.open.last().filter(|_| self.open.len() as u64 == self.depth)?;
        Some(&mut self.judgements[index])
    }

    /// An outline, with the conclusion first and its premises under it.
    pub fn text(&self, ending: Ending) -> String {
        let mut trace = Trace::new(true);
        let mut margin: Vec<&str> = vec![];
        let mut pending = Vec::from_iter(self.judgements.first().map(|root| (root, 0, "", "")));
        while let Some((judgement, depth, branch, below)) = pending.pop() {
            let Judgement { rule, phrase, before, result, premises, is_cut } = judgement;
            let (value, after) = result.clone().unwrap_or((stopped(ending).into(), None));
            margin.truncate(depth);
            trace.add(|| {
                let (margin, after) = (margin.concat(), after.unwrap_or_default());
                format!("{margin}{branch}[{rule}] ⟨{phrase}, {before}⟩ ⇓ {value}{after}")
            });
            margin.push(below);
            for (from_end, &premise) in premises.iter().rev().enumerate() {
                let (branch, below) =
                    if from_end == 0 && !is_cut { ("└ ", "  ") } else { ("├ ", "│ ") };
                pending.push((&self.judgements[premise], depth + 1, branch, below));
            }
        }
        trace.leave_out(self.left_out);
        trace.finish()
    }

    /// A document of one page, which is as large as the tree. States are numbered, and listed below.
    pub fn latex(&self, ending: Ending) -> String {
        let mut states = vec![];
        let tree = self.judgements.first().map(|root| self.fraction(root, 0, ending, &mut states));
        let legend = states.iter().enumerate().map(|(number, state)| {
            format!("\\hbox{{\\strut $\\sigma_{{{number}}} = {}$}}\n", typewriter(state))
        });
        include_str!("derivation.tex")
            .replacen("%STATES\n", &legend.collect::<String>(), 1)
            .replacen("%TREE", &tree.unwrap_or_default(), 1)
    }

    fn fraction(
        &self,
        judgement: &Judgement,
        depth: usize,
        ending: Ending,
        states: &mut Vec<String>,
    ) -> String {
        let Judgement { rule, phrase, before, result, premises, is_cut } = judgement;
        let before = numbered(before, states);
        let shown = if depth < MAX_LATEX_DEPTH { &premises[..] } else { &[] };
        let draw = |&each: &usize| self.fraction(&self.judgements[each], depth + 1, ending, states);
        let mut above: Vec<String> = shown.iter().map(draw).collect();
        if *is_cut || shown.len() < premises.len() {
            above.push("\\vdots".into());
        }
        let (value, after) = result.clone().unwrap_or((stopped(ending).into(), None));
        let value = if value.is_empty() { value } else { typewriter(&value) };
        let after = after.map(|state| numbered(&state, states)).unwrap_or_default();
        format!(
            "\\Rule{{{rule}}}{{{}}}{{\\langle {}, {before} \\rangle \\Downarrow {value}{after}}}%\n",
            above.join("\\quad "),
            typewriter(phrase),
        )
    }
}

impl Derivation {
    #[inline]
    pub fn open_expr(&mut self, expr: &Expr, state: &State) {
        self.open(rule(expr), Phrase::Expr(expr), state);
    }

    #[inline]
    pub fn close_expr(&mut self, expr: &Expr, value: &Int) {
        let shown = || match expr.kind {
            ExprKind::Number(_) | ExprKind::Var(_) | ExprKind::Any(_) => brief_number(value),
            ExprKind::Negate(_) | ExprKind::Arithmetic(..) => brief_number(value),
            ExprKind::ProcedureCall(_) | ExprKind::Indicator(_) | ExprKind::Element(_) => {
                brief_number(value)
            }
            _ => (!value.is_zero()).to_string(),
        };
        self.close(self.depth - 1, || (shown(), None));
    }
}

fn rule(expr: &Expr) -> &'static str {
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Bool(_) => "const",
        ExprKind::Var(_) => "lookup",
        ExprKind::Any(_) => "any",
        ExprKind::Negate(_) => "neg",
        ExprKind::Arithmetic(op, _) => operation_name(*op),
        ExprKind::Compare(relation, _) => relation_name(*relation),
        ExprKind::Not(_) => "not",
        ExprKind::And(_) => "and",
        ExprKind::Or(_) => "or",
        ExprKind::Implies(_) => "implies",
        ExprKind::Call(_) | ExprKind::ProcedureCall(_) => "call",
        ExprKind::Indicator(_) => "indicator",
        ExprKind::Element(_) => "element",
        ExprKind::Quantified(it) if it.is_universal => "forall",
        ExprKind::Quantified(_) => "exists",
    }
}

/// σ with the position of `state` in `states`, to which it is added if it is new.
fn numbered(state: &str, states: &mut Vec<String>) -> String {
    let number = states.iter().position(|each| each == state).unwrap_or_else(|| {
        states.push(state.to_owned());
        states.len() - 1
    });
    format!("\\sigma_{{{number}}}")
}

/// `text` as it is. A character that TeX's basic fonts may lack is given by its code point.
fn typewriter(text: &str) -> String {
    let escaped = text.chars().map(|each| match each {
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' | '"' => {
            format!("\\symbol{{{}}}", u32::from(each))
        }
        '…' => "...".into(),
        ' '..='~' => each.into(),
        _ => format!("<U+{:04X}>", u32::from(each)),
    });
    format!("\\Code{{{}}}", escaped.collect::<String>())
}
