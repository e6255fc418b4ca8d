//! Prints one `type` for each definition. A comment names the type of the roots, since XDuce has no start.

use std::sync::Arc;

use hedgerow_format::Target;
use hedgerow_format::text::{Doc, remarks, render};
use hedgerow_grammar::schema::{NameClass, NameClassKind};
use hedgerow_grammar::{Annotations, Expr, ExprId, Grammar, NameSet, Namer, Prefixes, definitions, name_class};
use hedgerow_xml::Layout;
use itertools::Itertools;
use pretty::{Arena, DocAllocator};
use rustc_hash::FxHashMap;

use super::fit::sole_string;
use super::lex::is_word;
use super::model::{BUILT_IN, NodeKind, ROOTS};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Sequence,
    Postfix,
    Primary,
}

/// Some text, and whether it ends with a star, which no `)` may follow.
struct Piece<'a> {
    doc: Doc<'a>,
    binding: Binding,
    ends_with_star: bool,
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    grammar: &'a Grammar,
    layout: Layout,
    names: FxHashMap<ExprId, String>,
    namespace: Arc<str>,
    prefixes: Prefixes,
}

fn comments(annotations: Option<&Annotations>) -> String {
    // The text must not open or close a comment, or pass for the one that names the roots.
    let harmless =
        |text: String| text.replace("(*", "( *").replace("*)", "* )").replace(ROOTS, "roots :").replace('\n', "\n   ");
    annotations.into_iter().flat_map(remarks).map(|text| format!("(* {} *)\n", harmless(text))).collect()
}

fn quoted(text: &str) -> String {
    let escaped = |character: char| {
        if "\\\"\n\r\t".contains(character) { character.escape_default().to_string() } else { character.into() }
    };
    format!("\"{}\"", text.chars().map(escaped).join(""))
}

fn word(name: &str) -> String {
    if is_word(name) { name.into() } else { format!("'{name}'") }
}

/// The name in the letters that a type may have, with a capital as is the custom.
fn type_name(name: &str) -> String {
    let mut name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    name
}

pub(super) fn print(grammar: &Grammar, target: &Target) -> String {
    let defined = definitions(grammar, target.style());
    let mut namer = Namer::folding(type_name);
    BUILT_IN.into_iter().for_each(|taken| _ = namer.claim(taken));
    let mut claim = |name: &str| type_name(&namer.claim(name));
    let names: FxHashMap<_, _> = defined.iter().map(|(&id, (name, _))| (id, claim(name))).collect();
    let start = names.get(&grammar.start).cloned().unwrap_or_else(|| claim("Start"));
    let prefixes = Prefixes::new(grammar.origin.prefixes.iter().cloned());
    let arena = &Arena::new();
    let mut printer =
        Printer { arena, grammar, layout: target.layout, names, namespace: grammar.main_namespace(), prefixes };
    let mut body = String::new();
    if !defined.contains_key(&grammar.start) {
        printer.definition(&start, grammar.start, &mut body);
    }
    for &id in defined.keys() {
        let remarks = comments(grammar.annotations(id));
        body.extend([if remarks.is_empty() || body.is_empty() { "" } else { "\n" }, &remarks]);
        printer.definition(&printer.names[&id].clone(), id, &mut body);
    }
    let default = (!printer.namespace.is_empty()).then(|| format!("namespace = {}\n", quoted(&printer.namespace)));
    let declared = printer
        .prefixes
        .chosen()
        .sorted()
        .map(|(prefix, namespace)| format!("namespace {} = {}\n", word(prefix), quoted(namespace)));
    let blocks = [
        comments(Some(&grammar.origin.annotations)),
        format!("(* {ROOTS} {start} *)\n"),
        default.into_iter().chain(declared).collect(),
        body,
    ];
    blocks.into_iter().filter(|block| !block.is_empty()).join("\n")
}

impl<'a> Printer<'a> {
    fn definition(&mut self, name: &str, id: ExprId, out: &mut String) {
        let body = self.inline(id, NodeKind::Element).doc;
        let body = if self.grammar.rule_of(id).is_some() {
            self.arena.space().append(body)
        } else {
            self.indented(self.arena.line(), body).group()
        };
        render(self.arena.text(format!("type {name} =")).append(body), self.layout, out);
    }

    fn indented(&self, gap: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        gap.append(body).nest(self.layout.indent as isize)
    }

