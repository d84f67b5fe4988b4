//! Splitting a log entry into words and values.
//!
//! A token is a value only if it parses as one: a number, an address, a path, a host, a file or an id. Any
//! other text is a word. Tokens end at punctuation, at escapes such as `\t`, and where the script changes.

use std::ops::Range;

use bstr::decode_utf8;

use super::lexicon;

/// The longest number that may be a status, a code or a count. Longer ones are ids and sizes.
pub const MAX_NUMBER_DIGITS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    /// A sign such as `✗`, which says as much as a word does.
    Symbol,
    /// A short whole number.
    Number,
    /// Something like `ORA-00600` or `E11000`, or a class with digits in its name.
    Code,
    /// An id that has a word in it, such as `batch17`.
    NamedId,
    /// Any other value.
    Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Range<usize>,
}

/// What a character that is not ASCII does in a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WideChar {
    /// It is a letter such as `é`, which continues a word of ASCII letters.
    Latin,
    /// It is a letter of another script, which starts a word of its own.
    Foreign,
    Symbol,
    /// It is white space or punctuation.
    Gap,
}

fn wide_char(text: &[u8]) -> (WideChar, usize) {
    let (ch, len) = decode_utf8(text);
    let kind = match ch {
        // A byte of an unknown encoding is most likely a letter.
        None => WideChar::Latin,
        Some('×' | '÷') => WideChar::Symbol,
        Some('µ' | '\u{C0}'..='\u{24F}' | '\u{300}'..='\u{36F}' | '\u{1E00}'..='\u{1EFF}') => {
            WideChar::Latin
        }
        Some(ch) if ch.is_alphanumeric() => WideChar::Foreign,
        // Below the symbols lie the vowel signs of many scripts, which are parts of their words.
        Some('\u{483}'..='\u{1DFF}') => WideChar::Foreign,
        // Lines, blocks and Braille patterns only draw tables, bars and spinners.
        Some('\u{2500}'..='\u{259F}' | '\u{2800}'..='\u{28FF}') => WideChar::Gap,
        Some('\u{2190}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFF}') => WideChar::Symbol,
        Some(_) => WideChar::Gap,
    };
    (kind, len.max(1))
}

/// Returns whether `byte` is ASCII that can be a part of a word or a value.
#[inline]
pub fn is_in_token(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < 128 {
            table[byte] = matches!(
                byte as u8,
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'.' | b'/' | b'@' | b'\\' | b'_' | b'-' | b'+' | b'#' | b'$' | b'%' | b'~' | b'*'
            );
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte >= 0x80
}

/// Appends the tokens of `line` to `tokens`.
pub fn split(line: &[u8], tokens: &mut Vec<Token>) {
    let mut tokenizer = Tokenizer { line, tokens };
    let mut at = 0;
    while at < line.len() {
        at = tokenizer.read(at);
    }
}

struct Tokenizer<'a> {
    line: &'a [u8],
    tokens: &'a mut Vec<Token>,
}

