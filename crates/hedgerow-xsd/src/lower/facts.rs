//! What must be the same in two schemas for a test that no grammar can say to give the same answer in both.
//!
//! `@min le @max` holds of an element under one schema if it does under another, where that has the same test for it,
//! reads both attributes as the same types, and gives them the same defaults. Each of those is a [`Fact`].

use hedgerow_conditions::Sight;
use hedgerow_datatypes::{Builtin, Context, tokens};
use hedgerow_grammar::{Name, NameSet, OrderedSet, Span};
use hedgerow_xml::XSI;
use hedgerow_xpath::syntax::parse;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::assertions::with_reader;
use super::lowering::{Declared, Instance};
use crate::components::{Components, ValueSpace, Variety, WrittenTest};
use crate::model::{AttributeUse, Literal, Type};
use crate::options::ProcessContents;

/// How finely types are told apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Detail {
    /// By how their values behave, so that `int` and `long` are the same.
    Behaviour,
    /// By their built-in type, as `instance of` can.
    BuiltIn,
}

/// A statement about an element of some type, in terms that do not depend on the schema.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Fact {
    /// It passes this assertion.
    Asserts(String),
    /// Of the alternatives with these tests, it has the last.
    Selects(Vec<String>),
    /// The attributes that its descendants inherit are these.
    Bequeaths(Vec<String>),
    /// Its value is read so.
    Content(Detail, String),
    /// If it has this attribute, that is read so.
    Attribute(Name, Detail, String),
    /// Of the attributes with these names, just these have defaults.
    Defaults(NameSet, Detail, Vec<String>),
    /// Its value, or this default, passes the assertion facet.
    ContentPasses(Option<String>, String),
    /// If it has this attribute, that passes the assertion facet.
    AttributePasses(Name, String),
}

/// What a type makes of an attribute of some name.
enum Attribute<'c, 'a> {
    Forbidden,
    Untyped,
    Typed(&'c ValueSpace<'a>),
}

/// The test in a form that is the same for each way to write it.
pub(crate) fn canonical(test: WrittenTest<'_>) -> String {
    let text = &test.xpath.text;
    let Ok(expr) = parse(text) else { return text.clone() };
    let canonical = with_reader(test.xpath, test.default_namespace, |reader| reader.canonical(&expr));
    // A string that is cast to a QName can use any prefix, or the default namespace.
    if text.contains("QName") {
        format!("{canonical} {:?}", (test.default_namespace, test.xpath.scope.iter().sorted().collect_vec()))
    } else {
        canonical
    }
}

/// The facts of one schema.
pub(super) struct Facts<'c, 'a> {
    components: &'c Components<'a>,
    /// The canonical form of each test, by its address.
    tests: FxHashMap<*const Literal, String>,
    /// The type of each global attribute.
    globals: FxHashMap<&'a Name, Type>,
}

impl<'c, 'a> Facts<'c, 'a> {
    pub fn new(components: &'c Components<'a>) -> Self {
        let schema = components.schema;
        let tests = components.written_tests().into_iter().map(|(_, test)| (test.xpath as *const _, canonical(test)));
        let globals = components.global_attributes().map(|id| (&schema[id].name, schema[id].kind));
        Self { components, tests: tests.collect(), globals: globals.collect() }
    }

    fn test(&self, test: WrittenTest<'_>) -> String {
        self.tests.get(&(test.xpath as *const _)).cloned().unwrap_or_else(|| canonical(test))
    }

    /// How the strings of a type become values.
    fn reading(&self, space: &ValueSpace<'_>, detail: Detail) -> String {
        match (&space.variety, space.origin) {
            (Variety::List(item, ..), _) => format!("list of {}", self.reading(item, detail)),
            // Which member takes a string depends on all that each demands.
            (Variety::Union(union), _) => format!("({})", union.members.iter().map(|one| self.whole(one)).join(" | ")),
            (_, Type::Builtin(builtin)) if detail == Detail::Behaviour => {
                let alike = [Builtin::Integer, Builtin::String].into_iter().find(|&base| builtin.derives_from(base));
                format!("{:?} {:?}", alike.unwrap_or(builtin), space.whitespace())
            }
            (_, origin) => format!("{origin:?} {:?}", space.whitespace()),
        }
    }