    fn primary(&self, text: impl Into<String>) -> Piece<'a> {
        Piece { doc: self.arena.text(text.into()), binding: Binding::Primary, ends_with_star: false }
    }

    fn enclosed(&self, open: String, inner: Piece<'a>, close: &'static str) -> Piece<'a> {
        let gap = if inner.ends_with_star && close == ")" { self.arena.line() } else { self.arena.line_() };
        let doc = self
            .arena
            .text(open)
            .append(self.indented(self.arena.line_(), inner.doc))
            .append(gap)
            .append(close)
            .group();
        Piece { doc, ..self.primary("") }
    }

    /// The type, by its name if it has one, and in parentheses if it does not hold together as tightly as `least`.
    /// `inside` is the node that it stands in: in an attribute, text is always one `String`.
    fn piece(&mut self, id: ExprId, least: Binding, inside: NodeKind) -> Piece<'a> {
        let piece =
            self.names.get(&id).cloned().map(|name| self.primary(name)).unwrap_or_else(|| self.inline(id, inside));
        if piece.binding < least { self.enclosed("(".into(), piece, ")") } else { piece }
    }

    fn joined(&mut self, parts: &[ExprId], binding: Binding, separator: Doc<'a>, inside: NodeKind) -> Piece<'a> {
        let pieces = parts.iter().map(|&part| self.piece(part, binding, inside)).collect_vec();
        let ends_with_star = pieces.last().is_some_and(|last| last.ends_with_star);
        Piece {
            doc: self.arena.intersperse(pieces.into_iter().map(|piece| piece.doc), separator).group(),
            binding,
            ends_with_star,
        }
    }

    fn labelled(&mut self, label: String, content: ExprId, inside: NodeKind) -> Piece<'a> {
        if content == ExprId::EMPTY {
            return self.primary(format!("{label}[]"));
        }
        let inner = self.piece(content, Binding::Choice, inside);
        self.enclosed(format!("{label}["), inner, "]")
    }

    fn inline(&mut self, id: ExprId, inside: NodeKind) -> Piece<'a> {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::Empty => self.primary("()"),
            Expr::Text if inside == NodeKind::Element => Piece { binding: Binding::Postfix, ..self.primary("String?") },
            Expr::Text | Expr::Chars => self.primary("String"),
            Expr::Element(rule) => {
                let label = self.label(grammar.label(*rule), NodeKind::Element);
                self.labelled(label, grammar[*rule].content, NodeKind::Element)
            }
            Expr::Attribute(names, value) => {
                let label = format!("@{}", self.label(&grammar[*names], NodeKind::Attribute));
                self.labelled(label, *value, NodeKind::Attribute)
            }
            Expr::Seq(parts) => {
                self.joined(parts, Binding::Sequence, self.arena.text(",").append(self.arena.line()), inside)
            }
            Expr::Choice(parts) => self.joined(parts, Binding::Choice, self.arena.line().append("| "), inside),
            Expr::Repeat(body, occurs) => {
                let mark = occurs.to_string();
                Piece {
                    ends_with_star: mark == "*",
                    doc: self.piece(*body, Binding::Primary, inside).doc.append(mark),
                    binding: Binding::Postfix,
                }
            }
            Expr::Noted(_, inner) => self.piece(*inner, Binding::Choice, inside),
            // A fitted grammar has nothing else but strings, and `notAllowed`.
            other => self.primary(sole_string(other).map_or("None".into(), quoted)),
        }
    }

    fn label(&mut self, names: &NameSet, of: NodeKind) -> String {
        let label = self.name_class(&name_class(names), of);
        if label.starts_with('(') && of == NodeKind::Element { format!("~{label}") } else { label }
    }

    fn name_class(&mut self, class: &NameClass, of: NodeKind) -> String {
        let mut prefix =
            |namespace: &Option<Arc<str>>| word(&self.prefixes.get(namespace.as_deref().unwrap_or_default()));
        match &class.kind {
            NameClassKind::Name(Some(namespace), local)
                if **namespace == *(if of == NodeKind::Attribute { "" } else { &*self.namespace }) =>
            {
                word(local)
            }
            NameClassKind::Name(namespace, local) => format!("{}:{}", prefix(namespace), word(local)),
            NameClassKind::Any(None) => "~".into(),
            NameClassKind::Any(Some(except)) => format!("^{}", self.name_class(except, of)),
            NameClassKind::In(namespace, None) => format!("{}:~", prefix(namespace)),
            NameClassKind::In(namespace, Some(except)) => {
                format!("({}:~ \\ {})", prefix(namespace), self.name_class(except, of))
            }
            NameClassKind::Choice(parts) => {
                format!("({})", parts.iter().map(|part| self.name_class(part, of)).join(" | "))
            }
        }
    }
}
