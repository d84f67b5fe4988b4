//! Parses the syntax of the `regex` crate, and lowers the result to an [`Expr`].
//!
//! Lowering also applies the readings to the literal parts and the classes of the regex, so that
//! the expression describes text as it is after rewriting.

use regex_syntax::ast::{self, Ast, ClassSetItem};
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

use super::charset::CharSet;
use super::expr::{Assertion, Expr};
use super::options::{Alphabet, Edits, Options};
use crate::error::{Cause, Error};
use crate::limits;
use crate::text::chars::Side;
use crate::text::reading::{self, Rewriter};

/// A group whose name starts with this allows no edits.
const EXACT_GROUP_PREFIX: &str = "exact";

/// The levels of nesting that the parser may count for one group: a repetition, the group itself,
/// an alternation and a sequence.
const PARSER_LEVELS_PER_GROUP: u32 = 4;

/// The size up to which the readings are applied to every character of a class. In a larger class
/// they are applied only to the ASCII characters.
const MAX_SMALL_CLASS_CHARS: usize = 1024;

/// Compiles a regex, applying the readings of `rewriter` to it.
///
/// Fails if the regex is not valid, holds a literal line feed, or exceeds a limit on its size or
/// nesting.
pub fn parse(
    source: &str,
    ignore_case: bool,
    options: &Options,
    rewriter: &mut Rewriter,
) -> Result<Expr, Error> {
    let mut parser = regex_syntax::ParserBuilder::new();
    parser
        .case_insensitive(ignore_case)
        .nest_limit(PARSER_LEVELS_PER_GROUP * limits::MAX_REGEX_NESTING + PARSER_LEVELS_PER_GROUP);
    let composed = reading::composed(source);
    let hir = parser.build().parse(&composed).map_err(|error| match &error {
        regex_syntax::Error::Parse(syntax)
            if matches!(syntax.kind(), ast::ErrorKind::NestLimitExceeded(_)) =>
        {
            Cause::RegexTooDeep
        }
        _ => Cause::Syntax(Box::new(error)),
    })?;
    let expr = Lowering { options, rewriter }.lower(&hir)?;
    if expr.size() > limits::MAX_REGEX_SIZE { Err(Cause::RegexTooLarge.into()) } else { Ok(expr) }
}

/// Returns the text of a regex that matches only one string, or `None` for any other regex.
///
/// The text may stand between two `\b`, in which case the second value is true.
pub fn as_literal(source: &str) -> Option<(String, bool)> {
    let hir = regex_syntax::parse(source).ok()?;
    let is_border = |hir: &Hir| *hir.kind() == HirKind::Look(Look::WordUnicode);
    let (text, is_word) = match hir.kind() {
        HirKind::Concat(parts) => match &parts[..] {
            [before, text, after] if is_border(before) && is_border(after) => (text, true),
            _ => return None,
        },
        _ => (&hir, false),
    };
    let HirKind::Literal(literal) = text.kind() else { return None };
    Some((String::from_utf8(literal.0.to_vec()).ok()?, is_word))
}

/// Returns the characters of a regex that stand for themselves, as opposed to the `W` of `\W`.
/// Smart case looks for upper-case letters among these.
pub fn literal_chars(source: &str) -> Vec<char> {
    struct Literals(Vec<char>);

    impl ast::Visitor for Literals {
        type Output = Vec<char>;
        type Err = std::convert::Infallible;

        fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
            if let Ast::Literal(literal) = ast {
                self.0.push(literal.c);
            }
            Ok(())
        }

        fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
            match item {
                ClassSetItem::Literal(literal) => self.0.push(literal.c),
                ClassSetItem::Range(range) => self.0.extend([range.start.c, range.end.c]),
                _ => {}
            }
            Ok(())
        }

        fn finish(self) -> Result<Vec<char>, Self::Err> {
            Ok(self.0)
        }
    }

    // A syntax error is reported when the regex is compiled.
    let Ok(ast) = ast::parse::Parser::new().parse(source) else { return Vec::new() };
    let Ok(chars) = ast::visit(&ast, Literals(Vec::new()));
    chars
}

