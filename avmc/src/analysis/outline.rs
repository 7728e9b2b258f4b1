//! What each word of a source is. Of a faulty line, the words that are still clear are kept.

use shared::Type;
use shared::internal::{ArgumentKind, Opcode, REGISTERS, Readable, is_name};

use crate::decode::for_each_line;
use crate::diagnostic::Position;
use crate::interner::Names;
use crate::syntax::lexer::{Lexer, Span, Token, TokenKind};
use crate::syntax::parser::{self, Argument};
use crate::syntax::parts::Parts;

/// The words of a source, and its names.
#[derive(Default)]
pub struct Outline {
    words: Vec<Word>,
    /// For each kind of symbol.
    names: [Names; 4],
}

/// A piece of a line that has one meaning.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    /// Where it is.
    pub position: Position,
    /// What it is.
    pub kind: WordKind,
}

/// What a [`Word`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    /// The name of an instruction.
    Mnemonic(Opcode),
    /// The name of a type.
    Type(Type),
    /// `byte` or `else`, after `read`.
    Keyword,
    /// The number or the character in a literal, or the decimals of `write`.
    Number,
    /// The operand of `text`, with its quotes.
    Text,
    /// A comment, with its `;`.
    Comment,
    /// A label before its `:`, or the operand of `store` or `alloc`.
    Definition(Symbol),
    /// Any other mention of a symbol.
    Use(Symbol),
}

/// A label, a register, an array or a host function, however it is spelt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    /// Which of those it is.
    pub kind: SymbolKind,
    number: usize,
}

/// Each kind has names of its own, so a label and a register may have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    /// A place in the code.
    Label,
    /// A named or a numbered register.
    Register,
    /// An array.
    Array,
    /// A function that the embedding program defines.
    Host,
}

impl SymbolKind {
    /// Returns what an operand of this kind names, if anything.
    pub fn of_operand(kind: ArgumentKind) -> Option<Self> {
        match kind {
            ArgumentKind::Label => Some(Self::Label),
            ArgumentKind::Register | ArgumentKind::Locals => Some(Self::Register),
            ArgumentKind::Array => Some(Self::Array),
            ArgumentKind::Host => Some(Self::Host),
            _ => None,
        }
    }

    /// Returns its name in a message.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Label => "label",
            Self::Register => "register",
            Self::Array => "array",
            Self::Host => "host function",
        }
    }
}

