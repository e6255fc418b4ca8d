//! Prints a fitted grammar as one `grammar`, with its values as types of XSD.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_format::Target;
use hedgerow_format::text::{padded, remarks};
use hedgerow_grammar::schema::{NameClass, NameClassKind};
use hedgerow_grammar::{
    Annotations, Expr, ExprId, Grammar, Has, Name, NameSet, Occurs, OrderedMap, Prefixes, Span, definitions, name_class,
};
use hedgerow_xml::{Attribute, Document, Element, Node};

use super::simple_types::SimpleTypes;
use super::vocabulary::{DATATYPES, TREX};
use crate::workarounds::LateText;

struct Printer<'a> {
    grammar: &'a Grammar,
    defined: &'a OrderedMap<ExprId, (Arc<str>, Span)>,
    /// The `ns` of the root.
    namespace: Arc<str>,
    types: SimpleTypes<'a>,
    late_text: LateText,
}

fn own(local: &str) -> Element {
    Element::new(Name::new(TREX, local))
}

fn comments(annotations: Option<&Annotations>) -> impl Iterator<Item = Node> {
    annotations.into_iter().flat_map(remarks).map(|text| Node::Comment(padded(&text)))
}

pub(super) fn print(grammar: &Grammar, target: &Target) -> String {
    let defined = &definitions(grammar, target.style());
    let hints =
        grammar.origin.prefixes.iter().filter(|hint| !DATATYPES.contains(&&*hint.1) && *hint.1 != *TREX).cloned();
    let mut printer = Printer {
        grammar,
        defined,
        namespace: grammar.main_namespace(),
        types: SimpleTypes { grammar, prefixes: Prefixes::new(hints) },
        late_text: LateText::default(),
    };
    let mut root = own("grammar").holding([own("start").holding(printer.members(grammar.start))]);
    for (&id, (name, _)) in defined {
        let body = match grammar[id] {
            Expr::Noted(_, inner) => printer.members(inner),
            _ => vec![printer.inline(id).into()],
        };
        root.children.extend(comments(grammar.annotations(id)));
        root.children.push(own("define").with("name", &**name).holding(body).into());
    }
    if !printer.namespace.is_empty() {
        root = root.with("ns", &*printer.namespace);
    }
    let declared = printer.types.prefixes.chosen().map(|(prefix, namespace)| (prefix.clone(), namespace.clone()));
    root.bindings = declared.chain([("".into(), TREX.into())]).collect();
    let before = remarks(&grammar.origin.annotations).map(|text| padded(&text)).collect();
    Document { before, root, after: Vec::new() }.write(target.layout)
}

