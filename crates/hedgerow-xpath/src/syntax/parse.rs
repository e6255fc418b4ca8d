//! The parser, by precedence climbing over the tokens.
//!
//! Each operator has a [`Precedence`]. To read `1 + 2 * 3 = 7`, the parser takes the operand `1` and sees `+`. The right
//! side of that is read with only tighter operators allowed, so it takes `2 * 3` and stops at `=`, which then joins the
//! sum to `7`.

use hedgerow_xml::is_nc_name;

use super::lex::{SyntaxError, Token, tokens};
use super::tree::{Axis, Binder, Expr, OPERATORS, Precedence, Selection, Sign, Step};
use super::types::{ItemType, KindTest, NameTest, NodeTest, Occurrence, QName, SequenceType, SingleType};

/// How deep an expression may nest. Whatever reads the tree recurses on it, so each bracket counts, and so does each
/// step of a path and each operator of a chain such as `a + b + c`. Operands of `and`, `or`, `|` and `,` do not.
pub const MAX_DEPTH: usize = 256;

/// Names that a `(` turns into a kind test, and not into a call.
const KINDS: [&str; 9] = [
    "node",
    "text",
    "comment",
    "processing-instruction",
    "document-node",
    "element",
    "attribute",
    "schema-element",
    "schema-attribute",
];
/// Further names that no function can have (XPath 2.0, A.3).
const RESERVED: [&str; 4] = ["if", "item", "empty-sequence", "typeswitch"];

type Parsed<T> = Result<T, SyntaxError>;

/// Parses a whole expression.
pub fn parse(text: &str) -> Parsed<Expr> {
    whole(text, |parser| parser.sequence())
}

/// Parses a type such as `xs:string*`.
pub fn parse_sequence_type(text: &str) -> Parsed<SequenceType> {
    whole(text, |parser| parser.sequence_type())
}

fn whole<T>(text: &str, read: impl FnOnce(&mut Parser<'_>) -> Parsed<T>) -> Parsed<T> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, deepest: 0 };
    let result = read(&mut parser)?;
    if parser.peek(0) == Token::End { Ok(result) } else { Err(parser.expected("an operator or the end")) }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
    /// How many constructs are open around the next token.
    depth: usize,
    /// The greatest depth inside the innermost open construct so far.
    deepest: usize,
}

/// Tokens.
impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.next + ahead).map_or(Token::End, |token| token.0)
    }

    /// The next token, if it could be a symbol or a keyword.
    fn word(&self, ahead: usize) -> &'a str {
        match self.peek(ahead) {
            Token::Name(word) | Token::Symbol(word) => word,
            _ => "",
        }
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.word(0) == word;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn error(&self, message: String) -> SyntaxError {
        SyntaxError { message, offset: self.tokens[self.next].1 }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.error(format!("expected {what}, found {}", self.peek(0)))
    }

    fn name(&mut self) -> Parsed<QName> {
        let Token::Name(name) = self.peek(0) else { return Err(self.expected("a name")) };
        self.next += 1;
        Ok(name.into())
    }

    /// Notes that all of the open construct so far becomes an operand, which is one level deeper.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest > MAX_DEPTH {
            return Err(self.error(format!("the expression nests deeper than the limit of {MAX_DEPTH}")));
        }
        Ok(())
    }

    /// Reads a construct inside the open one.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.deepen()?;
        self.depth += 1;
        let result = read(self)?;
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        Ok(result)
    }
}