    /// All that a simple type says.
    fn whole(&self, space: &ValueSpace<'_>) -> String {
        let own = match &space.variety {
            Variety::Atomic(datatype) => format!("{:?}", datatype.facets()),
            Variety::List(item, length, spelling) => format!("{} {length:?} {:?}", self.whole(item), spelling.facets()),
            Variety::Union(_) => String::new(),
        };
        let values = space.enumeration.iter().flat_map(|listed| &listed.values).map(|entry| entry.1.text());
        let tests = space.assertions.iter().map(|facet| self.test(WrittenTest::of_facet(facet)));
        format!("{:?}", (self.reading(space, Detail::BuiltIn), own, values.collect_vec(), tests.collect_vec()))
    }

    /// The assertion facets that the values of a type must pass, each with its place.
    fn facets(&self, space: &ValueSpace<'_>) -> Vec<(Span, String)> {
        let own = space.assertions.iter().map(|facet| {
            let detail = detail_of(&sight_of(WrittenTest::of_facet(facet)));
            (
                facet.value.span,
                format!("{} of {}", self.test(WrittenTest::of_facet(facet)), self.reading(space, detail)),
            )
        });
        let inner = match &space.variety {
            Variety::Atomic(_) => Vec::new(),
            Variety::List(item, ..) => {
                self.facets(item).into_iter().map(|(span, test)| (span, format!("each {test}"))).collect()
            }
            // A value may pass by way of another member, so only the very same union is sure to take it.
            Variety::Union(union) => {
                let spans = union.members.iter().flat_map(|member| self.facets(member)).map(|facet| facet.0);
                spans.map(|span| (span, self.reading(space, Detail::BuiltIn))).collect()
            }
        };
        own.chain(inner).collect()
    }

    fn attribute(&self, instance: Instance, name: &Name) -> Attribute<'c, 'a> {
        let Some((_, kind)) = instance else { return Attribute::Untyped };
        let (components, schema) = (self.components, self.components.schema);
        let set = &components.complex(kind).attributes;
        let declared = match (set.uses.get(name), &set.wildcard) {
            (Some(&id), _) => Some(schema[schema[id].attribute].kind),
            _ if name.is(XSI, "type") => Some(Type::Builtin(Builtin::QName)),
            _ if name.is(XSI, "nil") => Some(Type::Builtin(Builtin::Boolean)),
            (_, Some((names, mode))) if names.contains(name) => {
                self.globals.get(name).copied().filter(|_| *mode != ProcessContents::Skip)
            }
            _ => return Attribute::Forbidden,
        };
        declared.map_or(Attribute::Untyped, |kind| Attribute::Typed(components.space(kind)))
    }

    /// How an attribute is read. `None` if the element cannot have it.
    fn attribute_reading(&self, instance: Instance, name: &Name, detail: Detail) -> Option<String> {
        match self.attribute(instance, name) {
            Attribute::Forbidden => None,
            Attribute::Untyped => Some(self.reading(self.components.space(Type::AnySimple), detail)),
            Attribute::Typed(space) => Some(self.reading(space, detail)),
        }
    }

    /// A default for a value of this type, with the namespaces that give it its meaning.
    fn default(&self, literal: &Literal, kind: Type) -> String {
        let names = tokens(&literal.text).filter(|_| self.components.schema.rests_on(kind, Builtin::is_qualified));
        let namespaces = names.map(|name| literal.namespace(name.split_once(':').map_or("", |parts| parts.0)));
        format!("{:?}", (&literal.text, namespaces.collect_vec()))
    }

    fn element_default(&self, (declared, kind): (Declared, Type)) -> Option<String> {
        Some(self.default(&self.components.schema[declared.constrained?].constraint.as_ref()?.value, kind))
    }

