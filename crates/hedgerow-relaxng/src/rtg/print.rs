//! Prints a raised grammar in the notation. Reading the text and printing it again gives the same bytes.

use hedgerow_format::Target;
use hedgerow_format::text::{Doc, bracketed, marked_lines, render};
use hedgerow_grammar::schema::{
    ComponentKind, DatatypeName, Module, NameClass, NameClassKind, Operator, Pattern, PatternKind,
};
use hedgerow_grammar::{Annotations, Namer};
use hedgerow_xml::Layout;
use itertools::Itertools;
use pretty::{Arena, DocAllocator};

use crate::context::{Inclusion, NameOf};
use crate::module_names::ModuleNames;

struct Printer<'a> {
    arena: &'a Arena<'a>,
    layout: Layout,
    names: ModuleNames,
}

pub(super) fn print(mut module: Module, target: &Target) -> String {
    let arena = &Arena::new();
    let layout = target.layout;
    let mut printer = Printer { arena, layout, names: ModuleNames::new(&mut module, Inclusion::Never) };
    let PatternKind::Grammar(members) = &module.body.kind else { return String::new() };
    let definitions = members.iter().filter_map(|member| {
        if let ComponentKind::Define(definition) = &member.kind { Some((member, definition)) } else { None }
    });
    let mut body = String::new();
    let mut namer = Namer::default();
    // The names in use are taken first, since NF1 adds one for each content model.
    definitions.clone().filter_map(|(_, definition)| definition.name.as_ref()).for_each(|name| _ = namer.claim(name));
    for (member, definition) in definitions {
        // The notation has a place for one line of comment after a rule. Any other goes before it.
        let Annotations { comments, trailing, below, .. } = member.annotations();
        let (last, others) = match trailing.split_last() {
            Some((last, others)) if !last.contains(['\n', '\r']) => (Some(last), others),
            _ => (None, &trailing[..]),
        };
        let remarks = remarks(&[comments, others, below].concat(), member.annotations());
        body.extend([if remarks.is_empty() || body.is_empty() { "" } else { "\n" }, &remarks]);
        let mut rule = |head: String, rest: Doc<'_>| render(rest.0.text(head).append(rest), layout, &mut body);
        match (definition.name.as_deref().map(nonterminal), &definition.body.kind) {
            (None, PatternKind::Join(_, roots)) => rule("start".into(), printer.hanging(Operator::Group, roots)),
            (None, _) => rule("start".into(), printer.hanging(Operator::Group, std::slice::from_ref(&definition.body))),
            (Some(name), PatternKind::Element(label, content)) if target.is_nf1 => {
                let model = namer.claim(&name.trim_start_matches('\\').to_uppercase());
                rule(format!("{name} -> {} {model}", printer.label(label, NameOf::Element)), arena.nil());
                rule(format!("{model} ="), printer.model(content));
            }
            (Some(name), PatternKind::Element(label, content)) => {
                rule(format!("{name} -> {} ", printer.label(label, NameOf::Element)), printer.parenthesized(content))
            }
            (Some(name), _) => rule(format!("{name} ="), printer.model(&definition.body)),
        }
        if let Some(comment) = last {
            body.pop();
            body.extend(marked_lines(" #", comment).map(|line| line + "\n"));
        }
    }
    let default = printer
        .names
        .default
        .iter()
        .filter(|namespace| !namespace.is_empty())
        .map(|namespace| format!("default namespace = {}\n", quoted(namespace)));
    let prefixes = printer
        .names
        .prefixes
        .chosen()
        .sorted()
        .map(|(prefix, namespace)| format!("namespace {} = {}\n", nonterminal(prefix), quoted(namespace)));
    let [header, footer] =
        [&module.header, &module.body.annotations().below].map(|comments| remarks(comments, &Annotations::default()));
    let blocks = [header, default.chain(prefixes).collect(), body, footer];
    blocks.into_iter().filter(|block| !block.is_empty()).join("\n")
}

fn remarks(comments: &[String], annotations: &Annotations) -> String {
    let documentation = annotations
        .documentation()
        .map(|element| element.text().trim().lines().map(str::trim).join("\n"))
        .filter(|text| !text.is_empty());
    let documentation = documentation.collect_vec();
    let lines = comments
        .iter()
        .flat_map(|comment| marked_lines("#", comment))
        .chain(documentation.iter().flat_map(|text| marked_lines("##", text)));
    lines.map(|line| line + "\n").collect()
}

fn nonterminal(name: &str) -> String {
    if name == "ε" { "\\ε".into() } else { name.into() }
}

fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for (character, next) in text.chars().zip(text.chars().skip(1).chain(['"'])) {
        match character {
            // A backslash is doubled only where it would start an escape, so that patterns stay readable.
            '\\' if "nrt\\\"\n\r\t".contains(next) => out += "\\\\",
            '"' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            _ => out.push(character),
        }
    }
    out + "\""
}

impl<'a> Printer<'a> {
    fn label(&mut self, class: &NameClass, of: NameOf) -> String {
        let (wildcard, except) = match &class.kind {
            NameClassKind::Name(namespace, local) => return self.names.qualify(namespace, local, of),
            NameClassKind::Choice(parts) => {
                return format!("({})", parts.iter().map(|part| self.label(part, of)).join(" | "));
            }
            NameClassKind::Any(except) => ("*".into(), except),
            NameClassKind::In(namespace, except) => (format!("{}:*", self.names.prefix(namespace)), except),
        };
        except.as_ref().map_or(wildcard.clone(), |except| format!("({wildcard} - {})", self.label(except, of)))
    }

    fn joined(&mut self, operator: Operator, parts: &[Pattern]) -> Doc<'a> {
        let separator = match operator {
            Operator::Group => self.arena.text(",").append(self.arena.line()),
            Operator::Choice => self.arena.line().append("| "),
            Operator::Interleave => self.arena.line().append("& "),
        };
        self.arena.intersperse(parts.iter().map(|part| self.operand(part)).collect_vec(), separator).group()
    }

    fn hanging(&mut self, operator: Operator, parts: &[Pattern]) -> Doc<'a> {
        self.arena.line().append(self.joined(operator, parts)).nest(self.layout.indent as isize).group()
    }

    /// The right side of a content rule.
    fn model(&mut self, pattern: &Pattern) -> Doc<'a> {
        self.arena.line().append(self.expression(pattern)).nest(self.layout.indent as isize).group()
    }

    fn expression(&mut self, pattern: &Pattern) -> Doc<'a> {
        match &pattern.kind {
            PatternKind::Join(operator, parts) => self.joined(*operator, parts),
            PatternKind::Mixed(body) => self.arena.text("$text & ").append(self.operand(body)),
            PatternKind::Except(base, except) => self.operand(base).append(" - ").append(self.operand(except)),
            _ => self.operand(pattern),
        }
    }

    fn parenthesized(&mut self, pattern: &Pattern) -> Doc<'a> {
        if matches!(pattern.kind, PatternKind::Empty) {
            self.arena.text("()")
        } else {
            bracketed("(", self.expression(pattern), ")", self.layout)
        }
    }

    fn operand(&mut self, pattern: &Pattern) -> Doc<'a> {
        let text = match &pattern.kind {
            // Parentheses keep two suffixes apart, and a suffix from a default value.
            PatternKind::Repeat(body, occurs)
                if matches!(body.kind, PatternKind::Repeat(..)) || body.annotations().has_markup() =>
            {
                return self.parenthesized(body).append(occurs.to_string());
            }
            PatternKind::Repeat(body, occurs) => return self.operand(body).append(occurs.to_string()),
            PatternKind::List(tokens) => return self.arena.text("$list").append(self.parenthesized(tokens)),
            PatternKind::Attribute(names, value) => {
                let default = pattern.annotations().default_value().map(|value| format!(" default {}", quoted(value)));
                let name = self.arena.text(format!("@{}", self.label(names, NameOf::Attribute)));
                return name
                    .append((!matches!(value.kind, PatternKind::Text)).then(|| self.parenthesized(value)))
                    .append(default);
            }
            PatternKind::Ref(name) => nonterminal(name),
            PatternKind::Text => "$text".into(),
            PatternKind::Chars => "$chars".into(),
            PatternKind::Data(name, facets) if facets.is_empty() => format!("${}", name.local),
            PatternKind::Data(name, facets) => format!(
                "${}[{}]",
                name.local,
                facets.iter().map(|facet| format!("{}={}", facet.kind.0, quoted(&facet.kind.1))).join(", ")
            ),
            PatternKind::Value(name, text, _) if *name == DatatypeName::token() => quoted(text),
            PatternKind::Value(name, text, None) => format!("${} {}", name.local, quoted(text)),
            PatternKind::Value(name, local, Some(namespace)) => {
                format!("${} {}", name.local, quoted(&self.names.qualify(namespace, local, NameOf::Element)))
            }
            PatternKind::Join(..) | PatternKind::Mixed(_) | PatternKind::Except(..) | PatternKind::Empty => {
                return self.parenthesized(pattern);
            }
            // A raised grammar has nothing else but `notAllowed`.
            _ => "$none".into(),
        };
        self.arena.text(text)
    }
}