impl Tokenizer<'_> {
    fn push(&mut self, kind: TokenKind, span: Range<usize>) {
        self.tokens.push(Token { kind, span });
    }

    /// Reads whatever starts at `at`, and returns where it ends.
    fn read(&mut self, at: usize) -> usize {
        let line = self.line;
        match line[at] {
            b'\\' => {
                at + if matches!(line.get(at + 1), Some(b'n' | b't' | b'r' | b'\\')) {
                    2
                } else {
                    1
                }
            }
            b'"' => self.read_user_agent(at + 1),
            b'(' | b'[' | b'\'' => self.read_list(at),
            b'.' if line[at..].starts_with(b"...") => {
                at + line[at..].iter().take_while(|&&byte| byte == b'.').count()
            }
            byte if is_in_token(byte) => self.read_run(at),
            ..0x80 => at + 1,
            _ => match wide_char(&line[at..]) {
                (WideChar::Latin, _) => self.read_run(at),
                (WideChar::Gap, len) => at + len,
                (WideChar::Symbol, len) => {
                    self.push(TokenKind::Symbol, at..at + len);
                    at + len
                }
                (WideChar::Foreign, _) => {
                    let mut end = at;
                    while line.get(end).is_some_and(|byte| !byte.is_ascii())
                        && let (WideChar::Foreign, len) = wide_char(&line[end..])
                    {
                        end += len;
                    }
                    self.push(TokenKind::Word, at..end);
                    end
                }
            },
        }
    }

    /// Takes a quoted `Mozilla/5.0 (X11; Linux)` as one value, if one starts at `at`.
    fn read_user_agent(&mut self, at: usize) -> usize {
        let rest = &self.line[at..];
        let name_len = rest
            .iter()
            .take(32)
            .take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'-')
            .count();
        let has_version = matches!(
            rest[name_len..],
            [b'/', b'0'..=b'9', b'.', ..] | [b'/', b'0'..=b'9', b'0'..=b'9', b'.', ..]
        );
        if name_len < 3 || !has_version || rest.starts_with(b"HTTP/") {
            return at;
        }
        let Some(len) = rest.iter().take(512).position(|&byte| byte == b'"') else { return at };
        self.push(TokenKind::Value, at..at + len);
        at + len + 1
    }

    /// Takes the items of `'ann', 'bob'` or `["ann","bob"]` as values, if such a list starts at `at`.
    fn read_list(&mut self, at: usize) -> usize {
        let line = self.line;
        let is_bracketed = line[at] != b'\'';
        let mut items = Vec::new();
        let mut end = at + usize::from(is_bracketed);
        loop {
            let quote_len = match line[end..] {
                [b'\'' | b'"', ..] => 1,
                [b'\\', b'"', ..] => 2,
                _ => 0,
            };
            let start = end + quote_len;
            let len = line[start..]
                .iter()
                .take_while(|&&byte| (is_in_token(byte) || byte >= 0x80) && byte != b'\\')
                .count();
            // Numbers are left to the usual rules, since one of them may be a code.
            let is_item = len > 0
                && is_letter(line[start])
                && line[start + len..].starts_with(&line[end..start]);
            if !is_item
                || lexicon::tells_state(&line[start..start + len])
                || quote_len == 0 && line[at] != b'['
            {
                break;
            }
            items.push(start..start + len);
            end = start + len + quote_len;
            match line[end..] {
                [b',', b' ', ..] => end += 2,
                [b',', ..] => end += 1,
                _ => break,
            }
        }
        let is_closed = matches!(line.get(end), Some(b')' | b']'));
        if items.len() < 2 || is_bracketed && !is_closed {
            return at + 1;
        }
        for item in items {
            self.push(TokenKind::Value, item);
        }
        end
    }

    /// Reads a run of Latin letters, digits and the signs that join them.
    fn read_run(&mut self, start: usize) -> usize {
        let line = self.line;
        if let Some(len) = hex_address_len(&line[start..]) {
            self.push(TokenKind::Value, start..start + len);
            return start + len;
        }
        let mut end = start;
        let mut has_slash = false;
        while let Some(&byte) = line.get(end) {
            if byte == b'\\' && matches!(line.get(end + 1), Some(b'n' | b't' | b'r' | b'"')) {
                break;
            }
            // Dots that lead the eye, as in `disk....FAILED`, join nothing.
            if byte == b'.' && end > start && line[end..].starts_with(b"...") && !has_slash {
                break;
            }
            has_slash |= byte == b'/';
            end += match byte {
                _ if is_in_token(byte) => 1,
                ..0x80 => break,
                _ => match wide_char(&line[end..]) {
                    (WideChar::Latin, len) => len,
                    // The name of a folder may be in any script, but a sentence may also follow a path at once.
                    (WideChar::Foreign, len)
                        if has_slash && (line[end - 1] == b'/' || !line[end - 1].is_ascii()) =>
                    {
                        len
                    }
                    _ => break,
                },
            };
        }
        let is_url = line[end..].starts_with(b"://");
        let is_drive = end == start + 1 && line[end..].starts_with(b":\\");
        if is_url || is_drive || has_slash && line.get(end) == Some(&b'?') {
            let is_in_address = |&&byte: &&u8| byte > b' ' && !b"\"',;|)]>".contains(&byte);
            end += line[end..].iter().take_while(is_in_address).count();
            self.push(TokenKind::Value, start..end);
        } else {
            self.classify(start..end);
        }
        end
    }

    fn classify(&mut self, mut span: Range<usize>) {
        let line = self.line;
        // Dots at the end belong to the sentence.
        span.end -= line[span.clone()].iter().rev().take_while(|&&byte| byte == b'.').count();
        let text = &line[span.clone()];
        let has_digit = text.iter().any(u8::is_ascii_digit);
        if !text.iter().any(|&byte| is_letter(byte)) {
            let digits = text.strip_prefix(b"-").unwrap_or(text);
            if has_digit
                && digits.len() <= MAX_NUMBER_DIGITS
                && digits.iter().all(u8::is_ascii_digit)
            {
                self.push(TokenKind::Number, span);
            } else if has_digit || text == b"/" && line[span.end..].starts_with(b" HTTP") {
                self.push(TokenKind::Value, span);
            } else if text == b"-" && matches!(line[..span.start], [.., b'[' | b'"' | b'=']) {
                // Such a dash stands for a value that this line lacks.
                self.push(TokenKind::Value, span);
            } else if text.starts_with(b"***") {
                // Stars often stand where a number could not be measured. Their count says nothing.
                self.push(TokenKind::Symbol, span.start..span.start + 3);
            }
        } else if is_path_or_address(text) {
            self.push(TokenKind::Value, span);
        } else if text.contains(&b'/') {
            let mut start = span.start;
            for part in text.split(|&byte| byte == b'/') {
                self.classify(start..start + part.len());
                start += part.len() + 1;
            }
        } else if is_application_id(text) && line.get(span.end) != Some(&b'(') {
            self.push(TokenKind::NamedId, span);
        } else if has_digit {
            self.classify_with_digits(span);
        } else if text.len() >= 8 && text.iter().all(u8::is_ascii_hexdigit)
            || self.is_host_or_file(span.clone())
        {
            self.push(TokenKind::Value, span);
        } else {
            self.push(TokenKind::Word, span);
        }
    }

    fn is_host_or_file(&self, span: Range<usize>) -> bool {
        let text = &self.line[span.clone()];
        let is_call = self.line.get(span.end) == Some(&b'(');
        let Some(last_dot @ 1..) = text.iter().rposition(|&byte| byte == b'.') else {
            return false;
        };
        let has_port = matches!(self.line[span.end..], [b':', b'0'..=b'9', b'0'..=b'9', ..])
            && text.iter().all(|byte| !byte.is_ascii_uppercase() && *byte != b'_');
        !is_call && (has_port || lexicon::is_name_ending(&text[last_dot + 1..]))
    }

    /// Classifies a run that has both letters and digits.
    fn classify_with_digits(&mut self, span: Range<usize>) {
        let text = &self.line[span.clone()];
        if self.is_host_or_file(span.clone()) {
            return self.push(TokenKind::Value, span);
        }
        let capitals = text.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
        let number = text[capitals..].strip_prefix(b"-").unwrap_or(&text[capitals..]);
        let is_code = (1..=8).contains(&capitals)
            && (3..=6).contains(&number.len())
            && number.iter().all(u8::is_ascii_digit);
        let is_method =
            self.line.get(span.end) == Some(&b'(') && text.contains(&b'.') && is_letter(text[0]);
        if is_method {
            // A method is a word. The digits of `Cart.lambda$total$0` are all ones in the outline, so a new build
            // does not make it another.
            return self.push(TokenKind::Word, span);
        }
        if is_code
            || is_letter(text[0]) && (text.ends_with(b"Error") || text.ends_with(b"Exception"))
        {
            return self.push(TokenKind::Code, span);
        }
        let runs = || text.chunk_by(|&a, &b| is_letter(a) == is_letter(b));
        let has_one_number = runs().filter(|run| run.iter().any(u8::is_ascii_digit)).count() == 1;
        let mut value_start = span.start;
        let mut kind = TokenKind::Value;
        let mut at = span.start;
        let mut follows_number = false;
        for run in runs() {
            let end = at + run.len();
            // In `job-17-failed` and `17errors`, the last word is the one that says what happened.
            let is_last_word = end == span.end
                && has_one_number
                && follows_number
                && is_wordlike(run)
                && !lexicon::is_unit(run);
            let tells_state = run.len() > 3 && is_wordlike(run) && lexicon::tells_failure(run)
                || end == span.end && run.eq_ignore_ascii_case(b"ok");
            if is_last_word || tells_state {
                self.push_value(kind, value_start..at);
                self.push(TokenKind::Word, at..end);
                value_start = end;
                kind = TokenKind::Value;
            } else if is_wordlike(run) {
                kind = TokenKind::NamedId;
            }
            follows_number = run.iter().any(u8::is_ascii_digit);
            at = end;
        }
        self.push_value(kind, value_start..span.end);
    }

    /// Pushes what is left of an id beside a word, unless that is only punctuation.
    fn push_value(&mut self, kind: TokenKind, span: Range<usize>) {
        let text = &self.line[span.clone()];
        if text.len() <= MAX_NUMBER_DIGITS
            && !text.is_empty()
            && text.iter().all(u8::is_ascii_digit)
        {
            self.push(TokenKind::Number, span);
        } else if text.iter().any(u8::is_ascii_alphanumeric) {
            self.push(kind, span);
        }
    }
}

