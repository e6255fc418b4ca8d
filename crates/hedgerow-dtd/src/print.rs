//! Prints a fitted grammar as a DTD. Named definitions become parameter entities, each before its first use.

use std::sync::Arc;

use hedgerow_format::text::padded;
use hedgerow_format::{Alteration, Modules, OutputFile, Target, join};
use hedgerow_grammar::sharing::name_from_content;
use hedgerow_grammar::{Annotations, Expr, ExprId, Grammar, Has, Name, Namer, OrderedMap, RuleId, Usage, Values};
use hedgerow_rewrite::separate::{AttributeUse, Shape, attribute_uses};
use hedgerow_xml::dtd::{ExternalId, Replacement};
use hedgerow_xml::{Layout, XML, comment};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alterations;
use super::files::Texts;
use super::spelling::{attribute_literal, declared_namespaces, external, lone_declarations, prefixed};
use super::values::{Spelled, is_plain_enumeration, parts_of_enumerations, spelled};
use super::workarounds::Expansion;

/// What a parameter entity stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entity {
    /// Alternatives without their parentheses, so that they can join other alternatives; or else a particle.
    Model(ExprId),
    Attributes(ExprId, Requirement),
    /// The type of an attribute.
    Type(ExprId),
    /// Values of an enumeration without parentheses, so that they can join others.
    Values(ExprId),
}

/// Whether the required attributes of a list are required where the list stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Requirement {
    Kept,
    /// The list as a whole is optional.
    Waived,
}

struct Printer<'a> {
    grammar: &'a Grammar,
    usage: Usage,
    layout: Layout,
    is_simplified: bool,
    values: Values,
    namer: Namer,
    expansion: Expansion,
    modules: &'a Modules,
    /// What rules would notice. Those defaults are left out.
    noticed: &'a [Alteration],
    /// The reference to each, and its module.
    entities: FxHashMap<Entity, (Arc<str>, usize)>,
    /// The values that stay notations.
    notations: Vec<ExprId>,
    /// The definitions that stand among other values. Only `simplify` keeps them.
    parts_of_enumerations: FxHashSet<ExprId>,
    /// The entities that hold namespace declarations, by their text.
    declarations: FxHashMap<Vec<String>, Arc<str>>,
    /// The namespace declarations that only one element has, if they are to get no entity.
    lone_declarations: FxHashSet<Vec<String>>,
    out: Texts,
}

pub(crate) fn print(grammar: &Grammar, shapes: &OrderedMap<RuleId, Shape>, target: &Target) -> Vec<OutputFile> {
    let mut printer = Printer {
        grammar,
        usage: Usage::of(grammar),
        layout: target.layout,
        is_simplified: target.is_simplified(),
        values: Values::default(),
        namer: Namer::default(),
        expansion: Expansion::default(),
        entities: FxHashMap::default(),
        notations: valid_notations(grammar, shapes),
        parts_of_enumerations: parts_of_enumerations(
            grammar,
            shapes.values().map(|shape| shape.attributes).filter(|_| target.is_simplified()),
        ),
        declarations: FxHashMap::default(),
        lone_declarations: if target.is_simplified() {
            lone_declarations(grammar, shapes)
        } else {
            FxHashSet::default()
        },
        modules: &target.modules,
        noticed: &target.noticed,
        out: Texts::new(target),
    };
    printer.out.add(0, &remarks(&grammar.origin.annotations));
    printer.entities_and_notations(&target.source_folder);
    for (&rule, shape) in shapes.iter().sorted_by_key(|entry| target.modules.at(grammar[*entry.0].span)) {
        printer.out.current = target.modules.at(grammar[rule].span);
        grammar.label(rule).listed().for_each(|name| printer.element(rule, name, *shape, shapes));
    }
    let loose = &grammar.origin.doctype.comments;
    let heading = loose.heading.iter().flatten().map(|text| printer.comments(std::slice::from_ref(text)));
    printer.out.enclose(heading.collect(), &printer.comments(&loose.closing));
    printer.out.into_files(&mut printer.namer, target)
}

