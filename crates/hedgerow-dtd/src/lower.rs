//! From a DTD's declarations to a grammar. Every declared element may be the root.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_format::text::dedent;
use hedgerow_grammar::{
    Annotations, Doctype, ExprId, Grammar, Name, Note, NoteId, Occurs, Origin, Prefixes, Role, Rule, RuleId, Span,
    identifier,
};
use hedgerow_xml::XML;
use hedgerow_xml::dtd::{
    AttributeDefinition, AttributeType, Attributes, Dtd, FileOffset, Particle, Presence, declared_prefix,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::namespaces::{Bindings, NameOf, Namespaces};

/// The name of the definition that stands for `ANY` content.
const ANY: &str = "ANY";

pub(crate) fn span(place: FileOffset) -> Span {
    Span::new(place.file, place.offset..place.offset)
}

pub(crate) fn commented(comments: &[String]) -> Arc<Annotations> {
    Arc::new(Annotations {
        comments: comments.iter().map(|comment| dedent(comment)).filter(|comment| !comment.is_empty()).collect(),
        ..Annotations::default()
    })
}

struct Lowering<'a> {
    dtd: &'a Dtd,
    namespaces: &'a Namespaces<'a>,
    is_as_spelled: bool,
    grammar: Grammar,
    /// The bindings of the variant that is being lowered.
    bindings: &'a Bindings<'a>,
    /// Whether this is the text of a parameter entity.
    is_in_entity: bool,
    /// The note for each parameter entity, by its name.
    notes: FxHashMap<&'a str, NoteId>,
    /// The note for each default value, so that equal attributes stay one expression.
    defaults: FxHashMap<&'a str, NoteId>,
    /// What `ANY` stands for under each set of bindings.
    any: FxHashMap<&'a Bindings<'a>, ExprId>,
    notation_values: Vec<ExprId>,
}

/// The attributes of an element that are yet to be lowered, by name. Two prefixes may stand for one namespace.
type PendingAttributes<'a> = std::collections::HashMap<Name, Vec<&'a AttributeDefinition>>;

/// The grammar that has a rule for each variant, in their order. Its origin says how its names are to be taken.
pub(crate) fn lower(dtd: &Dtd, namespaces: &Namespaces<'_>, origin: Origin) -> Grammar {
    let mut lowering = Lowering {
        dtd,
        namespaces,
        is_as_spelled: origin.is_as_spelled(),
        grammar: Grammar::default(),
        bindings: &Vec::new(),
        is_in_entity: false,
        notes: FxHashMap::default(),
        defaults: FxHashMap::default(),
        any: FxHashMap::default(),
        notation_values: Vec::new(),
    };
    lowering.declare_rules();
    let rules = (0..namespaces.variants.len() as u32).map(RuleId);
    lowering.grammar.start = lowering.grammar.any_of(rules.clone());
    for (rule, (number, bindings)) in rules.zip(&namespaces.variants) {
        let element = &namespaces.elements[*number];
        lowering.bindings = bindings;
        let mut attributes = element.written.binding_attributes();
        attributes.retain(|definition| declared_prefix(&definition.name).is_none());
        let mut pending = attributes.into_iter().into_group_map_by(|one| lowering.name(&one.name, NameOf::Attribute));
        let attributes = lowering.attributes(&element.written.attributes, &mut pending);
        let children = lowering.particle(element.model);
        lowering.grammar[rule].content = lowering.grammar.seq([attributes, children]);
    }
    let Lowering { mut grammar, notation_values, .. } = lowering;
    grammar.origin = Arc::new(Origin { doctype: Doctype { notation_values, ..origin.doctype }, ..origin });
    grammar
}

impl<'a> Lowering<'a> {
    fn name(&self, written: &str, owner: NameOf) -> Name {
        match written.strip_prefix("xml:") {
            _ if !self.is_as_spelled => self.namespaces.name(written, owner, self.bindings),
            Some(local) => Name::new(XML, local),
            None => Name::new("", written),
        }
    }

