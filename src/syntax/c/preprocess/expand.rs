//! The expansion of macros (C17, 6.10.3).
//!
//! A replacement is pushed back onto the input, followed by a [`Kind::MacroEnd`]. Until that is
//! read the macro is off, which is what ends recursion.

use super::macros::Macro;
use super::reader::Reader;
use super::{File, Preprocessor, Result, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Origin, Token};

/// The most tokens that are handled for one use of a macro.
const TOKENS_PER_USE: usize = 1 << 20;
/// The most tokens that are handled for all uses together, on top of those, for a byte of text.
const TOKENS_PER_BYTE: usize = 32;
/// The deepest nesting of uses in the arguments of others.
const MAX_DEPTH: usize = 256;

/// Bounds the work of expansion, which can be exponential in the size of the text.
#[derive(Default)]
pub struct Budget {
    earned: usize,
    spent: usize,
    spent_on_use: usize,
    depth: usize,
}

impl Budget {
    pub fn allow_for(&mut self, text: &str) {
        self.earned += TOKENS_PER_BYTE * text.len();
    }

    pub fn is_in_use(&self) -> bool {
        self.depth > 0
    }

    fn spend(&mut self, tokens: usize, site: Span) -> Result<()> {
        self.spent += tokens;
        self.spent_on_use += tokens;
        if self.spent_on_use > TOKENS_PER_USE || self.spent > 2 * TOKENS_PER_USE + self.earned {
            return Err(error(site, "this macro expands to too much text"));
        }
        Ok(())
    }
}

/// The tokens that are still to be scanned.
struct Input<'a, 'text> {
    /// The next one is last.
    pending: Vec<Token>,
    /// Where arguments may come from when none is pending.
    file: Option<&'a mut File<'text>>,
    /// The user's text that is being expanded.
    site: Span,
}