impl Word {
    /// Returns what it defines or uses.
    pub fn symbol(&self) -> Option<Symbol> {
        match self.kind {
            WordKind::Definition(symbol) | WordKind::Use(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Returns whether it defines its symbol.
    pub fn is_definition(&self) -> bool {
        matches!(self.kind, WordKind::Definition(_))
    }
}

impl Outline {
    /// Reads a source. One that the assembler refuses as binary has no words.
    pub fn of(source: &str) -> Self {
        let mut outline = Self::default();
        let _ = for_each_line(source.as_bytes(), |number, code, comment| {
            LineReader { outline: &mut outline, number, code }.read(comment);
        });
        outline
    }

    /// Returns every word, in the order of the source.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// Returns the word that a cursor before this column is in, or else directly after.
    pub fn word_at(&self, line: u32, column: u32) -> Option<&Word> {
        let start = |word: &Word| (word.position.line, word.position.column);
        let started = self.words.partition_point(|word| start(word) <= (line, column));
        let mut touching = self.words[..started]
            .iter()
            .rev()
            .take_while(|word| word.position.line == line && column <= word.position.end_column);
        touching.find(|word| word.kind != WordKind::Comment)
    }

    /// Returns every definition and use of a symbol, in the order of the source.
    pub fn mentions(&self, symbol: Symbol) -> impl Iterator<Item = &Word> {
        self.words.iter().filter(move |word| word.symbol() == Some(symbol))
    }

    /// Returns the symbol with this name in any letter case, if the source mentions it.
    pub fn find(&self, kind: SymbolKind, name: &str) -> Option<Symbol> {
        let number = self.names[kind as usize].find(name.to_ascii_lowercase().as_bytes())?;
        Some(Symbol { kind, number })
    }

    fn symbol(&mut self, kind: SymbolKind, name: &str) -> Symbol {
        Symbol { kind, number: self.names[kind as usize].number(name) }
    }
}

/// Adds the words of one line to an outline.
struct LineReader<'a> {
    outline: &'a mut Outline,
    number: u32,
    code: &'a str,
}

impl LineReader<'_> {
    fn read(&mut self, comment: &str) {
        let parts = Parts::of(self.code);
        for label in parts.labels() {
            let symbol = self.outline.symbol(SymbolKind::Label, label.text);
            self.add(label.span, WordKind::Definition(symbol));
        }
        if let Some((mnemonic, opcode)) = parts.mnemonic.zip(parts.opcode()) {
            self.add(mnemonic.span, WordKind::Mnemonic(opcode));
            self.read_operand(opcode, parts.operand);
        }
        if !comment.is_empty() {
            let column = self.code.chars().count() as u32 + 1;
            let end_column = column + comment.chars().count() as u32;
            let position = Position { line: self.number, column, end_column };
            self.outline.words.push(Word { position, kind: WordKind::Comment });
        }
    }

    fn read_operand(&mut self, opcode: Opcode, mut tokens: Lexer<'_>) {
        let Some(first) = tokens.next() else { return };
        if matches!(opcode, Opcode::Read | Opcode::ReadOr) {
            return self.read_readable(opcode, first, tokens);
        }
        if opcode == Opcode::Local {
            let items = Lexer::rest_from(self.code, first).items().take(REGISTERS);
            for name in items.filter(|item| is_name(item.text)) {
                self.add_operand(opcode, SymbolKind::Register, name.text, name.span);
            }
            return;
        }
        let has_parenthesis = tokens.next().is_some_and(|next| next.kind == TokenKind::Open);
        let argument = opcode.info().argument;
        match SymbolKind::of_operand(argument) {
            Some(kind) if has_parenthesis => {
                if let Ok(Some(instruction)) = parser::parse(self.code).instruction
                    && let Argument::NumberedRegister(register, span) = instruction.argument
                {
                    // `int8(3)` and `int32(0x3)` are one register. No name is only digits.
                    self.add_operand(opcode, kind, &register.to_string(), span);
                }
            }
            Some(kind) if is_name(first.text) => {
                self.add_operand(opcode, kind, first.text, first.span);
            }
            None if argument == ArgumentKind::Text && first.kind == TokenKind::Text => {
                self.add(first.span, WordKind::Text);
            }
            None if argument == ArgumentKind::Decimals => self.add(first.span, WordKind::Number),
            None if matches!(argument, ArgumentKind::Constant | ArgumentKind::Type) => {
                self.read_literal(first, tokens.next().filter(|_| has_parenthesis));
            }
            _ => {}
        }
    }

    fn read_readable(&mut self, opcode: Opcode, name: Token<'_>, mut rest: Lexer<'_>) {
        match Readable::from_name(name.text) {
            Some(Readable::Number(ty)) => self.add(name.span, WordKind::Type(ty)),
            Some(Readable::Byte) => self.add(name.span, WordKind::Keyword),
            None => {}
        }
        if let (Opcode::ReadOr, Some(word)) = (opcode, rest.next()) {
            self.add(word.span, WordKind::Keyword);
            if let Some(label) = rest.next().filter(|label| is_name(label.text)) {
                self.add_operand(opcode, SymbolKind::Label, label.text, label.span);
            }
        }
    }

    fn read_literal(&mut self, name: Token<'_>, inside: Option<Token<'_>>) {
        if let Some(ty) = Type::from_name(name.text) {
            self.add(name.span, WordKind::Type(ty));
        }
        if let Some(number @ Token { kind: TokenKind::Number | TokenKind::Character, .. }) = inside
        {
            self.add(number.span, WordKind::Number);
        }
    }

    fn add_operand(&mut self, opcode: Opcode, kind: SymbolKind, name: &str, span: Span) {
        let symbol = self.outline.symbol(kind, name);
        match opcode {
            Opcode::Store | Opcode::Alloc => self.add(span, WordKind::Definition(symbol)),
            _ => self.add(span, WordKind::Use(symbol)),
        }
    }

    fn add(&mut self, span: Span, kind: WordKind) {
        let position = Position::of(span, self.number, self.code);
        self.outline.words.push(Word { position, kind });
    }
}