    /// Adds a rule with no content yet for each variant, so that content can refer to any of them by its index.
    fn declare_rules(&mut self) {
        let mut previous = None;
        let mut marks = Prefixes::default();
        for (number, bindings) in &self.namespaces.variants {
            let element = &self.namespaces.elements[*number];
            self.bindings = bindings;
            let mut name = identifier(element.name);
            // The variants of an element are neighbours. All but the first get their namespaces into their names.
            if previous.replace(number) == Some(number) {
                name.extend(bindings.iter().map(|binding| format!(".{}", marks.get(&binding.1))));
            }
            let label = self.grammar.names(self.name(element.name, NameOf::Element).into());
            self.grammar.add_rule(Rule {
                declared: true,
                span: span(element.written.place),
                annotations: commented(&element.written.comments),
                ..Rule::new(name, label, ExprId::EMPTY)
            });
        }
    }

    /// One of these elements, in any namespace that it can have here.
    fn child(&mut self, elements: impl IntoIterator<Item = usize>) -> ExprId {
        let namespaces = self.namespaces;
        let variants = elements.into_iter().flat_map(|element| namespaces.enter(element, self.bindings));
        // A rule has the index of its variant.
        let rules = variants.filter_map(|variant| namespaces.variants.get_index_of(&variant));
        self.grammar.any_of(rules.map(|rule| RuleId(rule as u32)))
    }

    fn any(&mut self) -> ExprId {
        if let Some(&known) = self.any.get(self.bindings) {
            return known;
        }
        let child = self.child(0..self.namespaces.elements.len());
        let piece = self.grammar.choice([ExprId::TEXT, child]);
        let content = self.grammar.repeat(piece, Occurs::STAR);
        let named = self.named(ANY, content);
        *self.any.entry(self.bindings).or_insert(named)
    }

    /// The text of a parameter entity, under its name. One that stands in another keeps its name only from DTD to DTD.
    fn entity(&mut self, name: &'a str, text: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let is_nested = std::mem::replace(&mut self.is_in_entity, true);
        let inner = text(self);
        self.is_in_entity = is_nested;
        if is_nested && !self.is_as_spelled { inner } else { self.named(name, inner) }
    }

    /// The expression under the name of a parameter entity, or under `ANY`.
    fn named(&mut self, name: &'a str, inner: ExprId) -> ExprId {
        let note = *self.notes.entry(name).or_insert_with(|| {
            let (annotations, span) = self
                .dtd
                .parameters
                .get(name)
                .map(|entity| (commented(&entity.comments), span(entity.place)))
                .unwrap_or_default();
            // A DTD may have a parameter entity of that name too, which then has a place.
            let role = if name == ANY && span == Span::NONE { Role::Wildcard } else { Role::Pattern };
            self.grammar.add_note(Note { name: Some(identifier(name).into()), annotations, span, role })
        });
        self.grammar.noted(note, inner)
    }

    fn particle(&mut self, particle: &'a Particle) -> ExprId {
        match particle {
            Particle::Empty => ExprId::EMPTY,
            Particle::Text => ExprId::TEXT,
            // An element that is not declared can never be valid, so it matches nothing.
            Particle::Name(name) => self.child(self.namespaces.numbers.get(name.as_str()).copied()),
            Particle::Seq(parts) | Particle::Choice(parts) => {
                let parts = parts.iter().map(|part| self.particle(part)).collect_vec();
                if matches!(particle, Particle::Seq(_)) { self.grammar.seq(parts) } else { self.grammar.choice(parts) }
            }
            Particle::Repeat(body, suffix) => {
                let body = self.particle(body);
                self.grammar.repeat(
                    body,
                    if *suffix == '?' {
                        Occurs::OPTIONAL
                    } else if *suffix == '*' {
                        Occurs::STAR
                    } else {
                        Occurs::PLUS
                    },
                )
            }
            Particle::Named(name, inner) => self.entity(name, |this| this.particle(inner)),
            Particle::Any => self.any(),
        }
    }