/// Returns whether a run of letters within an id could be a word, as opposed to random or hexadecimal letters.
pub fn is_wordlike(run: &[u8]) -> bool {
    let has_one_case = || {
        run[1..].iter().all(|byte| !byte.is_ascii_uppercase())
            || run.iter().all(|byte| !byte.is_ascii_lowercase())
    };
    run.len() >= 4
        && is_letter(run[0])
        && run.iter().any(|byte| b"aeiouyAEIOUY".contains(byte))
        && !run.iter().all(u8::is_ascii_hexdigit)
        && has_one_case()
}

/// Returns the length of the MAC or IPv6 address that `text` starts with, if it starts with one that has a
/// letter. Parts such as `ed` or `face` would otherwise be words.
fn hex_address_len(text: &[u8]) -> Option<usize> {
    const MAX_BYTES: usize = 8 * 5;
    let len = text
        .iter()
        .take(MAX_BYTES)
        .take_while(|&&byte| byte.is_ascii_hexdigit() || byte == b':')
        .count();
    let address = &text[..len];
    let is_address = address.iter().filter(|&&byte| byte == b':').count() >= 3
        && address.split(|&byte| byte == b':').all(|group| group.len() <= 4)
        && address.iter().any(u8::is_ascii_alphabetic)
        && !text.get(len).is_some_and(|&next| is_letter(next));
    if is_address { Some(len - usize::from(address.ends_with(b":"))) } else { None }
}

