//! From the markup to a description.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_datatypes::is_blank;
use hedgerow_format::reading::{Documents, Expansions, Markup, Outcome};
use hedgerow_grammar::{Diagnostic, Gaps, Grammar, Name, Occurs, OrderedSet, Origin, Span, identifier};
use hedgerow_xml::Node;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{
    AttributeTest, Connective, Content, ContentLeaf, ContextStep, Declaration, Defaults, Description, ElementDef,
    Letter, Model, Term, Test,
};
use super::strings::StringTypes;
use super::symbols::{Item, Symbols};

const CONTENTS: &str = "Sequence Union Optional ZeroOrMore OneOrMore AnyElement Empty Element StringType Content If";
const TESTS: &str = "And Or OneOf Not Imply Equiv Attribute Context Bool";
const YES_OR_NO: [(&str, bool); 4] = [("yes", true), ("no", false), ("Yes", true), ("No", false)];
/// Contexts that each name the next twice would double without end.
const LONGEST_CONTEXT: usize = 1_000;

struct Reader<'a> {
    symbols: &'a Symbols<'a>,
    grammar: Grammar,
    strings: StringTypes<'a>,
    description: Description,
    /// The number of the element that is defined at each place, and those whose terms are yet to be read.
    elements: FxHashMap<Span, usize>,
    waiting: VecDeque<(usize, Item<'a>)>,
    constraints: Expansions<Span, Rc<[Term]>>,
    contents: Expansions<Span, Rc<Content>>,
    tests: Expansions<Span, Rc<Test>>,
    contexts: Expansions<Span, Vec<ContextStep>>,
    notes: OrderedSet<&'static str>,
    warnings: &'a mut Vec<Diagnostic>,
}

/// The description, and a grammar that has only its values so far.
pub(super) fn read(documents: &Documents, warnings: &mut Vec<Diagnostic>) -> Outcome<(Description, Grammar)> {
    let symbols = &Symbols::of(documents)?;
    let mut reader = Reader {
        symbols,
        grammar: Grammar::default(),
        strings: StringTypes::new(symbols),
        description: Description { elements: Vec::new(), contexts: Vec::new(), defaults: Vec::new() },
        elements: FxHashMap::default(),
        waiting: VecDeque::new(),
        constraints: Expansions::default(),
        contents: Expansions::default(),
        tests: Expansions::default(),
        contexts: Expansions::default(),
        notes: OrderedSet::default(),
        warnings,
    };
    let root = Item { markup: documents.root(), position: usize::MAX };
    root.markup.required("IDRef")?;
    // The root's definition is read first, so that it has the number 0.
    reader.element(root)?;
    symbols.defaults.iter().try_for_each(|&item| reader.defaults(item))?;
    while let Some((index, item)) = reader.waiting.pop_front() {
        reader.description.elements[index].terms = reader.terms(item)?;
    }
    let Reader { mut grammar, description, notes, .. } = reader;
    let mut origin = Origin {
        gaps: Gaps { unmodelled: notes.into_iter().map(String::from).collect(), ..Gaps::default() },
        ..documents.origin("")
    };
    origin.annotations.absorb(root.markup.annotations(documentation(root.markup)));
    grammar.origin = Arc::new(origin);
    Ok((description, grammar))
}