/// The source's `NOTATION` values that XML allows wherever they stand now: declared, alone in an element, and that not empty.
fn valid_notations(grammar: &Grammar, shapes: &OrderedMap<RuleId, Shape>) -> Vec<ExprId> {
    let origin = &grammar.origin;
    let mut valid = origin.doctype.notation_values.clone();
    for shape in shapes.values().filter(|_| !origin.doctype.notation_values.is_empty()) {
        let mut uses = attribute_uses(grammar, shape.attributes);
        uses.retain(|attribute| origin.doctype.notation_values.contains(&grammar.peel(attribute.value)));
        let is_notation = |name: &&str| origin.doctype.notations.contains_key(*name) && !name.contains(':');
        let is_declared = |attribute| match spelled(grammar, attribute) {
            Some(Spelled::Enumeration(names)) => names.iter().all(is_notation),
            _ => false,
        };
        if uses.len() > 1 || shape.children == ExprId::EMPTY || !uses.iter().all(is_declared) {
            valid.retain(|&value| uses.iter().all(|attribute| grammar.peel(attribute.value) != value));
        }
    }
    valid
}

fn remarks(annotations: &Annotations) -> String {
    hedgerow_format::text::remarks(annotations).map(|text| comment(&padded(&text)) + "\n").collect()
}

/// Whether the element is written with `ANY`, as it is only where the source had that and it still means the same.
pub(crate) fn is_any(grammar: &Grammar, rule: RuleId, shapes: &OrderedMap<RuleId, Shape>) -> bool {
    let Some(outline) = &grammar.origin.doctype.outline else { return false };
    let was_any = |name| outline.element(&prefixed(grammar, name)).is_some_and(|one| one.is_any);
    let shape = &shapes[&rule];
    shape.is_mixed
        && grammar.label(rule).listed().all(was_any)
        && grammar.children(shape.children).len() == shapes.len()
}