/// Returns whether `text` is a domain in reverse, such as `com.example.mail`, and names no class.
fn is_application_id(text: &[u8]) -> bool {
    (text.starts_with(b"com.") || text.starts_with(b"org."))
        && !text.iter().any(u8::is_ascii_uppercase)
}

fn is_path_or_address(text: &[u8]) -> bool {
    let slashes = text.iter().filter(|&&byte| byte == b'/').count();
    let is_rooted = text.starts_with(b"/")
        || text.starts_with(b"~/")
        || text.starts_with(b"./")
        || text.starts_with(b"../");
    // `ok/failed/skipped` is a list of words, and `src/cart.rs` is a path.
    let is_relative = match slashes {
        0 => false,
        1 => text
            .rsplit(|&byte| byte == b'/')
            .next()
            .is_some_and(|name| name.contains(&b'.') && is_letter(name[0])),
        2 | 3 => {
            text.contains(&b'.') || !text.split(|&byte| byte == b'/').any(lexicon::tells_state)
        }
        _ => true,
    };
    is_rooted || is_relative || text[1..].contains(&b'@') || text.contains(&b'\\')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shows words as they are, and each kind of value by a sign.
    fn shown(line: &str) -> String {
        let mut tokens = Vec::new();
        split(line.as_bytes(), &mut tokens);
        let show = |token: Token| match token.kind {
            TokenKind::Word | TokenKind::Symbol => &line[token.span],
            TokenKind::Number => "#",
            TokenKind::Code => "!",
            TokenKind::NamedId | TokenKind::Value => "*",
        };
        tokens.into_iter().map(show).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn what_parses_as_a_value_is_one() {
        for value in [
            "req-a1",
            "/srv/a",
            "a.example.org.",
            "ann@web",
            "deadbeef",
            "v/q?x=y",
            r"C:\tmp\new",
            "https://a.b/c",
            "1.5ms",
            "\"curl/8.1 (x y)\"",
        ] {
            assert_eq!(shown(value), "*", "{value}");
        }
        assert_eq!(shown("IN ('ann', 'ahmed', 'bob')"), "IN * * *");
    }

    #[test]
    fn names_of_classes_and_methods_are_words() {
        assert_eq!(
            shown("java.lang.OutOfMemoryError at shop.Cart.go(Cart.java:12)"),
            "java.lang.OutOfMemoryError at shop.Cart.go * #"
        );
    }

    #[test]
    fn a_word_next_to_a_number_is_kept() {
        assert_eq!(
            shown(r"9\tFAIL 1/FAILURE job-7-killed ORA-00600"),
            "# FAIL # FAILURE * killed !"
        );
        assert_eq!(
            shown("订单1001支付失败，用时9毫秒\u{a0}größe ✗"),
            "订单 # 支付失败 用时 # 毫秒 größe ✗"
        );
    }
}