/// Operators and clauses.
impl Parser<'_> {
    fn list(&mut self) -> Parsed<Vec<Expr>> {
        let mut items = vec![self.single()?];
        while self.eat(",") {
            items.push(self.single()?);
        }
        Ok(items)
    }

    fn sequence(&mut self) -> Parsed<Expr> {
        let mut items = self.list()?;
        Ok(if items.len() == 1 { items.swap_remove(0) } else { Expr::Sequence(items) })
    }

    /// The specification's `ExprSingle`: an expression without a comma at its top.
    fn single(&mut self) -> Parsed<Expr> {
        let binder = Binder::ALL.into_iter().find(|binder| binder.words()[0] == self.word(0) && self.word(1) == "$");
        if let Some(binder) = binder {
            self.next += 1;
            return self.nested(|parser| parser.clause(binder));
        }
        if (self.word(0), self.word(1)) != ("if", "(") {
            return self.operators(Precedence::Clause);
        }
        self.next += 2;
        self.nested(|parser| {
            let test = parser.sequence()?;
            parser.expect(")")?;
            parser.expect("then")?;
            let then = parser.single()?;
            parser.expect("else")?;
            Ok(Expr::If(Box::new([test, then, parser.single()?])))
        })
    }

    /// A clause from its first variable on.
    fn clause(&mut self, binder: Binder) -> Parsed<Expr> {
        let [_, before_value, before_body] = binder.words();
        self.expect("$")?;
        let name = self.name()?;
        self.expect(before_value)?;
        let value = self.single()?;
        let body = if self.eat(",") {
            self.nested(|parser| parser.clause(binder))?
        } else {
            self.expect(before_body)?;
            self.single()?
        };
        Ok(Expr::Bind(binder, name, Box::new(value), Box::new(body)))
    }

    /// The precedence of the next token, if it is an operator.
    fn next_operator(&self) -> Option<Precedence> {
        Some(match (self.word(0), self.word(1)) {
            ("or", _) => Precedence::Or,
            ("and", _) => Precedence::And,
            ("|" | "union", _) => Precedence::Union,
            ("instance", "of") => Precedence::InstanceOf,
            ("treat", "as") => Precedence::Treat,
            ("castable", "as") => Precedence::Castable,
            ("cast", "as") => Precedence::Cast,
            (word, _) => OPERATORS.iter().find(|row| row.0 == word)?.1.precedence(),
        })
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn operators(&mut self, floor: Precedence) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut left = parser.signed(floor)?;
            // No operator may follow a looser one here: `a cast as t cast as u` and `a = b = c` are errors.
            let mut last = Precedence::Primary;
            while let Some(level) = parser.next_operator().filter(|&level| level > floor) {
                let takes_a_type = (Precedence::InstanceOf..=Precedence::Cast).contains(&level);
                if level > last || (level == last && (takes_a_type || !level.is_associative())) {
                    return Err(parser.error(format!("{} needs parentheses around what is before it", parser.peek(0))));
                }
                parser.deepen()?;
                left = if takes_a_type { parser.type_operator(left, level)? } else { parser.infix(left, level)? };
                last = level;
            }
            Ok(left)
        })
    }

    fn infix(&mut self, left: Expr, level: Precedence) -> Parsed<Expr> {
        if let Some(&(_, operator)) = OPERATORS.iter().find(|row| row.0 == self.word(0)) {
            self.next += 1;
            return Ok(Expr::binary(left, operator, self.operators(level)?));
        }
        let mut operands = vec![left];
        while self.next_operator() == Some(level) {
            self.next += 1;
            operands.push(self.operators(level)?);
        }
        Ok(match level {
            Precedence::Or => Expr::Or(operands),
            Precedence::And => Expr::And(operands),
            _ => Expr::Union(operands),
        })
    }

    fn type_operator(&mut self, operand: Expr, level: Precedence) -> Parsed<Expr> {
        self.next += 2;
        let operand = Box::new(operand);
        Ok(match level {
            Precedence::InstanceOf => Expr::InstanceOf(operand, self.sequence_type()?),
            Precedence::Treat => Expr::TreatAs(operand, self.sequence_type()?),
            Precedence::Castable => Expr::Castable(operand, self.single_type()?),
            _ => Expr::Cast(operand, self.single_type()?),
        })
    }

    fn signed(&mut self, floor: Precedence) -> Parsed<Expr> {
        let sign = match self.peek(0) {
            Token::Symbol("-") if floor < Precedence::Map => Sign::Minus,
            Token::Symbol("+") if floor < Precedence::Map => Sign::Plus,
            _ => return self.path(),
        };
        self.next += 1;
        Ok(Expr::Unary(sign, Box::new(self.operators(Precedence::Unary)?)))
    }
}