impl Preprocessor<'_> {
    /// Adds to the output what a macro's name in the text of a file expands to.
    pub(super) fn expand_use(&mut self, name: Token, file: &mut File<'_>) -> Result<()> {
        self.budget.spent_on_use = 0;
        let mut input = Input { pending: vec![name], file: Some(file), site: name.span };
        let expansion = self.scan(&mut input)?;
        if expansion != [name] {
            self.macro_uses.push(input.site);
        }
        self.tokens.extend(expansion);
        Ok(())
    }

    /// Expands the macros in a directive or an annotation.
    pub(super) fn expand_line(&mut self, tokens: &[Token], site: Span) -> Result<Vec<Token>> {
        self.budget.spent_on_use = 0;
        self.expand_all(tokens, site)
    }

    fn expand_all(&mut self, tokens: &[Token], site: Span) -> Result<Vec<Token>> {
        self.scan(&mut Input { pending: tokens.iter().rev().copied().collect(), file: None, site })
    }

    fn scan(&mut self, input: &mut Input<'_, '_>) -> Result<Vec<Token>> {
        if self.budget.depth == MAX_DEPTH {
            return Err(error(input.site, "the uses of macros are nested too deeply"));
        }
        self.budget.depth += 1;
        let mut output = Vec::with_capacity(input.pending.len());
        while let Some(token) = self.next_pending(input) {
            if !self.replace(token, input)? {
                output.push(token);
            }
        }
        self.budget.depth -= 1;
        Ok(output)
    }

    fn next_pending(&mut self, input: &mut Input<'_, '_>) -> Option<Token> {
        loop {
            let mut token = input.pending.pop()?;
            let is_expanding = self.macros.is_expanding(token.symbol);
            if token.kind == Kind::MacroEnd {
                *is_expanding = false;
                continue;
            }
            if *is_expanding {
                token.origin = Origin::Frozen;
            }
            return Some(token);
        }
    }

    /// Pushes the replacement of `name` onto the input, if `name` starts the use of a macro.
    fn replace(&mut self, name: Token, input: &mut Input<'_, '_>) -> Result<bool> {
        if !name.kind.is_word() || name.origin == Origin::Frozen {
            return Ok(false);
        }
        let Some(definition) = self.macros.find(name.symbol, &mut self.names).cloned() else {
            return Ok(false);
        };
        let (arguments, span) = match definition.parameters {
            None => (vec![], name.span),
            Some(_) if self.opens_arguments(input) => self.arguments(name, &definition, input)?,
            Some(_) => return Ok(false),
        };
        input.site = input.site.to(span);
        let mut replacement = match &self.names[name.symbol] {
            "__LINE__" => vec![self.token(&self.source.line(span.start).to_string(), span)?],
            "__FILE__" => {
                let path = self.source.file_at(span.start).path().display().to_string();
                let escaped: String = path.bytes().map(|byte| format!("\\{byte:03o}")).collect();
                vec![self.token(&format!("\"{escaped}\""), span)?]
            }
            _ => self.substitute(&definition, &arguments, span)?,
        };
        self.budget.spend(replacement.len() + 1, input.site)?;
        if let Some(first) = replacement.first_mut() {
            first.follows_space = name.follows_space;
        }
        *self.macros.is_expanding(name.symbol) = true;
        input.pending.push(Token { kind: Kind::MacroEnd, ..name });
        input.pending.extend(replacement.into_iter().rev().map(|token| match token.origin {
            Origin::Written => Token { origin: Origin::Expanded, ..token },
            _ => token,
        }));
        Ok(true)
    }

    fn opens_arguments(&mut self, input: &mut Input<'_, '_>) -> bool {
        let pending = input.pending.iter().rfind(|token| token.kind != Kind::MacroEnd).copied();
        let next = pending.or_else(|| Some(input.file.as_mut()?.reader.peek(&mut self.names)));
        next.is_some_and(|token| token.kind == Kind::OpenParen)
    }

    /// Reads the arguments of a use, and gives them with the span of the whole use.
    fn arguments(
        &mut self,
        name: Token,
        definition: &Macro,
        input: &mut Input<'_, '_>,
    ) -> Result<(Vec<Vec<Token>>, Span)> {
        let wanted = definition.parameters.as_ref().map_or(0, Vec::len);
        let mut arguments: Vec<Vec<Token>> = vec![];
        let mut depth = 0;
        let close = loop {
            let token = match (self.next_pending(input), &mut input.file) {
                (None, Some(file)) => Some(self.next_in(file)?),
                (pending, _) => pending,
            };
            let token = token.filter(|token| token.kind != Kind::End).ok_or_else(|| {
                error(name.span, format!("this use of `{}` has no `)`", &self.names[name.symbol]))
            })?;
            depth += i32::from(token.kind == Kind::OpenParen);
            let is_in_rest = definition.is_variadic && arguments.len() == wanted;
            match token.kind {
                Kind::OpenParen if depth == 1 => arguments.push(vec![]),
                Kind::Comma if depth == 1 && !is_in_rest => arguments.push(vec![]),
                Kind::CloseParen if depth == 1 => break token,
                Kind::Comment => self.refuse_assertion(token)?,
                _ => arguments.last_mut().expect("the list is open").push(token),
            }
            depth -= i32::from(token.kind == Kind::CloseParen);
            self.budget.spend(1, input.site)?;
        };
        let span = name.span.to(close.span);
        if definition.is_variadic && arguments.len() + 1 == wanted {
            arguments.push(vec![]);
        }
        let given = if wanted == 0 && arguments == [[]] { 0 } else { arguments.len() };
        if given != wanted {
            let (name, plural) = (&self.names[name.symbol], if wanted == 1 { "" } else { "s" });
            return Err(error(
                span,
                format!("`{name}` takes {wanted} argument{plural}, not {given}"),
            ));
        }
        Ok((arguments, span))
    }

    /// The body of a macro with its parameters replaced, and with `#` and `##` carried out.
    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        span: Span,
    ) -> Result<Vec<Token>> {
        let mut output: Vec<Token> = Vec::with_capacity(2 * definition.body.len());
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let body = self.resolve_options(definition, arguments);
        let mut rest = &body[..];
        // Where the left operand of a `##` would start in the output, and whether one has been met.
        let (mut left_start, mut is_pasting) = (0, false);
        while let Some(&token) = rest.split_off_first() {
            if token.kind == Kind::HashHash {
                is_pasting = true;
                continue;
            }
            let start = output.len();
            let parameter = definition.parameter(&token);
            let quoted = rest.first().filter(|_| token.kind == Kind::Hash);
            if let Some(at) = quoted.and_then(|next| definition.parameter(next)) {
                rest = &rest[1..];
                output.push(self.stringify(&arguments[at], span)?);
            } else if let Some(at) = parameter {
                if is_pasting || rest.first().is_some_and(|next| next.kind == Kind::HashHash) {
                    output.extend(&arguments[at]);
                } else {
                    let known = expanded[at].take();
                    let tokens = known.map_or_else(|| self.expand_all(&arguments[at], span), Ok)?;
                    output.extend(expanded[at].insert(tokens).iter());
                }
                self.budget.spend(output.len() - start, span)?;
            } else {
                output.push(Token { span, ..token });
            }
            if let Some(first) = output.get_mut(start) {
                first.follows_space = token.follows_space;
            }
            if !std::mem::take(&mut is_pasting) {
                left_start = start;
            } else if left_start < start {
                let is_rest = definition.is_variadic && parameter == Some(arguments.len() - 1);
                self.paste(&mut output, start, is_rest, span)?;
            }
        }
        Ok(output)
    }

    /// The body with each `__VA_OPT__(…)` replaced by its contents, or by nothing.
    fn resolve_options<'m>(
        &self,
        definition: &'m Macro,
        arguments: &[Vec<Token>],
    ) -> std::borrow::Cow<'m, [Token]> {
        if !definition.is_variadic {
            return (&definition.body).into();
        }
        let has_rest = arguments.last().is_some_and(|rest| !rest.is_empty());
        let (mut kept, mut tokens) = (vec![], definition.body.iter());
        while let Some(&token) = tokens.next() {
            if &self.names[token.symbol] != "__VA_OPT__" {
                kept.push(token);
                continue;
            }
            let mut depth = 0;
            let group = tokens.by_ref().take_while(|each| {
                depth += each.kind.nesting();
                depth > 0
            });
            kept.extend(group.skip(1).filter(|_| has_rest));
        }
        kept.into()
    }

    /// Joins the token at `at`, if there is one, to the token before it.
    fn paste(
        &mut self,
        tokens: &mut Vec<Token>,
        at: usize,
        is_rest: bool,
        span: Span,
    ) -> Result<()> {
        let left = tokens[at - 1];
        match tokens.get(at) {
            // gcc's `, ## __VA_ARGS__` drops the comma if no argument follows.
            None if is_rest && left.kind == Kind::Comma => tokens.truncate(at - 1),
            Some(&right) if !(is_rest && left.kind == Kind::Comma) => {
                let joined = [self.names.spell(left), self.names.spell(right)].concat();
                tokens[at - 1] =
                    Token { follows_space: left.follows_space, ..self.token(&joined, span)? };
                tokens.remove(at);
            }
            _ => {}
        }
        Ok(())
    }

    fn stringify(&mut self, tokens: &[Token], span: Span) -> Result<Token> {
        let text = self.spell_all(tokens).replace('\\', r"\\").replace('"', "\\\"");
        self.token(&format!("\"{text}\""), span)
    }

    pub(super) fn spell_all(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for &token in tokens {
            if token.follows_space && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(self.names.spell(token));
        }
        text
    }

    /// The one token that is spelled `text`.
    pub(super) fn token(&mut self, text: &str, span: Span) -> Result<Token> {
        self.budget.spend(text.len(), span)?;
        match Reader::tokens_of(text, &mut self.names)[..] {
            [token] => Ok(Token { span, ..token }),
            _ => Err(error(span, format!("this macro makes `{text}`, which is not one token"))),
        }
    }
}
