//! Puts arguments into the body of a macro, and carries out `#`, `##` and `__VA_OPT__`
//! (C23, 6.10.5).

use super::expand::Place;
use super::macros::{Macro, take_group};
use super::reader::Reader;
use super::{Result, Translation, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Token};

#[derive(Default)]
pub struct Arguments {
    written: Vec<Vec<Token>>,
    /// Each is expanded once, when it is first needed.
    expanded: Vec<Option<Vec<Token>>>,
    /// Whether the variable arguments are left out, which is more than to be empty.
    lacks_rest: bool,
}

impl Arguments {
    pub fn new(written: Vec<Vec<Token>>, lacks_rest: bool) -> Arguments {
        Arguments { expanded: vec![None; written.len()], written, lacks_rest }
    }

    pub fn first(&self) -> &[Token] {
        self.written.first().map_or(&[], Vec::as_slice)
    }
}

impl Translation<'_> {
    /// The replacement for `body`, which is that of `definition` or a part of it. An operand that
    /// has no tokens leaves a [`Kind::Placemarker`].
    pub(super) fn substitute(
        &mut self,
        definition: &Macro,
        mut body: &[Token],
        arguments: &mut Arguments,
        span: Span,
    ) -> Result<Vec<Token>> {
        let mut output: Vec<Token> = Vec::with_capacity(2 * body.len());
        let mut is_pasted = false;
        while let Some(&first) = body.split_off_first() {
            if first.kind == Kind::HashHash {
                is_pasted = true;
                continue;
            }
            let is_quoted = first.kind == Kind::Hash && definition.parameters.is_some();
            let token = *is_quoted.then(|| body.split_off_first()).flatten().unwrap_or(&first);
            let (start, parameter) = (output.len(), definition.parameter(&token));
            let last = arguments.written.len().wrapping_sub(1);
            let is_pasting = body.first().is_some_and(|next| next.kind == Kind::HashHash);
            if let Some(at) = parameter {
                match is_quoted || is_pasted || is_pasting {
                    true => output.extend(&arguments.written[at]),
                    false => output.extend(self.expanded(arguments, at, span)?),
                }
                self.budget.spend(output.len() - start, span)?;
            } else if definition.is_option(&token, self.names) {
                let group = take_group(&mut body).expect("the definition was checked");
                if self
                    .expanded(arguments, last, span)?
                    .iter()
                    .any(|it| it.kind != Kind::Placemarker)
                {
                    output.extend(self.substitute(definition, group, arguments, span)?);
                }
            } else {
                output.push(Token { span, ..token });
            }
            if is_quoted {
                let quoted = self.stringify(&output.split_off(start), span)?;
                output.push(quoted);
            } else if output.len() == start {
                output.push(placemarker(span));
            }
            if !std::mem::take(&mut is_pasted) {
                let is_expanded = parameter.is_some() && !is_quoted && !is_pasting;
                output[start].follows_space &= is_expanded;
                output[start].follows_space |= first.follows_space;
            } else if definition.is_variadic
                && parameter == Some(last)
                && !is_quoted
                && output[start - 1].kind == Kind::Comma
            {
                // gcc's `, ## __VA_ARGS__` pastes nothing, and drops the comma with the arguments.
                if arguments.lacks_rest {
                    output.remove(start - 1);
                }
            } else {
                let right = output.remove(start);
                output[start - 1] = self.paste(output[start - 1], right, span)?;
            }
        }
        Ok(output)
    }

    fn expanded<'a>(
        &mut self,
        arguments: &'a mut Arguments,
        at: usize,
        span: Span,
    ) -> Result<&'a [Token]> {
        let slot = &mut arguments.expanded[at];
        if let Some(known) = slot {
            return Ok(known);
        }
        let mut tokens = arguments.written[at].clone();
        if let Some(first) = tokens.first_mut() {
            first.follows_space = false;
        }
        if tokens.iter().any(|&token| self.is_macro(token)) {
            tokens = self.expand_line(&tokens, Place::Argument, span)?;
        }
        Ok(slot.insert(tokens))
    }

    fn paste(&mut self, left: Token, right: Token, span: Span) -> Result<Token> {
        let token = match (left.kind, right.kind) {
            (_, Kind::Placemarker) => left,
            (Kind::Placemarker, _) => right,
            _ => self.token(&[self.names.spell(left), self.names.spell(right)].concat(), span)?,
        };
        Ok(Token { follows_space: left.follows_space, ..token })
    }

    fn stringify(&mut self, tokens: &[Token], span: Span) -> Result<Token> {
        let text = self.spell_with(tokens, |kind, spelling, text| match kind {
            Kind::Text | Kind::Character => text.push_str(&escape(spelling)),
            _ => text.push_str(spelling),
        });
        self.token(&format!("\"{text}\""), span)
    }

    pub(super) fn spell_all(&self, tokens: &[Token]) -> String {
        self.spell_with(tokens, |_, spelling, text| text.push_str(spelling))
    }

    /// Lets `write` spell each token, with one space where the tokens had any between them.
    fn spell_with(&self, tokens: &[Token], write: fn(Kind, &str, &mut String)) -> String {
        let (mut text, mut needs_space) = (String::new(), false);
        for &token in tokens {
            needs_space |= token.follows_space;
            if token.kind != Kind::Placemarker {
                if std::mem::take(&mut needs_space) && !text.is_empty() {
                    text.push(' ');
                }
                write(token.kind, self.names.spell(token), &mut text);
            }
        }
        text
    }

    /// The one token that is spelled `text`.
    pub(super) fn token(&mut self, text: &str, span: Span) -> Result<Token> {
        self.budget.spend(text.len(), span)?;
        match Reader::tokens_of(text, span, self.names)[..] {
            [token] if token.kind != Kind::Stray && self.names.spell(token) == text => Ok(token),
            _ => Err(error(span, format!("this macro makes `{text}`, which is not one token"))),
        }
    }
}

pub fn placemarker(span: Span) -> Token {
    Token::bare(Kind::Placemarker, span)
}

/// `text` as it stands in a string literal.
pub fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\r', r"\r")
}