/// Paths.
impl Parser<'_> {
    fn path(&mut self) -> Parsed<Expr> {
        let mut steps = Vec::new();
        if matches!(self.peek(0), Token::Symbol("/" | "//")) {
            steps.push(Selection::Document.into());
            // A slash is the whole path only if what follows cannot start a step, so `/ * 2` is an error.
            let starts_step = match self.peek(1) {
                Token::Symbol(symbol) => ["@", "*", ".", "..", "$", "("].contains(&symbol),
                token => token != Token::End,
            };
            if !starts_step && self.eat("/") {
                return Ok(Expr::Path(steps));
            }
        } else {
            steps.push(self.step()?);
        }
        while let Token::Symbol(slashes @ ("/" | "//")) = self.peek(0) {
            self.next += 1;
            self.deepen()?;
            steps.extend((slashes == "//").then_some(Step::ANY_DEPTH));
            steps.push(self.step()?);
        }
        Ok(match &mut steps[..] {
            [Step { selection: Selection::Of(only), predicates }] if predicates.is_empty() => {
                std::mem::replace(only, Expr::Here)
            }
            _ => Expr::Path(steps),
        })
    }

    fn step(&mut self) -> Parsed<Step> {
        let selection = self.selection()?;
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.sequence()?);
            self.expect("]")?;
            self.deepen()?;
        }
        Ok(Step { selection, predicates })
    }

    fn selection(&mut self) -> Parsed<Selection> {
        let axis = match (self.peek(0), self.word(1)) {
            (Token::Symbol(".."), _) => {
                self.next += 1;
                return Ok(Selection::Along(Axis::Parent, NodeTest::ANY_NODE));
            }
            (Token::Symbol("@"), _) => {
                self.next += 1;
                Axis::Attribute
            }
            (Token::Name(name), "::") => {
                let axis = Axis::named(name).ok_or_else(|| self.error(format!("there is no axis `{name}`")))?;
                self.next += 2;
                axis
            }
            (Token::Name("attribute" | "schema-attribute"), "(") => Axis::Attribute,
            (Token::Name(name), "(") if !KINDS.contains(&name) => return self.primary().map(Selection::Of),
            (Token::Name(_) | Token::AnyWithPrefix(_) | Token::AnyWithLocal(_) | Token::Symbol("*"), _) => Axis::Child,
            _ => return self.primary().map(Selection::Of),
        };
        Ok(Selection::Along(axis, self.node_test()?))
    }

    fn node_test(&mut self) -> Parsed<NodeTest> {
        let test = match self.peek(0) {
            Token::Name(_) if self.word(1) == "(" => return self.kind_test().map(NodeTest::Kind),
            Token::Name(name) => NameTest::Name(name.into()),
            Token::AnyWithPrefix(prefix) => NameTest::Prefix(prefix.into()),
            Token::AnyWithLocal(local) => NameTest::Local(local.into()),
            Token::Symbol("*") => NameTest::Any,
            _ => return Err(self.expected("a name or `*`")),
        };
        self.next += 1;
        Ok(NodeTest::Name(test))
    }

    /// What stands between parentheses, after the opening one.
    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        let arguments = if self.word(0) == ")" { Vec::new() } else { self.list()? };
        self.expect(")")?;
        Ok(arguments)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        self.next += 1;
        Ok(match self.tokens[self.next - 1].0 {
            Token::Number(number) => Expr::Number(number.into()),
            Token::Text(literal) => Expr::Text(unquoted(literal)),
            Token::Symbol(".") => Expr::Here,
            Token::Symbol("$") => Expr::Variable(self.name()?),
            Token::Symbol("(") => {
                let mut items = self.arguments()?;
                if items.len() == 1 { items.swap_remove(0) } else { Expr::Sequence(items) }
            }
            Token::Name(name) if !RESERVED.contains(&name) => {
                self.expect("(")?;
                Expr::Call(name.into(), self.arguments()?)
            }
            token => {
                self.next -= 1;
                return Err(match token {
                    Token::Name("if") => self.error("`if` needs parentheses around it here".into()),
                    _ => self.expected("an expression"),
                });
            }
        })
    }
}

fn unquoted(literal: &str) -> String {
    let quote = &literal[..1];
    literal[1..literal.len() - 1].replace(&quote.repeat(2), quote)
}

