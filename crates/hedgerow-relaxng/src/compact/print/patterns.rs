//! The members of a grammar, patterns and name classes.

use std::sync::Arc;

use hedgerow_format::text::{Doc, bracketed};
use hedgerow_grammar::Annotations;
use hedgerow_grammar::schema::{
    Component, ComponentKind, DatatypeName, Link, NameClass, NameClassKind, Operator, Pattern, PatternKind,
    XSD_DATATYPES,
};
use itertools::Itertools;
use pretty::DocAllocator;

use super::printer::{Binding, Printed, Printer, Trailing, comment_block, identifier, quoted};
use crate::context::NameOf;

impl<'a> Printer<'a> {
    pub(super) fn link(&mut self, keyword: &str, link: &Link) -> Doc<'a> {
        let inherit = if link.inherit == self.names.default {
            String::new()
        } else {
            format!(" inherit = {}", self.names.prefix(&link.inherit))
        };
        self.text(format!("{keyword} {}{inherit}", quoted(&link.href)))
    }

    pub(super) fn members(&mut self, members: &[Component]) -> Doc<'a> {
        if members.is_empty() {
            return self.text(" { }");
        }
        let mut lines = Vec::new();
        let mut has_comment_below = false;
        for member in members {
            // Without a blank line, the comment below a member would seem to be about the next one.
            let gap = self.arena.hardline().append(has_comment_below.then(|| self.arena.hardline()));
            let printed = self.member(member);
            has_comment_below = !printed.trailing.below.is_empty();
            lines.push(gap.append(self.close(printed)));
        }
        self.text(" {")
            .append(self.arena.concat(lines).nest(self.layout.indent as isize))
            .append(self.arena.hardline())
            .append("}")
    }

    pub(super) fn member(&mut self, member: &Component) -> Printed<'a> {
        let mut trailing = Trailing::default();
        trailing.add(member.annotations());
        let doc = match &member.kind {
            ComponentKind::Define(definition) => {
                let sign =
                    definition.combine.map_or("=", |operator| if operator == Operator::Choice { "|=" } else { "&=" });
                let body = self.pattern(&definition.body);
                let head =
                    self.text(format!("{} {sign}", definition.name.as_deref().map_or("start".into(), identifier)));
                // After operands on several lines, the definition's comment would seem to be about the last. So where
                // the definition is broken, the comment follows its sign.
                let own = Trailing { same_line: std::mem::take(&mut trailing.same_line), below: Vec::new() };
                let (after_sign, after_body) = match &own.same_line[..] {
                    [] => (self.arena.nil(), self.arena.nil()),
                    [one] if !one.contains('\n') && body.trailing.is_empty() => {
                        let comment = self.unmeasured(format!(" {}", comment_block(one).trim_end()));
                        (comment.clone().flat_alt(self.arena.nil()), self.arena.nil().flat_alt(comment))
                    }
                    _ => (self.trailing(&own), self.arena.nil()),
                };
                trailing.same_line = body.trailing.same_line;
                trailing.below.splice(0..0, body.trailing.below);
                let body = self.arena.line().append(body.doc).nest(self.layout.indent as isize);
                head.append(after_sign).append(body).append(after_body).group()
            }
            ComponentKind::Div(members) => self.text("div").append(self.members(members)),
            ComponentKind::Include(link, overrides) if overrides.is_empty() => self.link("include", link),
            ComponentKind::Include(link, overrides) => self.link("include", link).append(self.members(overrides)),
            ComponentKind::Annotation(element) => self.annotation_element(element),
        };
        Printed { doc: self.leading(member.annotations()).append(doc), binding: Binding::Primary, trailing }
    }

    pub(super) fn datatype(&mut self, name: &DatatypeName) -> String {
        match &*name.library {
            "" if matches!(&*name.local, "string" | "token") => name.local.to_string(),
            // `xsd` needs no declaration, unless it has been given to another library.
            XSD_DATATYPES if self.libraries.chosen().all(|chosen| **chosen.0 != *"xsd") => {
                format!("xsd:{}", name.local)
            }
            library => format!("{}:{}", self.libraries.get(library), name.local),
        }
    }

    pub(super) fn braced(&mut self, head: Doc<'a>, body: &Pattern) -> Printed<'a> {
        let body = self.pattern(body);
        self.primary(head.append(bracketed(" {", self.close(body), "}", self.layout)))
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Printed<'a> {
        let arena = self.arena;
        let word =
            |text: String| Printed { doc: arena.text(text), binding: Binding::Primary, trailing: Trailing::default() };
        let printed = match &pattern.kind {
            PatternKind::Element(names, body) | PatternKind::Attribute(names, body) => {
                let is_attribute = matches!(pattern.kind, PatternKind::Attribute(..));
                let names = self.name_class(names, if is_attribute { NameOf::Attribute } else { NameOf::Element });
                let end = if names.trailing.is_empty() { arena.nil() } else { arena.hardline() };
                let head = self
                    .text(if is_attribute { "attribute " } else { "element " })
                    .append(self.close(names).align())
                    .append(end);
                self.braced(head, body)
            }
            PatternKind::Join(operator, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part)).collect();
                self.owning(self.join(*operator, parts), pattern.annotations())
            }
            PatternKind::Repeat(body, occurs) => {
                let body = self.pattern(body);
                let body = self.at_least(Binding::Primary, body);
                Printed {
                    doc: body.doc.append(occurs.to_string()),
                    binding: Binding::Suffixed,
                    trailing: body.trailing,
                }
            }
            PatternKind::List(body) => self.braced(self.text("list"), body),
            PatternKind::Mixed(body) => self.braced(self.text("mixed"), body),
            PatternKind::Ref(name) => word(identifier(name)),
            PatternKind::ParentRef(name) => word(format!("parent {}", identifier(name))),
            PatternKind::Empty => word("empty".into()),
            PatternKind::Text | PatternKind::Chars => word("text".into()),
            PatternKind::NotAllowed => word("notAllowed".into()),
            PatternKind::Data(name, parameters) if parameters.is_empty() => word(self.datatype(name)),
            PatternKind::Data(name, parameters) => {
                let name = self.datatype(name);
                let parameter = |parameter: &hedgerow_grammar::schema::Parameter| {
                    let printed = self.annotate(
                        word(format!("{} = {}", parameter.kind.0, quoted(&parameter.kind.1))),
                        parameter.annotations(),
                    );
                    self.close(printed)
                };
                let parameters = arena.intersperse(parameters.iter().map(parameter).collect_vec(), arena.line());
                self.primary(self.text(name).append(bracketed(" {", parameters, "}", self.layout)))
            }
            PatternKind::Value(name, text, None) if *name == DatatypeName::token() => word(quoted(text)),
            PatternKind::Value(name, text, namespace) => {
                let local = text.trim().rsplit(':').next().unwrap_or_default();
                let text = namespace
                    .as_ref()
                    .map_or_else(|| text.clone(), |namespace| self.names.qualify(namespace, local, NameOf::Element));
                word(format!("{} {}", self.datatype(name), quoted(&text)))
            }
            PatternKind::Except(base, except) => {
                let base = self.pattern(base);
                let except = self.excepted(except.annotations(), |printer| printer.pattern(except));
                Printed {
                    doc: self.close(base).append(arena.line()).append("- ").append(except.doc.nest(2)).group(),
                    binding: Binding::Operator,
                    ..except
                }
            }
            PatternKind::External(link) => {
                Printed { doc: self.link("external", link), binding: Binding::Primary, trailing: Trailing::default() }
            }
            PatternKind::Grammar(members) => Printed {
                doc: self.text("grammar").append(self.members(members)),
                binding: Binding::Primary,
                trailing: Trailing::default(),
            },
        };
        self.annotate(printed, pattern.annotations())
    }

    /// What follows a `-`. An annotation after it would belong to the whole.
    pub(super) fn excepted(
        &mut self,
        annotations: &Annotations,
        print: impl FnOnce(&mut Self) -> Printed<'a>,
    ) -> Printed<'a> {
        let printed = print(self);
        self.at_least(
            Binding::Primary,
            if annotations.following.is_empty() { printed } else { Printed { binding: Binding::Operator, ..printed } },
        )
    }

    pub(super) fn name_class(&mut self, class: &NameClass, of: NameOf) -> Printed<'a> {
        let (head, except): (Arc<str>, _) = match &class.kind {
            NameClassKind::Name(namespace, local) => (self.names.qualify(namespace, local, of).into(), &None),
            NameClassKind::Any(except) => ("*".into(), except),
            NameClassKind::In(namespace, except) => (format!("{}:*", self.names.prefix(namespace)).into(), except),
            NameClassKind::Choice(parts) => {
                let parts = parts.iter().map(|part| self.name_class(part, of)).collect();
                let choice = self.owning(self.join(Operator::Choice, parts), class.annotations());
                return self.annotate(choice, class.annotations());
            }
        };
        let mut printed = self.primary(self.text(head.to_string()));
        if let Some(except) = except {
            let except = self.excepted(except.annotations(), |printer| printer.name_class(except, of));
            printed = Printed {
                doc: printed.doc.append(" - ").append(except.doc.align()),
                binding: Binding::Operator,
                ..except
            };
        }
        self.annotate(printed, class.annotations())
    }
}