/// Converts the syntax tree of `regex_syntax` to an [`Expr`].
struct Lowering<'a> {
    options: &'a Options,
    rewriter: &'a mut Rewriter,
}

/// A part of a regex that stands for one string, perhaps in any case.
struct LiteralRun {
    chars: String,
    /// Whether the letters match in any case, or `None` if no character has a case.
    ignores_case: Option<bool>,
}

impl LiteralRun {
    /// Returns the string that `hir` stands for, or `None` if it is not literal text.
    ///
    /// When case is ignored, the parser turns each letter into the class of its cases. Such a class
    /// is recognised here as a letter again.
    fn of(hir: &Hir) -> Option<Self> {
        match hir.kind() {
            HirKind::Literal(literal) => {
                let chars = String::from_utf8_lossy(&literal.0).into_owned();
                let has_case = chars.contains(|ch: char| ch.is_lowercase() || ch.is_uppercase());
                let ignores_case = if has_case { Some(false) } else { None };
                Some(Self { chars, ignores_case })
            }
            HirKind::Class(Class::Unicode(class)) if !class.ranges().is_empty() => {
                let set = CharSet::from(class);
                let letter = set.example();
                if set != CharSet::any_case(letter) {
                    return None;
                }
                Some(Self { chars: letter.into(), ignores_case: Some(true) })
            }
            _ => None,
        }
    }

    /// Appends `next` and returns true, unless one of the two runs ignores case and the other does
    /// not.
    fn join(&mut self, next: &Self) -> bool {
        if let (Some(own), Some(other)) = (self.ignores_case, next.ignores_case)
            && own != other
        {
            return false;
        }
        self.chars += &next.chars;
        self.ignores_case = self.ignores_case.or(next.ignores_case);
        true
    }
}

impl Lowering<'_> {
    fn lower(&mut self, hir: &Hir) -> Result<Expr, Error> {
        if let Some(text) = LiteralRun::of(hir) {
            return self.text(&text);
        }
        Ok(match hir.kind() {
            HirKind::Empty | HirKind::Literal(_) => Expr::Sequence(Vec::new()),
            HirKind::Class(class) if class.is_empty() => Expr::Either(Vec::new()),
            HirKind::Class(Class::Unicode(class)) => self.class(class),
            HirKind::Class(Class::Bytes(class)) => self
                .class(&class.to_unicode_class().expect("the parser refuses bytes beyond ASCII")),
            HirKind::Look(look) => Expr::Assert(assertion(*look)),
            HirKind::Repetition(repetition) => Expr::Repeat {
                body: Box::new(self.lower(&repetition.sub)?),
                least: repetition.min as usize,
                most: repetition.max.map(|most| most as usize),
            },
            HirKind::Capture(group)
                if group.name.as_ref().is_some_and(|name| name.starts_with(EXACT_GROUP_PREFIX)) =>
            {
                Expr::Exact(Box::new(self.lower(&group.sub)?))
            }
            HirKind::Capture(group) => self.lower(&group.sub)?,
            HirKind::Concat(parts) => self.sequence(parts)?,
            HirKind::Alternation(branches) => Expr::Either(
                branches.iter().map(|branch| self.lower(branch)).collect::<Result<_, _>>()?,
            ),
        })
    }

    /// Lowers a concatenation. Neighbouring literal parts are joined before they are rewritten,
    /// because a reading may need to see a whole number or word.
    fn sequence(&mut self, parts: &[Hir]) -> Result<Expr, Error> {
        let mut lowered = Vec::new();
        let mut rest = parts.iter().map(|part| (part, LiteralRun::of(part))).peekable();
        while let Some((part, text)) = rest.next() {
            let Some(mut text) = text else {
                lowered.push(self.lower(part)?);
                continue;
            };
            while let Some((_, Some(next))) = rest.peek()
                && text.join(next)
            {
                rest.next();
            }
            lowered.push(self.text(&text)?);
        }
        Ok(Expr::Sequence(lowered))
    }

    /// Lowers literal text to a sequence of characters, after applying the readings to it.
    fn text(&mut self, text: &LiteralRun) -> Result<Expr, Error> {
        if text.chars.contains('\n') {
            return Err(Cause::LineBreak.into());
        }
        let edits_only_letters = self.options.edits == Edits::InLetters;
        let ignores_case = text.ignores_case == Some(true) || edits_only_letters;
        let lower = |ch: char| {
            let set = if ignores_case { CharSet::any_case(ch) } else { CharSet::single(ch) };
            if edits_only_letters && !ch.is_alphabetic() {
                Expr::Exact(Box::new(Expr::Char(set)))
            } else {
                Expr::Char(set)
            }
        };
        Ok(Expr::Sequence(self.rewriter.string(&text.chars).chars().map(lower).collect()))
    }

    fn class(&mut self, class: &ClassUnicode) -> Expr {
        let mut set = CharSet::from(class);
        if self.options.alphabet == Alphabet::NulLines && set.contains('\n') {
            set = set.union(&CharSet::single('\0'));
        }
        let class = class_under_readings(set, self.rewriter);
        match self.options.edits {
            Edits::Anywhere => class,
            Edits::InLetters => Expr::Exact(Box::new(class)),
        }
    }
}