fn documentation(markup: Markup<'_>) -> impl Iterator<Item = Markup<'_>> {
    markup.elements().filter(|child| matches!(child.name(), "Title" | "BriefDoc" | "Doc"))
}

fn is_one_of(markup: Markup<'_>, names: &str) -> bool {
    names.split(' ').any(|name| name == markup.name())
}

fn name_in(markup: Markup<'_>) -> Outcome<Name> {
    markup.qualified(markup.required("Name")?, "")
}

impl<'a> Reader<'a> {
    /// What a definition stands for. It is read once, and `store` keeps it.
    fn expanded<V: Clone>(
        &mut self,
        definition: Item<'a>,
        used_at: Span,
        store: fn(&mut Self) -> &mut Expansions<Span, V>,
        read: impl FnOnce(&mut Self) -> Outcome<V>,
    ) -> Outcome<V> {
        let span = definition.markup.span();
        let id = self.symbols.ids[&span];
        if let Some(known) = store(self).open(span, id, used_at)? {
            return Ok(known);
        }
        let value = read(self)?;
        Ok(store(self).close(value))
    }

    fn each<T>(&mut self, parent: Item<'a>, read: fn(&mut Self, Item<'a>) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.constraints.descend(parent.markup.span())?;
        let all = self.symbols.children(parent)?.into_iter().map(|child| read(self, child)).try_collect()?;
        self.constraints.ascend();
        Ok(all)
    }

    /// The number of the element that an item defines or refers to.
    fn element(&mut self, item: Item<'a>) -> Outcome<usize> {
        let item = self.symbols.referred(item, "ElementDef")?.unwrap_or(item);
        let markup = item.markup;
        if let Some(&known) = self.elements.get(&markup.span()) {
            return Ok(known);
        }
        markup.allow("ID RenewID Name Defaultable")?;
        let id = self.symbols.ids.get(&markup.span()).copied();
        let index = self.description.elements.len();
        self.description.elements.push(ElementDef {
            id: id.map(String::from),
            name: id
                .filter(|_| markup.get("Name").is_none())
                .map_or_else(|| name_in(markup), |id| markup.qualified(id, ""))?,
            is_defaultable: markup.keyword("Defaultable", &YES_OR_NO)? == Some(true),
            span: markup.span(),
            annotations: Arc::new(markup.annotations(documentation(markup))),
            terms: Rc::default(),
        });
        self.elements.insert(markup.span(), index);
        self.waiting.push_back((index, item));
        Ok(index)
    }

    fn terms(&mut self, parent: Item<'a>) -> Outcome<Rc<[Term]>> {
        self.each(parent, Self::term).map(Rc::from)
    }

    fn term(&mut self, item: Item<'a>) -> Outcome<Term> {
        let markup = item.markup;
        Ok(match markup.name() {
            "AttributeDecl" => self.declaration(self.symbols.referred(item, "AttributeDeclDef")?.unwrap_or(item))?,
            "Constraint" => Term::All(match self.symbols.referred(item, "ConstraintDef")? {
                Some(named) => {
                    self.expanded(named, markup.span(), |reader| &mut reader.constraints, |reader| reader.terms(named))?
                }
                None => self.terms(item)?,
            }),
            "If" => {
                self.conditional(item, Self::terms, Rc::default()).map(|(test, branches)| Term::If(test, branches))?
            }
            _ if is_one_of(markup, TESTS) => Term::Holds(self.test(item)?),
            _ if is_one_of(markup, CONTENTS) => Term::Content(self.content(item)?),
            _ => return Err(markup.unexpected("a constraint", &format!("AttributeDecl Constraint {TESTS} {CONTENTS}"))),
        })
    }

    fn conditional<T>(
        &mut self,
        item: Item<'a>,
        read: fn(&mut Self, Item<'a>) -> Outcome<T>,
        nothing: T,
    ) -> Outcome<(Rc<Test>, [T; 2])> {
        let children = self.symbols.children(item)?;
        let names = children.iter().map(|child| child.markup.name()).collect_vec();
        if !matches!(names[..], [_, "Then"] | [_, "Then", "Else"]) {
            return Err(item.markup.problem("`If` holds a test, `Then`, and perhaps `Else`"));
        }
        let test = self.test(children[0])?;
        Ok((test, [read(self, children[1])?, children.get(2).map_or(Ok(nothing), |&other| read(self, other))?]))
    }

    fn declaration(&mut self, item: Item<'a>) -> Outcome<Term> {
        let markup = item.markup;
        markup.allow("ID RenewID Name Optional IDType")?;
        let name = markup
            .get("Name")
            .or(self.symbols.ids.get(&markup.span()).copied())
            .map_or_else(|| markup.required("Name"), Ok)?;
        if name.split(':').next() == Some("xmlns") {
            self.warnings
                .push(markup.problem(format!("`{name}` declares a namespace and is no attribute, so this is skipped")));
            return Ok(Term::All(Rc::default()));
        }
        let (points_to, strings): (Vec<_>, Vec<_>) =
            self.symbols.children(item)?.into_iter().partition(|child| child.markup.name() == "PointsTo");
        self.notes.extend(markup.get("IDType").map(|_| "the DSD's IDs and references became plain strings"));
        self.notes.extend(
            points_to
                .first()
                .map(|_| "the DSD's `PointsTo` conditions were dropped: no grammar can follow a reference"),
        );
        Ok(Term::Attribute(Rc::new(Declaration {
            name: markup.qualified(name, "")?,
            value: self.strings.value(&mut self.grammar, &strings)?,
            is_optional: markup.keyword("Optional", &YES_OR_NO)? == Some(true),
            span: markup.span(),
        })))
    }

    fn sequence(&mut self, parent: Item<'a>) -> Outcome<Rc<Content>> {
        let mut parts = self.each(parent, Self::content)?;
        Ok(if parts.len() == 1 { parts.swap_remove(0) } else { Rc::new(Model::Sequence(parts)) })
    }

    fn content(&mut self, item: Item<'a>) -> Outcome<Rc<Content>> {
        let markup = item.markup;
        let letter = |letter| Model::Leaf(ContentLeaf::Letter(letter));
        Ok(Rc::new(match markup.name() {
            "Sequence" | "Empty" => return self.sequence(item),
            "Union" => Model::Union(self.each(item, Self::content)?),
            "Optional" => Model::Repeat(self.sequence(item)?, Occurs::OPTIONAL),
            "ZeroOrMore" => Model::Repeat(self.sequence(item)?, Occurs::STAR),
            "OneOrMore" => Model::Repeat(self.sequence(item)?, Occurs::PLUS),
            "AnyElement" => letter(Letter::AnyElement),
            "Element" => letter(Letter::Element(self.element(item)?)),
            "StringType" => letter(Letter::Text(self.strings.value(&mut self.grammar, &[item])?)),
            "If" => {
                let (test, branches) = self.conditional(item, Self::sequence, Rc::new(Model::Sequence(Vec::new())))?;
                Model::Leaf(ContentLeaf::If(test, branches))
            }
            "Content" => {
                let Some(named) = self.symbols.referred(item, "ContentDef")? else { return self.sequence(item) };
                let span = named.markup.span();
                let body = self.expanded(
                    named,
                    markup.span(),
                    |reader| &mut reader.contents,
                    |reader| reader.sequence(named),
                )?;
                Model::Named(identifier(self.symbols.ids[&span]).into(), span, body)
            }
            _ => return Err(markup.unexpected("a content expression", CONTENTS)),
        }))
    }

    fn joined(&mut self, connective: Connective, parent: Item<'a>) -> Outcome<Rc<Test>> {
        let parts = self.each(parent, Self::test)?;
        if matches!(connective, Connective::Imply) && parts.len() != 2 {
            return Err(parent.markup.problem("`Imply` holds two tests"));
        }
        Ok(Rc::new(Test::Joined(connective, parts)))
    }

    fn test(&mut self, item: Item<'a>) -> Outcome<Rc<Test>> {
        let markup = item.markup;
        let connective = match markup.name() {
            "Attribute" => return Ok(Rc::new(Test::Attribute(self.attribute_test(item)?))),
            "Context" => {
                let steps = self.steps(item)?;
                self.description.contexts.push(steps);
                return Ok(Rc::new(Test::Context(self.description.contexts.len() - 1)));
            }
            "Bool" => match self.symbols.referred(item, "BoolDef")? {
                Some(named) => {
                    return self.expanded(
                        named,
                        markup.span(),
                        |reader| &mut reader.tests,
                        |reader| reader.joined(Connective::And, named),
                    );
                }
                None => Connective::And,
            },
            "And" => Connective::And,
            "Or" => Connective::Or,
            "OneOf" => Connective::OneOf,
            "Not" => Connective::Not,
            "Imply" => Connective::Imply,
            "Equiv" => Connective::Equiv,
            _ => return Err(markup.unexpected("a test", TESTS)),
        };
        self.joined(connective, item)
    }

    fn attribute_test(&mut self, item: Item<'a>) -> Outcome<AttributeTest> {
        let markup = item.markup;
        if markup.name() != "Attribute" {
            return Err(markup.unexpected("`Attribute`", "Attribute"));
        }
        markup.allow("Name Value")?;
        let value = match markup.element.get("Value") {
            Some(text) => StringTypes::one(&mut self.grammar, markup, text)?,
            None => self.strings.value(&mut self.grammar, &self.symbols.children(item)?)?,
        };
        Ok(AttributeTest { name: name_in(markup)?, value })
    }

    fn steps(&mut self, item: Item<'a>) -> Outcome<Vec<ContextStep>> {
        let markup = item.markup;
        let steps = match markup.name() {
            "SomeElements" => vec![ContextStep::SomeElements],
            "Element" => {
                let id = self
                    .symbols
                    .referred(item, "ElementDef")?
                    .map(|named| self.symbols.ids[&named.markup.span()].into());
                let name = markup.get("Name").map(|_| name_in(markup)).transpose()?;
                vec![ContextStep::Element { id, name, attributes: self.each(item, Self::attribute_test)? }]
            }
            "Context" => match self.symbols.referred(item, "ContextDef")? {
                Some(named) => self.expanded(
                    named,
                    markup.span(),
                    |reader| &mut reader.contexts,
                    |reader| Ok(reader.each(named, Self::steps)?.concat()),
                )?,
                None => self.each(item, Self::steps)?.concat(),
            },
            _ => return Err(markup.unexpected("a step of a context", "Element SomeElements Context")),
        };
        if steps.len() > LONGEST_CONTEXT {
            return Err(markup.problem(format!("this context is longer than the limit of {LONGEST_CONTEXT} steps")));
        }
        Ok(steps)
    }

    fn defaults(&mut self, item: Item<'a>) -> Outcome<()> {
        self.notes.insert("the DSD's defaults were dropped; what they would supply is optional");
        let mut tests = Vec::new();
        let mut attributes = Vec::new();
        let mut contents = Vec::new();
        for child in self.symbols.children(item)? {
            match child.markup.name() {
                "DefaultAttribute" => attributes.push((name_in(child.markup)?, child.markup.verbatim("Value")?.into())),
                "DefaultContent" => contents.extend(&child.markup.element.children),
                _ => tests.push(self.test(child)?),
            }
        }
        self.description.defaults.push(Defaults {
            test: Rc::new(Test::Joined(Connective::And, tests)),
            attributes,
            elements: contents.iter().filter_map(|node| Some(node.element()?.name.clone())).collect(),
            has_text: contents.iter().any(|node| matches!(node, Node::Text(text) if !is_blank(text))),
        });
        Ok(())
    }
}