/// Types.
impl Parser<'_> {
    fn single_type(&mut self) -> Parsed<SingleType> {
        Ok(SingleType { name: self.name()?, is_optional: self.eat("?") })
    }

    fn sequence_type(&mut self) -> Parsed<SequenceType> {
        let item = match (self.word(0), self.word(1)) {
            (word @ ("item" | "empty-sequence"), "(") => {
                self.next += 2;
                self.expect(")")?;
                if word == "empty-sequence" {
                    return Ok(SequenceType { item: ItemType::Item, occurrence: Occurrence::Zero });
                }
                ItemType::Item
            }
            (_, "(") => ItemType::Kind(self.kind_test()?),
            _ => ItemType::Atomic(self.name()?),
        };
        let indicators = [("?", Occurrence::ZeroOrOne), ("*", Occurrence::ZeroOrMore), ("+", Occurrence::OneOrMore)];
        let occurrence = indicators.into_iter().find(|row| self.eat(row.0)).map_or(Occurrence::One, |row| row.1);
        Ok(SequenceType { item, occurrence })
    }

    fn kind_test(&mut self) -> Parsed<KindTest> {
        let kind = self.word(0);
        if !KINDS.contains(&kind) {
            return Err(self.expected("a kind of node, such as `element()` or `text()`"));
        }
        self.next += 2;
        let is_bare = self.word(0) == ")";
        let test = match kind {
            "node" => KindTest::Node,
            "text" => KindTest::Text,
            "comment" => KindTest::Comment,
            "processing-instruction" => KindTest::Instruction(if is_bare { None } else { Some(self.target()?) }),
            "document-node" if is_bare => KindTest::Document(None),
            "document-node" if matches!((self.word(0), self.word(1)), ("element" | "schema-element", "(")) => {
                KindTest::Document(Some(Box::new(self.kind_test()?)))
            }
            "document-node" => return Err(self.expected("`element()`")),
            "schema-element" => KindTest::SchemaElement(self.name()?),
            "schema-attribute" => KindTest::SchemaAttribute(self.name()?),
            _ => {
                let name = if is_bare || self.eat("*") { None } else { Some(self.name()?) };
                match (kind, self.eat(",")) {
                    ("element", has_type) => KindTest::Element(name, has_type.then(|| self.single_type()).transpose()?),
                    (_, has_type) => KindTest::Attribute(name, has_type.then(|| self.name()).transpose()?),
                }
            }
        };
        self.expect(")")?;
        Ok(test)
    }

    /// The target of a processing instruction, as a name or as a string.
    fn target(&mut self) -> Parsed<String> {
        let target = match self.peek(0) {
            Token::Text(literal) => unquoted(literal).trim_matches([' ', '\t', '\n', '\r']).into(),
            _ => self.word(0).to_owned(),
        };
        if !is_nc_name(&target) {
            return Err(self.expected("a name without a colon"));
        }
        self.next += 1;
        Ok(target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_are_names_where_a_name_can_stand() {
        let child = |name| Expr::step(Axis::Child, QName::from(name));
        assert_eq!(parse("or or if or text"), Ok(Expr::Or(vec![child("or"), child("if"), child("text")])));
        assert_eq!(parse("'it''s' (: a (: nested :) comment :)"), Ok(Expr::Text("it's".into())));
    }

    #[test]
    fn a_number_that_ends_the_text_is_read_whole() {
        for number in ["99.95", "99.", ".5", "7", "1.5e10"] {
            assert_eq!(parse(number), Ok(Expr::Number(number.into())));
        }
    }

    #[test]
    fn an_error_has_its_place() {
        for (text, offset, message) in [
            ("a +", 3, "expected an expression, found the end of the expression"),
            ("a = b = c", 6, "`=` needs parentheses around what is before it"),
            ("a[1", 3, "expected `]`, found the end of the expression"),
            ("kin::a", 0, "there is no axis `kin`"),
            ("a = 'b", 4, "this string never ends"),
            ("10div 3", 2, "expected a space after the number"),
            ("1 (: :", 2, "this comment never ends"),
        ] {
            assert_eq!(parse(text), Err(SyntaxError { message: message.into(), offset }), "{text}");
        }
    }

    #[test]
    fn depth_is_limited_but_not_length() {
        // A chain in brackets that starts another chain is as deep as both together.
        let stacked = (0..20).fold("1".to_owned(), |inner, _| format!("({inner}{})", "+1".repeat(20)));
        let long = |unit: &str| format!("{}1", unit.repeat(10_000));
        let deep = [long("("), long("-"), long("1+"), long("a/"), long("a["), long("if (1) then 1 else "), stacked];
        let check = move || deep.map(|text| assert!(parse(&text).unwrap_err().message.contains("limit of 256")));
        std::thread::Builder::new().stack_size(16 << 20).spawn(check).unwrap().join().unwrap();
        for unit in ["a/b or ", "a[1] | ", "1 + 1, "] {
            assert!(parse(&long(unit)).is_ok(), "{unit}");
        }
    }
}