impl Printer<'_> {
    fn content(&mut self, id: ExprId) -> Vec<Node> {
        let mut nodes = Vec::new();
        // A value may not follow anything, and where one can come first, MSV looks at text already.
        if !self.grammar.has(id, Has::DATA) && self.late_text.is_in(self.grammar, id) {
            let never = own("element").with("name", "never").holding([own("notAllowed")]);
            nodes.push(Node::Comment(" This matches nothing. Without it, MSV would refuse the text below. ".into()));
            nodes.push(own("optional").holding([own("anyString"), never]).into());
        }
        nodes.extend(self.members(id));
        nodes
    }

    /// The patterns inside an element that makes a group of them.
    fn members(&mut self, id: ExprId) -> Vec<Node> {
        match &self.grammar[id] {
            Expr::Seq(parts) if !self.defined.contains_key(&id) => self.patterns(parts),
            _ => self.patterns(&[id]),
        }
    }

    fn patterns(&mut self, ids: &[ExprId]) -> Vec<Node> {
        let mut nodes = Vec::new();
        for &id in ids {
            if let Some((name, _)) = self.defined.get(&id) {
                nodes.push(own("ref").with("name", &**name).into());
                continue;
            }
            nodes.extend(comments(self.grammar.annotations(id)));
            match self.grammar[id] {
                Expr::Noted(_, inner) => nodes.extend(self.patterns(&[inner])),
                _ => nodes.push(self.inline(id).into()),
            }
        }
        nodes
    }

    fn inline(&mut self, id: ExprId) -> Element {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::NotAllowed => own("notAllowed"),
            Expr::Empty => own("empty"),
            Expr::Text | Expr::Chars => own("anyString"),
            Expr::Element(rule) => self
                .named("element", grammar.label(*rule), &self.namespace.clone())
                .holding(self.content(grammar[*rule].content)),
            Expr::Attribute(names, ExprId::TEXT) => self.named("attribute", &grammar[*names], ""),
            Expr::Attribute(names, value) => {
                self.named("attribute", &grammar[*names], "").holding(self.patterns(&[*value]))
            }
            Expr::Seq(parts) => own("group").holding(self.patterns(parts)),
            Expr::Choice(parts) => own("choice").holding(self.patterns(parts)),
            Expr::Interleave(parts) if matches!(parts[..], [ExprId::TEXT, _]) => {
                own("mixed").holding(self.members(parts[1]))
            }
            Expr::Interleave(parts) => own("interleave").holding(self.patterns(parts)),
            Expr::Repeat(body, Occurs::OPTIONAL) => own("optional").holding(self.members(*body)),
            Expr::Repeat(body, occurs) => {
                own(if occurs.min == 0 { "zeroOrMore" } else { "oneOrMore" }).holding(self.members(*body))
            }
            Expr::Noted(_, inner) => own("group").holding(self.members(*inner)),
            Expr::Data(datatype) if datatype.is_plain() => {
                own("data").with("type", self.types.type_name(datatype.builtin()))
            }
            Expr::Data(_) | Expr::List(_) | Expr::Except(..) => self.value(id),
        }
    }

    /// `plain` is the namespace of a `name` attribute without a prefix.
    fn named(&mut self, local: &str, names: &NameSet, plain: &str) -> Element {
        match names.single() {
            Some(name) if *name.namespace == *plain => own(local).with("name", &*name.local),
            Some(name) if !name.namespace.is_empty() => own(local).with("name", self.types.qualified(name)),
            _ => own(local).holding([self.name_class(&name_class(names))]),
        }
    }

    fn name_class(&self, class: &NameClass) -> Element {
        let in_namespace = |local, namespace: &Option<Arc<str>>| match namespace {
            Some(namespace) if *namespace != self.namespace => own(local).with("ns", &**namespace),
            _ => own(local),
        };
        match &class.kind {
            NameClassKind::Name(namespace, local) => {
                in_namespace("name", namespace).holding([Node::Text(local.to_string())])
            }
            NameClassKind::Any(None) => own("anyName"),
            NameClassKind::Any(Some(except)) => own("not").holding([self.name_class(except)]),
            NameClassKind::In(namespace, None) => in_namespace("nsName", namespace),
            NameClassKind::In(namespace, Some(except)) => {
                own("difference").holding([in_namespace("nsName", namespace), self.name_class(except)])
            }
            NameClassKind::Choice(parts) => own("choice").holding(parts.iter().map(|part| self.name_class(part))),
        }
    }

    fn value(&mut self, id: ExprId) -> Element {
        if let Expr::Data(datatype) = &self.grammar[id]
            && let Some(value) =
                datatype.literal().filter(|_| matches!(datatype.builtin(), Builtin::String | Builtin::Token))
        {
            let string = own("string").holding((!value.text().is_empty()).then(|| Node::Text(value.text().into())));
            return if datatype.builtin() == Builtin::String { string.with("whiteSpace", "preserve") } else { string };
        }
        let mut simple = self.types.simple(id);
        self.types.prefixes.reserve("trex", TREX);
        simple.attributes.push(Attribute::new(Name::new(TREX, "role"), "datatype"));
        simple
    }
}
