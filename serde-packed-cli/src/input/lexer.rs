//! A first pass over diagnostic notation, a line at a time.
//!
//! It finds where an item ends, bounds the nesting, and refuses what the parser would turn into other data than was
//! meant. It also blanks the comments inside `h'…'`, where the parser would take an apostrophe for the end.

/// The deepest nesting that is taken. Packing may wrap each of a reader's 128 levels in five others.
const DEEPEST: usize = 800;
/// The parser's time doubles with each level of embedded CBOR.
const MOST_EMBEDDED: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Between,
    /// In a string that this character ends.
    String(char),
    /// After a backslash in such a string.
    Escape(char),
    Hex,
    /// In a comment that this character ends, which may be inside `h'…'`.
    Comment {
        end: char,
        is_in_hex: bool,
    },
}

/// The last token, as far as it bears on the next.
#[derive(Clone, Copy, Default, PartialEq)]
enum Last {
    #[default]
    Other,
    String,
    /// A `+`, which another string has to follow.
    Plus,
}

#[derive(Default)]
pub struct Lexer {
    state: State,
    last: Last,
    /// The number or the name that has begun.
    word: String,
    brackets: usize,
    /// How many `<` are open, so each `<<` counts twice.
    angles: usize,
}

impl Lexer {
    /// Takes a line, and appends it to `text`.
    pub fn pass(&mut self, line: &str, text: &mut String) -> Result<(), String> {
        for character in line.chars() {
            let was_hidden = self.is_in_hex_comment();
            self.state = self.next_state(character)?;
            text.push(if (was_hidden || self.is_in_hex_comment()) && character != '\n' { ' ' } else { character });
        }
        Ok(())
    }

    /// Whether the text so far is whole items.
    pub fn is_between_items(&self) -> bool {
        self.state == State::Between && self.brackets == 0 && self.angles == 0 && self.last != Last::Plus
    }

    /// Whether the text ends with a string, which a later line may go on with.
    pub fn ends_with_string(&self) -> bool {
        self.last == Last::String
    }

    fn is_in_hex_comment(&self) -> bool {
        matches!(self.state, State::Comment { is_in_hex: true, .. })
    }

    fn next_state(&mut self, character: char) -> Result<State, String> {
        Ok(match (self.state, character) {
            (State::String(end), '\\') => State::Escape(end),
            (State::String(end), _) if character == end => State::Between,
            (State::String(end) | State::Escape(end), _) => State::String(end),
            (State::Comment { end, is_in_hex: true }, _) if character == end => State::Hex,
            (State::Comment { end, .. }, _) if character == end => State::Between,
            (State::Hex, '\'') => State::Between,
            (State::Hex, '/') => State::Comment { end: '/', is_in_hex: true },
            (State::Hex | State::Comment { .. }, _) => self.state,
            (State::Between, _) => self.between_strings(character)?,
        })
    }

    fn between_strings(&mut self, character: char) -> Result<State, String> {
        let is_sign = character == '-' || character == '+' && self.word.ends_with(['e', 'E', 'p', 'P']);
        if character.is_ascii_alphanumeric() || character == '.' || character == '_' || is_sign {
            self.word.push(character);
            return Ok(State::Between);
        }
        let word = std::mem::take(&mut self.word);
        if matches!(character, '"' | '\'') {
            return self.begin_string(&word, character);
        }
        // A word that begins with `_` is the encoding indicator of the token before it.
        if !word.is_empty() && !word.starts_with('_') {
            self.last = Last::Other;
            expect_in_range(&word)?;
        }
        match character {
            '/' => return Ok(State::Comment { end: '/', is_in_hex: false }),
            '#' => return Ok(State::Comment { end: '\n', is_in_hex: false }),
            _ if character.is_whitespace() => return Ok(State::Between),
            '[' | '{' | '(' => self.brackets += 1,
            ']' | '}' | ')' => self.brackets = self.brackets.saturating_sub(1),
            '<' => self.angles += 1,
            '>' => self.angles = self.angles.saturating_sub(1),
            _ => {}
        }
        self.last = if character == '+' && self.last == Last::String { Last::Plus } else { Last::Other };
        if self.brackets > DEEPEST {
            return Err(format!("the notation nests more than {DEEPEST} levels deep"));
        } else if self.angles > 2 * MOST_EMBEDDED {
            return Err(format!("`<<` nests more than {MOST_EMBEDDED} levels deep"));
        }
        Ok(State::Between)
    }

    /// Begins a string, which may have a prefix such as `h`.
    fn begin_string(&mut self, prefix: &str, quote: char) -> Result<State, String> {
        // RFC 8610 joins such strings. The parser follows a later draft, to which they are two items.
        if std::mem::replace(&mut self.last, Last::String) == Last::String {
            return Err("two strings follow one another: put `+` between them to join them, or else a comma".into());
        } else if prefix == "float" && self.angles > 0 {
            return Err("`float'…'` cannot stand inside `<<`".into());
        }
        Ok(if prefix == "h" && quote == '\'' { State::Hex } else { State::String(quote) })
    }
}

/// Fails for a number that a float would make infinite, or zero.
fn expect_in_range(word: &str) -> Result<(), String> {
    let number = word.split('_').next().unwrap_or(word);
    if !number.contains(['e', 'E', '.']) {
        return Ok(());
    }
    let digits = number.split(['e', 'E']).next().unwrap_or(number);
    match number.parse::<f64>() {
        Ok(float) if float.is_infinite() => {
            Err(format!("the number {} is too large for a float", crate::text::shortened(number, 60)))
        }
        Ok(0.0) if digits.contains(|digit| matches!(digit, '1'..='9')) => {
            Err(format!("the number {} is too small for a float", crate::text::shortened(number, 60)))
        }
        _ => Ok(()),
    }
}