impl Printer<'_> {
    /// Comments of the source that no definition has. A conversion leaves them out.
    fn comments(&self, comments: &[String]) -> String {
        if self.is_simplified { remarks(&crate::lower::commented(comments)) } else { String::new() }
    }

    fn entities_and_notations(&mut self, source_folder: &str) {
        let origin = &self.grammar.origin;
        // No document that keeps to Namespaces in XML can use a name with a colon.
        let entities = origin.doctype.entities.iter().filter(|(name, _)| !name.contains(':')).collect_vec();
        let mut notations = origin.doctype.notations.clone();
        for (_, entity) in &entities {
            // XML demands that the notation of an unparsed entity be declared, though the source may have failed to.
            if let Replacement::Unparsed(_, name) = &entity.replacement {
                notations.entry(name.clone()).or_insert(ExternalId { public: None, system: Some(name.clone()) });
            }
        }
        let notations = notations.iter().filter(|(name, _)| !name.contains(':'));
        for (name, id) in notations {
            let comments = origin.doctype.comments.notations.get(name).map(|comments| self.comments(comments));
            self.out.add(0, &format!("{}<!NOTATION {name} {}>\n", comments.unwrap_or_default(), external(id)));
        }
        for (name, entity) in entities {
            let mut replacement = entity.replacement.clone();
            // An address is relative to the DTD, which now lies in another folder.
            replacement.system_mut().into_iter().for_each(|system| *system = join(source_folder, system));
            let value = match &replacement {
                Replacement::External(id) => external(id),
                Replacement::Unparsed(_, notation) if notation.contains(':') => continue,
                Replacement::Unparsed(id, notation) => format!("{} NDATA {notation}", external(id)),
                Replacement::Text(text) => {
                    // These would be read as markup, or be normalized, when the literal is parsed. The rest is kept to
                    // ASCII.
                    let spell = |character: char| {
                        if "&%\"\r".contains(character) || character > '~' {
                            format!("&#x{:X};", character as u32)
                        } else {
                            character.into()
                        }
                    };
                    format!("\"{}\"", text.chars().map(spell).join(""))
                }
            };
            self.out.add(0, &format!("{}<!ENTITY {name} {value}>\n", self.comments(&entity.comments)));
        }
    }

    fn lines(&self, items: &[String]) -> String {
        items.iter().map(|item| format!("\n{}{item}", " ".repeat(self.layout.indent))).collect()
    }

    /// The text with line breaks at spaces, so that it fits the width.
    fn wrapped(&self, text: &str, mut column: usize) -> String {
        let mut out = String::new();
        for (index, word) in text.split(' ').enumerate() {
            if index > 0 && column + word.len() >= self.layout.width && word != "|" {
                out.extend(["\n", &" ".repeat(2 * self.layout.indent)]);
                column = 2 * self.layout.indent;
            } else if index > 0 {
                out.push(' ');
            }
            out += word;
            column += word.len() + 1;
        }
        out
    }

    /// Declares a parameter entity, and gives the reference to it.
    fn declare(&mut self, wanted: &str, annotations: &Annotations, text: String, module: usize) -> Arc<str> {
        let name = self.namer.claim(wanted);
        self.out.add(module, &format!("\n{}", remarks(annotations)));
        let reference = format!("%{name};");
        let literal = self.expansion.declare(&reference, &text, self.out.length_through(module));
        self.out.add(module, &format!("<!ENTITY % {name} \"{literal}\">\n"));
        reference.into()
    }

    /// The reference to the entity for a named definition, if the expression is one.
    fn entity(&mut self, entity: Entity, text: impl FnOnce(&mut Self, ExprId) -> String) -> Option<String> {
        let (Entity::Model(id) | Entity::Attributes(id, _) | Entity::Type(id) | Entity::Values(id)) = entity;
        let Expr::Noted(note, inner) = self.grammar[id] else { return None };
        let name = self.grammar[note].name.as_ref()?;
        if !self.entities.contains_key(&entity) {
            // One definition may give several entities. The later ones get a mark that tells them apart.
            let is_taken = self.entities.values().any(|(known, _)| known[1..known.len() - 1] == **name);
            let mark = if matches!(entity, Entity::Attributes(_, Requirement::Waived)) {
                ".optional".into()
            } else {
                self.usage.variant(self.grammar, id).mark
            };
            // The entity must stand after all that its own text refers to, which may move it to another module.
            let needed_so_far = std::mem::take(&mut self.out.last_needed);
            let text = text(self, inner);
            let module = self.out.module_for(self.modules.at(self.grammar[note].span));
            self.out.last_needed = needed_so_far;
            let reference = self.declare(
                &format!("{name}{}", if is_taken { &mark } else { "" }),
                &self.grammar[note].annotations,
                text,
                module,
            );
            self.entities.insert(entity, (reference, module));
        }
        let (reference, module) = &self.entities[&entity];
        self.out.last_needed = self.out.last_needed.max(*module);
        Some(reference.to_string())
    }

    fn attribute_name(&self, name: &Name) -> String {
        if name.namespace.is_empty() { name.local.to_string() } else { prefixed(self.grammar, name) }
    }

    /// The model's text. Alternatives come without parentheses.
    fn model(&mut self, id: ExprId) -> String {
        let grammar = self.grammar;
        let is_choice = |id| {
            matches!(grammar[grammar.peel(id)], Expr::Choice(_))
                || grammar.rule_of(grammar.peel(id)).is_some_and(|rule| grammar.label(rule).single().is_none())
        };
        let named = self.entity(Entity::Model(id), |printer, inner| {
            let text = printer.model(inner);
            printer.wrapped(&text, 30)
        });
        named.unwrap_or_else(|| match &grammar[id] {
            Expr::Element(rule) => grammar.label(*rule).listed().map(|name| prefixed(self.grammar, name)).join(" | "),
            Expr::Choice(parts) => parts.iter().map(|&part| self.model(part)).join(" | "),
            Expr::Repeat(body, occurs) if grammar.rule_of(*body).is_some() && !is_choice(*body) => {
                format!("{}{occurs}", self.model(*body))
            }
            Expr::Repeat(body, occurs) => format!("{}{occurs}", self.group(*body)),
            Expr::Noted(_, inner) => self.model(*inner),
            _ => format!(
                "({})",
                grammar
                    .operands(id)
                    .iter()
                    .map(|&part| if is_choice(part) { self.group(part) } else { self.model(part) })
                    .join(", ")
            ),
        })
    }

    /// The model in parentheses.
    fn group(&mut self, id: ExprId) -> String {
        let text = self.model(id);
        if matches!(self.grammar[id], Expr::Seq(_)) { text } else { format!("({text})") }
    }

    /// The values of a plain enumeration, without parentheses.
    fn values(&mut self, id: ExprId) -> String {
        let grammar = self.grammar;
        let named = self.entity(Entity::Values(id), |printer, inner| {
            let text = printer.values(inner);
            printer.wrapped(&text, 30)
        });
        named.unwrap_or_else(|| match &grammar[id] {
            Expr::Data(datatype) => datatype.literal().map(|literal| literal.text().into()).unwrap_or_default(),
            _ => grammar.operands(id).iter().map(|&part| self.values(part)).join(" | "),
        })
    }

    fn attribute_type(&mut self, attribute: &AttributeUse) -> String {
        let grammar = self.grammar;
        let value = attribute.value;
        let is_part = |id: &ExprId| self.parts_of_enumerations.contains(id);
        if (is_part(&value)
            || (matches!(grammar[value], Expr::Choice(_)) && grammar.operands(value).iter().any(is_part)))
            && is_plain_enumeration(grammar, value)
            && matches!(spelled(grammar, attribute), Some(Spelled::Enumeration(_)))
            && !self.notations.contains(&grammar.peel(value))
        {
            let text = format!("({})", self.values(value));
            return self.wrapped(&text, 24);
        }
        let named = self.entity(Entity::Type(attribute.value), |printer, value| {
            printer.attribute_type(&AttributeUse { value, ..attribute.clone() })
        });
        named.unwrap_or_else(|| match spelled(grammar, attribute) {
            Some(Spelled::Enumeration(tokens)) => {
                let is_notation = self.notations.contains(&grammar.peel(attribute.value));
                self.wrapped(&format!("{}({})", if is_notation { "NOTATION " } else { "" }, tokens.join(" | ")), 24)
            }
            Some(Spelled::Keyword(keyword) | Spelled::Fixed(keyword, _)) => keyword.into(),
            None => "CDATA".into(),
        })
    }

    fn attribute(&mut self, attribute: AttributeUse) -> String {
        let grammar = self.grammar;
        let kind = spelled(grammar, &attribute);
        let is_noticed =
            |text: &str| self.noticed.contains(&Alteration::Default(grammar[attribute.names].clone(), text.into()));
        let default = alterations::default(grammar, &mut self.values, &attribute).filter(|text| !is_noticed(text));
        let presence = match (kind, default) {
            (Some(Spelled::Fixed(_, text)), _) => format!("#FIXED {}", attribute_literal(text)),
            _ if attribute.is_required => "#REQUIRED".into(),
            (_, None) => "#IMPLIED".into(),
            (_, Some(text)) => attribute_literal(text),
        };
        let name = grammar[attribute.names].listed().map(|name| self.attribute_name(name)).join("");
        format!("{name} {} {presence}", self.attribute_type(&attribute))
    }

    fn attributes(&mut self, id: ExprId, requirement: Requirement, notes: &[hedgerow_grammar::NoteId]) -> Vec<String> {
        let grammar = self.grammar;
        let is_required = requirement == Requirement::Kept;
        // A list that requires nothing reads the same either way, so one entity serves both.
        let variant = if grammar.nullable(id) { Requirement::Kept } else { requirement };
        let named = self.entity(Entity::Attributes(id, variant), |printer, inner| {
            match &printer.attributes(inner, requirement, &[])[..] {
                [only] => only.clone(),
                items => printer.lines(items),
            }
        });
        named.map(|reference| vec![reference]).unwrap_or_else(|| match grammar[id] {
            Expr::Attribute(..) => attribute_uses(grammar, id)
                .into_iter()
                .map(|one| self.attribute(AttributeUse { is_required, notes: notes.into(), ..one }))
                .collect(),
            Expr::Noted(note, inner) => self.attributes(inner, requirement, &[notes, &[note]].concat()),
            Expr::Repeat(inner, _) => self.attributes(inner, Requirement::Waived, notes),
            _ => grammar.operands(id).iter().flat_map(|&part| self.attributes(part, requirement, &[])).collect(),
        })
    }

    /// The `xmlns` attributes of an element: those of the source, or else all that its names and its content may need.
    fn namespace_declarations(&mut self, written: &str, name: &Name) -> Vec<String> {
        let origin = &self.grammar.origin;
        let fixed = |attribute: &str, namespace| format!("{attribute} CDATA #FIXED {}", attribute_literal(namespace));
        let mut own = Vec::new();
        let mut shared = Vec::new();
        if let Some(outline) = &origin.doctype.outline {
            shared = declared_namespaces(outline, written);
            // One declaration alone is not worth an entity.
            if shared.len() == 1 || self.lone_declarations.contains(&shared) {
                return shared;
            }
        } else {
            let has_default = origin.prefixes.iter().any(|binding| binding.0.is_empty() && !binding.1.is_empty());
            own.extend((has_default && !written.contains(':')).then(|| fixed("xmlns", &name.namespace)));
            let prefixed = origin.prefixes.iter().filter(|binding| !binding.0.is_empty() && *binding.1 != *XML);
            shared.extend(prefixed.map(|(prefix, namespace)| fixed(&format!("xmlns:{prefix}"), namespace)));
        }
        if !shared.is_empty() && !self.declarations.contains_key(&shared) {
            let prefixes = shared.iter().filter_map(|declaration| declaration.split(' ').next()).collect_vec();
            let is_free = |name: &str| self.declarations.values().all(|known| known[1..known.len() - 1] != *name);
            let is_further = self.is_simplified && !self.declarations.is_empty();
            let wanted =
                if is_further { name_from_content(&prefixes, &[written], "xmlns", is_free) } else { "xmlns".into() };
            let reference = self.declare(&wanted, &Annotations::default(), self.lines(&shared), 0);
            self.declarations.insert(shared.clone(), reference);
        }
        own.extend(self.declarations.get(&shared).map(|reference| reference.to_string()));
        own
    }

    fn element(&mut self, rule: RuleId, name: &Name, shape: Shape, shapes: &OrderedMap<RuleId, Shape>) {
        let grammar = self.grammar;
        let written = prefixed(self.grammar, name);
        let mut attributes = self.namespace_declarations(&written, name);
        let model = match grammar[shape.children] {
            _ if is_any(grammar, rule, shapes) => "ANY".into(),
            Expr::Empty => "EMPTY".into(),
            _ if !grammar.has(shape.children, Has::ELEMENTS) => "(#PCDATA)".into(),
            Expr::Repeat(any, _) if shape.is_mixed => format!("(#PCDATA | {})*", self.model(any)),
            Expr::Repeat(body, occurs) => format!("{}{occurs}", self.group(body)),
            _ => self.group(shape.children),
        };
        attributes.extend(self.attributes(shape.attributes, Requirement::Kept, &[]));
        let module = self.out.current;
        self.out.add(module, &format!("\n{}", remarks(&grammar[rule].annotations)));
        let mut text = format!("<!ELEMENT {written} {}>\n", self.wrapped(&model, "<!ELEMENT  ".len() + written.len()));
        if !attributes.is_empty() {
            text += &format!("<!ATTLIST {written}{}>\n", self.lines(&attributes));
        }
        self.out.add(module, &self.expansion.afford(&text, self.out.length_through(module)));
    }
}
