//! Terms, their variables, substitution and alpha-equivalence.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::rc::Rc;

use super::{MAX_DEPTH, MAX_SIZE};

pub type Name = Rc<str>;

/// A term. Copies share their parts.
#[derive(Clone, Debug)]
pub struct Term(Rc<Node>);

#[derive(Debug)]
struct Node {
    form: Form,
    /// The number of nodes, counting a shared part at each use.
    size: usize,
    depth: usize,
    is_normal: bool,
}

#[derive(Debug)]
pub enum Form {
    Variable(Name),
    Abstraction(Name, Term),
    Application(Term, Term),
}

impl Term {
    pub fn variable(name: Name) -> Term {
        Term(Rc::new(Node { form: Form::Variable(name), size: 1, depth: 1, is_normal: true }))
    }

    pub fn abstraction(parameter: Name, body: Term) -> Term {
        Term(Rc::new(Node {
            size: body.size().saturating_add(1),
            depth: body.0.depth + 1,
            is_normal: body.is_normal(),
            form: Form::Abstraction(parameter, body),
        }))
    }

    pub fn application(function: Term, argument: Term) -> Term {
        Term(Rc::new(Node {
            size: function.size().saturating_add(argument.size()).saturating_add(1),
            depth: function.0.depth.max(argument.0.depth) + 1,
            is_normal: !function.is_abstraction() && function.is_normal() && argument.is_normal(),
            form: Form::Application(function, argument),
        }))
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is_too_large(&self) -> bool {
        self.0.size > MAX_SIZE || self.0.depth > MAX_DEPTH
    }

    pub fn is_abstraction(&self) -> bool {
        matches!(self.form(), Form::Abstraction(..))
    }

    /// Whether it holds no redex.
    pub fn is_normal(&self) -> bool {
        self.0.is_normal
    }

    /// The variables that occur outside every binder of their name.
    pub fn free(&self) -> BTreeSet<Name> {
        match self.form() {
            Form::Variable(name) => BTreeSet::from([name.clone()]),
            Form::Abstraction(parameter, body) => {
                let mut names = body.free();
                names.remove(parameter);
                names
            }
            Form::Application(function, argument) => union(function.free(), argument.free()),
        }
    }

    /// The variables that have a binder.
    pub fn bound(&self) -> BTreeSet<Name> {
        match self.form() {
            Form::Variable(_) => BTreeSet::new(),
            Form::Abstraction(parameter, body) => {
                let mut names = body.bound();
                names.insert(parameter.clone());
                names
            }
            Form::Application(function, argument) => union(function.bound(), argument.bound()),
        }
    }

    /// `self⟦replacement/name⟧`. A binder is renamed, with primes, only if it would capture.
    pub fn substitute(&self, name: &str, replacement: &Term) -> Term {
        let substitution = Substitution { name, replacement, free: replacement.free() };
        substitution.apply(self).unwrap_or_else(|| self.clone())
    }

    /// Whether the two differ only in the names of bound variables.
    pub fn is_alpha_equivalent(&self, other: &Term) -> bool {
        self.nameless() == other.nameless()
    }

    /// A text that alpha-equivalent terms share: each bound variable is its de Bruijn index.
    pub fn nameless(&self) -> String {
        fn write<'a>(term: &'a Term, binders: &mut Vec<&'a Name>, out: &mut String) {
            match term.form() {
                Form::Variable(name) => {
                    let _ = match binders.iter().rev().position(|&binder| binder == name) {
                        Some(index) => write!(out, "#{index} "),
                        None => write!(out, "{name} "),
                    };
                }
                Form::Abstraction(parameter, body) => {
                    out.push('\\');
                    binders.push(parameter);
                    write(body, binders, out);
                    binders.pop();
                }
                Form::Application(function, argument) => {
                    out.push('@');
                    write(function, binders, out);
                    write(argument, binders, out);
                }
            }
        }
        let mut out = String::new();
        write(self, &mut vec![], &mut out);
        out
    }
}

fn union(a: BTreeSet<Name>, b: BTreeSet<Name>) -> BTreeSet<Name> {
    let (mut larger, smaller) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    larger.extend(smaller);
    larger
}

struct Substitution<'a> {
    name: &'a str,
    replacement: &'a Term,
    /// The free variables of the replacement, which no binder may capture.
    free: BTreeSet<Name>,
}

impl Substitution<'_> {
    /// `None` if the name is not free in `term`, which then stays shared.
    fn apply(&self, term: &Term) -> Option<Term> {
        match term.form() {
            Form::Variable(name) => (**name == *self.name).then(|| self.replacement.clone()),
            Form::Abstraction(parameter, _) if **parameter == *self.name => None,
            Form::Abstraction(parameter, body) if self.free.contains(parameter) => {
                let free_in_body = Some(body.free()).filter(|names| names.contains(self.name))?;
                let mut fresh = format!("{parameter}'");
                while free_in_body.contains(&*fresh) || self.free.contains(&*fresh) {
                    fresh.push('\'');
                }
                let fresh = Name::from(fresh);
                let renamed = body.substitute(parameter, &Term::variable(fresh.clone()));
                Some(Term::abstraction(fresh, self.apply(&renamed)?))
            }
            Form::Abstraction(parameter, body) => {
                Some(Term::abstraction(parameter.clone(), self.apply(body)?))
            }
            Form::Application(function, argument) => {
                match (self.apply(function), self.apply(argument)) {
                    (None, None) => None,
                    (left, right) => Some(Term::application(
                        left.unwrap_or_else(|| function.clone()),
                        right.unwrap_or_else(|| argument.clone()),
                    )),
                }
            }
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form() {
            Form::Variable(name) => out.write_str(name),
            Form::Abstraction(parameter, body) => write!(out, "λ{parameter}.{body}"),
            Form::Application(function, argument) => {
                match function.form() {
                    Form::Abstraction(..) => write!(out, "({function})")?,
                    _ => function.fmt(out)?,
                }
                match argument.form() {
                    Form::Variable(name) => write!(out, " {name}"),
                    _ => write!(out, " ({argument})"),
                }
            }
        }
    }
}