    /// The attribute uses that pass a test, each in words that have its name, its type and its default.
    fn uses(
        &self,
        instance: Instance,
        detail: Detail,
        test: impl Fn(&AttributeUse, &Name, bool) -> bool,
    ) -> Vec<String> {
        let schema = self.components.schema;
        let uses = instance.iter().flat_map(|instance| &self.components.complex(instance.1).attributes.uses);
        let described = uses.filter_map(|(name, &id)| {
            let declaration = &schema[schema[id].attribute];
            let constraint = schema[id].constraint.as_ref().or(declaration.constraint.as_ref());
            let default = constraint.map(|constraint| self.default(&constraint.value, declaration.kind));
            test(&schema[id], name, default.is_some()).then(|| {
                format!("{:?}", (name, self.reading(self.components.space(declaration.kind), detail), default))
            })
        });
        described.sorted().collect()
    }

    fn defaults(&self, instance: Instance, names: &NameSet, detail: Detail) -> Vec<String> {
        self.uses(instance, detail, |_, name, has_default| has_default && names.contains(name))
    }

    fn bequest(&self, instance: Instance) -> Vec<String> {
        let schema = self.components.schema;
        let mut all = self.uses(instance, Detail::Behaviour, |usage, _, _| {
            usage.is_inheritable.unwrap_or(schema[usage.attribute].is_inheritable)
        });
        if let Some(set) = instance.map(|instance| &self.components.complex(instance.1).attributes)
            && let Some((names, ProcessContents::Lax | ProcessContents::Strict)) = &set.wildcard
        {
            let globals = self.components.global_attributes().map(|id| &schema[id]);
            let inherited = globals
                .filter(|one| one.is_inheritable && names.contains(&one.name) && !set.uses.contains_key(&one.name));
            all.extend(
                inherited
                    .map(|one| {
                        format!("{:?}", (&one.name, self.reading(self.components.space(one.kind), Detail::Behaviour)))
                    })
                    .sorted(),
            );
        }
        all
    }

    fn content(&self, instance: Instance, detail: Detail) -> String {
        let Some((declared, kind)) = instance else { return "skipped".into() };
        let complex = self.components.complex(kind);
        let is_empty = complex.parts().is_empty() && complex.open.is_none();
        let value = complex.space().map(|space| self.reading(space, detail)).ok_or((complex.is_mixed(), is_empty));
        // Only a declared element is nil if it says so.
        format!("{:?}", (value, self.element_default((declared, kind)), declared.undeclared.is_some()))
    }