    fn attributes(&mut self, list: &'a [Attributes], pending: &mut PendingAttributes<'a>) -> ExprId {
        let item = |part: &'a Attributes| match part {
            Attributes::Named(name, parts) => self.entity(name, |this| this.attributes(parts, pending)),
            Attributes::One(definition) if declared_prefix(&definition.name).is_none() => {
                let name = self.name(&definition.name, NameOf::Attribute);
                // The first definition of a name takes all of that name with it, and the later ones find nothing.
                pending.remove(&name).map_or(ExprId::EMPTY, |definitions| self.attribute(name, definitions))
            }
            Attributes::One(_) => ExprId::EMPTY,
        };
        let items = list.iter().map(item).collect_vec();
        self.grammar.seq(items)
    }

    fn value(&mut self, definition: &'a AttributeDefinition) -> ExprId {
        let grammar = &mut self.grammar;
        let mut literal = |kind, text: &str| {
            Datatype::value(kind, text, &Detached).map_or(ExprId::NOT_ALLOWED, |value| grammar.data(value))
        };
        let mut value = match (&definition.kind, &definition.presence) {
            (AttributeType::Keyword("CDATA"), Presence::Fixed(text)) => literal(Builtin::String, text),
            (_, Presence::Fixed(text)) => literal(Builtin::Token, text),
            (AttributeType::Keyword(keyword), _) => {
                Builtin::named(keyword).map_or(ExprId::TEXT, |builtin| grammar.data(builtin.into()))
            }
            (AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens), _) => {
                let values = tokens.iter().map(|token| literal(Builtin::Token, token)).collect_vec();
                grammar.choice(values)
            }
        };
        let is_fixed = matches!(definition.presence, Presence::Fixed(_));
        if let Some(values) = definition.named_values.as_ref().filter(|_| self.is_as_spelled && !is_fixed) {
            value = self.named_values(values);
        }
        self.notation_values.extend(matches!(definition.kind, AttributeType::Notation(_)).then_some(value));
        if let Some(entity) = definition.type_entity.as_ref().filter(|_| !is_fixed) {
            value = self.entity(entity, |_| value);
        }
        value
    }

    fn named_values(&mut self, values: &'a Particle) -> ExprId {
        match values {
            Particle::Named(name, inner) => self.entity(name, |this| this.named_values(inner)),
            Particle::Choice(parts) => {
                let parts = parts.iter().map(|part| self.named_values(part)).collect_vec();
                self.grammar.choice(parts)
            }
            token => Datatype::value(Builtin::Token, token.name().unwrap_or_default(), &Detached)
                .map_or(ExprId::NOT_ALLOWED, |value| self.grammar.data(value)),
        }
    }

    /// One attribute for all definitions with this expanded name. A document can give only one of them.
    fn attribute(&mut self, name: Name, mut definitions: Vec<&'a AttributeDefinition>) -> ExprId {
        // If one is required, it is the one that is given.
        if definitions.iter().any(|definition| definition.presence == Presence::Required) {
            definitions.retain(|definition| definition.presence == Presence::Required);
        }
        let values = definitions.iter().map(|definition| self.value(definition)).collect_vec();
        let value = self.grammar.choice(values);
        let definition = definitions[0];
        let names = self.grammar.names(name.into());
        let mut attribute = self.grammar.attribute(names, value);
        self.grammar.at(attribute, span(definition.place));
        if let Some(text) = definition.value() {
            let note = *self.defaults.entry(text).or_insert_with(|| {
                self.grammar
                    .add_note(Note { annotations: Arc::new(Annotations::with_default(text)), ..Note::default() })
            });
            attribute = self.grammar.noted(note, attribute);
        }
        if definition.presence == Presence::Required { attribute } else { self.grammar.optional(attribute) }
    }
}
