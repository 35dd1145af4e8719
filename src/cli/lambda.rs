//! `impcheck lambda`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use super::inputs::STDIN;
use super::{Error, Status, Terminal};
use crate::files;
use crate::lambda::{self, Conclusion, MAX_DEPTH, MAX_SIZE, Step, Strategy, Term};
use crate::report::plural;
use crate::semantics::Trace;
use crate::syntax::imp::value_name;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("question").conflicts_with_all(["strategy", "fuel", "quiet"]))]
pub struct Args {
    /// A term such as '(\x. x x) (λy.y)', or - for standard input
    #[arg(value_name = "TERM")]
    term: String,
    /// Which redex to reduce
    #[arg(long, value_name = "NAME", default_value = "normal-order")]
    strategy: Strategy,
    /// The most reductions to make
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    fuel: u64,
    /// Print only the result
    #[arg(short, long)]
    quiet: bool,
    /// Instead of reducing, list the free and the bound variables
    #[arg(long, group = "question", alias = "free")]
    variables: bool,
    /// Instead of reducing, put a term for a free variable, avoiding capture
    #[arg(long, group = "question", value_name = "NAME=TERM")]
    substitute: Option<String>,
    /// Instead of reducing, say whether this other term is alpha-equivalent
    #[arg(long, group = "question", value_name = "TERM")]
    alpha: Option<String>,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    let term = if args.term == STDIN {
        let source = files::read_stream(Path::new("<stdin>"), io::stdin(), 0)?;
        parse("the term", source.main().text())?
    } else {
        parse("the term", &args.term)?
    };
    if args.variables {
        let list = |names: BTreeSet<Rc<str>>| Vec::from_iter(names).join(", ");
        writeln!(out, "free: {{{}}}\nbound: {{{}}}", list(term.free()), list(term.bound()))?;
    } else if let Some(binding) = &args.substitute {
        writeln!(out, "{}", substitute(&term, binding)?)?;
    } else if let Some(other) = &args.alpha {
        let is_equivalent = term.is_alpha_equivalent(&parse("--alpha", other)?);
        writeln!(out, "{}alpha-equivalent", if is_equivalent { "" } else { "not " })?;
        return Ok(if is_equivalent { Status::Clean } else { Status::Findings });
    } else {
        return reduce(&term, &args, out);
    }
    Ok(Status::Clean)
}

fn parse(role: &str, text: &str) -> Result<Term, Error> {
    text.parse().map_err(|error| Error::usage(format!("{role}, {error}")))
}

fn substitute(term: &Term, binding: &str) -> Result<Term, Error> {
    let (name, replacement) = binding
        .split_once('=')
        .filter(|(name, _)| lambda::is_name(name.trim()))
        .ok_or_else(|| Error::usage("--substitute: expected NAME=TERM, as in 'x=λy.y'"))?;
    let result = term.substitute(name.trim(), &parse("--substitute", replacement)?);
    if result.is_too_large() { Err(Error::usage(too_large())) } else { Ok(result) }
}

fn reduce(term: &Term, args: &Args, out: &mut Terminal) -> Result<Status, Error> {
    let is_graph = args.strategy == Strategy::FullBeta;
    let (mut trace, mut steps) = (Trace::new(!args.quiet), 0);
    trace.add(|| if is_graph { format!("0: {term}") } else { format!("  {term}") });
    let conclusion = lambda::reduce(term, args.strategy, args.fuel, |Step { from, to, term }| {
        steps += 1;
        trace
            .add(|| if is_graph { format!("{from} → {to}: {term}") } else { format!("→ {term}") });
    });
    let steps = plural(steps, "step");
    let summary = match &conclusion {
        Conclusion::Result(result) if args.quiet => result.to_string(),
        Conclusion::Result(result) if is_graph => format!("normal form: {result}"),
        Conclusion::Result(result) if result.is_normal() => {
            format!("normal form after {steps}: {result}")
        }
        Conclusion::Result(result) => {
            format!("{} stops after {steps}: {result}", value_name(&args.strategy))
        }
        Conclusion::NoNormalForm => "no normal form: every reduction goes round in a cycle".into(),
        Conclusion::OutOfFuel => format!("out of fuel after {steps}: --fuel allows more"),
        Conclusion::TooLarge => format!("out of fuel after {steps}: {}", too_large()),
    };
    let has_result = matches!(conclusion, Conclusion::Result(_));
    let status = if has_result { Status::Clean } else { Status::Findings };
    status.after(writeln!(out, "{}{summary}", trace.finish()))
}

fn too_large() -> String {
    format!("the terms grow too large; one may have {MAX_SIZE} parts, nested {MAX_DEPTH} deep")
}