    /// The alternatives up to the one that was selected. The last has no test if it is the default.
    fn selection(&self, instance: Instance) -> Vec<Option<WrittenTest<'a>>> {
        let Some((id, index)) = instance.and_then(|instance| instance.0.alternative) else { return Vec::new() };
        let written = self.components.schema[id].alternatives.iter().map(WrittenTest::of_alternative);
        written.chain([None]).take(index + 1).collect()
    }

    fn selection_tests(&self, instance: Instance) -> Vec<String> {
        self.selection(instance).into_iter().map(|test| test.map(|test| self.test(test)).unwrap_or_default()).collect()
    }

    /// Whether the fact is true of the elements of an instance.
    pub fn holds(&self, fact: &Fact, instance: Instance) -> bool {
        let complex = instance.map(|instance| self.components.complex(instance.1));
        let passes = |space, test: &String| self.facets(space).iter().any(|facet| facet.1 == *test);
        match fact {
            Fact::Asserts(test) => complex
                .iter()
                .flat_map(|own| &own.assertions)
                .any(|own| self.test(WrittenTest::of_assertion(own)) == *test),
            Fact::Selects(tests) => self.selection_tests(instance) == *tests,
            Fact::Bequeaths(attributes) => self.bequest(instance) == *attributes,
            Fact::Content(detail, reading) => self.content(instance, *detail) == *reading,
            Fact::Attribute(name, detail, reading) => {
                self.attribute_reading(instance, name, *detail).is_none_or(|own| own == *reading)
            }
            Fact::Defaults(names, detail, defaults) => self.defaults(instance, names, *detail) == *defaults,
            Fact::ContentPasses(default, test) => {
                complex.and_then(|own| own.space()).is_some_and(|space| passes(space, test))
                    && instance.and_then(|own| self.element_default(own)) == *default
            }
            Fact::AttributePasses(name, test) => match self.attribute(instance, name) {
                Attribute::Forbidden => true,
                Attribute::Untyped => false,
                Attribute::Typed(space) => passes(space, test),
            },
        }
    }

    /// The facts that make the elements of an instance pass its `declined` tests, and look the same to those of their
    /// ancestors.
    pub fn needed(&self, instance: Instance, watch: &Watch<'_>) -> Vec<Fact> {
        let Watch { declined, sight, attribute_names, has_heirs } = *watch;
        let detail = detail_of(sight);
        let mut facts = Vec::new();
        facts.extend(has_heirs.then(|| Fact::Bequeaths(self.bequest(instance))));
        facts.extend(sight.has_own_value.then(|| Fact::Content(detail, self.content(instance, detail))));
        if !sight.attributes.is_empty() {
            facts.push(Fact::Defaults(
                sight.attributes.clone(),
                detail,
                self.defaults(instance, &sight.attributes, detail),
            ));
        }
        // Under a wildcard, an attribute that either schema declares may be typed in one and not in the other.
        let set = instance.map(|instance| &self.components.complex(instance.1).attributes);
        let of_instance = ["type", "nil"].map(|local| Name::new(XSI, local));
        let names = match set {
            Some(set) if set.wildcard.is_none() => set.uses.keys().chain(&of_instance).collect_vec(),
            _ => attribute_names.iter().chain(&of_instance).collect(),
        };
        for name in names {
            let reading = sight.attributes.contains(name).then(|| self.attribute_reading(instance, name, detail));
            facts.extend(reading.flatten().map(|reading| Fact::Attribute(name.clone(), detail, reading)));
            if let Attribute::Typed(space) = self.attribute(instance, name) {
                let facets = self.facets(space).into_iter().filter(|facet| declined.contains(&facet.0));
                facts.extend(facets.map(|facet| Fact::AttributePasses(name.clone(), facet.1)));
            }
        }
        let Some((declared, kind)) = instance else { return facts };
        let complex = self.components.complex(kind);
        let assertions = complex.assertions.iter().map(|assertion| WrittenTest::of_assertion(assertion));
        facts.extend(
            assertions.filter(|test| declined.contains(&test.span())).map(|test| Fact::Asserts(self.test(test))),
        );
        let facets = complex.space().into_iter().flat_map(|space| self.facets(space));
        let facets = facets.filter(|facet| declined.contains(&facet.0));
        facts.extend(facets.map(|facet| Fact::ContentPasses(self.element_default((declared, kind)), facet.1)));
        let is_costly =
            declared.alternative.is_some_and(|(id, _)| declined.contains(&self.components.schema[id].meta.span));
        if is_costly || self.selection(instance).into_iter().flatten().any(|test| declined.contains(&test.span())) {
            facts.push(Fact::Selects(self.selection_tests(instance)));
        }
        facts
    }
}

/// What is asked of the elements of an instance.
#[derive(Clone, Copy)]
pub(super) struct Watch<'w> {
    /// The places of the tests that the grammar lacks.
    pub declined: &'w OrderedSet<Span>,
    /// What such tests can see of these elements.
    pub sight: &'w Sight,
    /// The attributes that either schema declares.
    pub attribute_names: &'w OrderedSet<Name>,
    /// Whether such a test is that of an alternative, which sees what it inherits.
    pub has_heirs: bool,
}

pub(super) fn sight_of(test: WrittenTest<'_>) -> Sight {
    let look = |expr| with_reader(test.xpath, test.default_namespace, |reader| reader.sight(&expr));
    parse(&test.xpath.text).map(look).unwrap_or_default()
}

fn detail_of(sight: &Sight) -> Detail {
    if sight.tells_types { Detail::BuiltIn } else { Detail::Behaviour }
}