/// Returns an expression that matches the characters of `set`, and also whatever the readings turn
/// them into.
///
/// For example, when the text loses its accents, `[éè]` has to accept `e`. When the text loses its
/// separators, `[_-]` has to accept the empty string.
fn class_under_readings(set: CharSet, rewriter: &mut Rewriter) -> Expr {
    if rewriter.only_composes() {
        return Expr::Char(set);
    }
    let is_large = set.chars().nth(MAX_SMALL_CLASS_CHARS).is_some();
    let mut single = Vec::new();
    let mut others = Vec::new();
    for ch in set.chars().take_while(|ch| ch.is_ascii() || !is_large).filter(|&ch| ch != '\n') {
        let read: Vec<_> = rewriter.string(ch.encode_utf8(&mut [0; 4])).chars().collect();
        match read[..] {
            [ch] => single.push(ch),
            // A large class such as `.` is a wildcard. It must still consume a character, even
            // though some of its members vanish.
            [] if is_large => {}
            _ => others.push(read),
        }
    }
    others.sort_unstable();
    others.dedup();
    let class = Expr::Char(set.union(&single.into_iter().collect()));
    if others.is_empty() {
        return class;
    }
    let literal = |chars: Vec<char>| {
        Expr::Sequence(chars.into_iter().map(|ch| Expr::Char(CharSet::single(ch))).collect())
    };
    Expr::Either(others.into_iter().map(literal).chain([class]).collect())
}

/// Converts an assertion of `regex_syntax`. Lines are matched one at a time, so the start and end
/// of the text mean the same as those of a line.
fn assertion(look: Look) -> Assertion {
    use Look::*;
    let is_ascii = matches!(
        look,
        WordAscii
            | WordAsciiNegate
            | WordStartAscii
            | WordEndAscii
            | WordStartHalfAscii
            | WordEndHalfAscii
    );
    let is_word = |side: Side| if is_ascii { side == Side::AsciiWord } else { side.is_word() };
    Assertion::new(|before, after| match look {
        Start | StartLF | StartCRLF => before == Side::Edge,
        End | EndLF | EndCRLF => after == Side::Edge,
        WordAscii | WordUnicode => is_word(before) != is_word(after),
        WordAsciiNegate | WordUnicodeNegate => is_word(before) == is_word(after),
        WordStartAscii | WordStartUnicode => !is_word(before) && is_word(after),
        WordEndAscii | WordEndUnicode => is_word(before) && !is_word(after),
        WordStartHalfAscii | WordStartHalfUnicode => !is_word(before),
        WordEndHalfAscii | WordEndHalfUnicode => !is_word(after),
    })
}
