//! The types of elements and attributes, as the reader of tests needs them. A grammar has only their strings.

use std::rc::Rc;

use hedgerow_conditions::{
    AttributeTyping, Axis, Condition, ContentTyping, ElementTyping, Member, Reading, SimpleTyping, Typed, Typings,
};
use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lowering::{Declared, Lowering};
use crate::components::{Components, Value, ValueSpace, Variety};
use crate::model::{Builtin11, Type};
use crate::options::ProcessContents;

/// How the values of a simple type are read.
pub(super) fn simple_typing(space: &ValueSpace<'_>) -> SimpleTyping {
    let typed = match &space.variety {
        Variety::Union(union) => {
            let of_member = |member: &Rc<ValueSpace<'_>>| {
                let parts = simple_typing(member).members.into_iter();
                let takes = strings_of(member);
                parts.map(move |part| Member { takes: takes.clone(), ..part })
            };
            let members = union.members.iter().flat_map(of_member).collect();
            return SimpleTyping { members, whitespace: space.whitespace() };
        }
        _ if space.has_lists() => Typed::List,
        _ if space.is_precision_decimal => Typed::Unknown,
        _ if matches!(space.origin, Type::AnySimple | Type::Builtin11(Builtin11::AnyAtomic)) => Typed::Untyped,
        // The strings of a URI are those of a token.
        _ if space.origin == Type::Builtin(Builtin::AnyUri) => Typed::Atomic(Builtin::AnyUri),
        Variety::Atomic(datatype) => Typed::Atomic(datatype.builtin()),
        Variety::List(..) => Typed::List,
    };
    Reading { typed, whitespace: space.whitespace() }.into()
}

/// The strings of an atomic type, unless they depend on more than the string or on a test.
fn strings_of(space: &ValueSpace<'_>) -> Option<Condition> {
    let datatype = space.datatype().filter(|_| space.assertions.is_empty() && space.xsd11_facets.is_empty())?;
    let builtin = datatype.builtin();
    let is_plain = !builtin.is_qualified()
        && !builtin.is_entity()
        && ![Builtin::Id, Builtin::IdRef, Builtin::IdRefs].contains(&builtin);
    let literal = |value: &Value| if let Value::Atom(atom) = value { Some(Datatype::clone(atom).into()) } else { None };
    let listed = match &space.enumeration {
        Some(listed) => {
            Condition::any(listed.values.iter().map(|entry| literal(&entry.1)).collect::<Option<Vec<_>>>()?)
        }
        None => Condition::TRUE,
    };
    (is_plain && !space.is_precision_decimal).then(|| Condition::all([datatype.clone().into(), listed]))
}

/// That an element says that it is nil.
fn says_nil() -> Condition {
    let is_true = Datatype::value(Builtin::Boolean, "true", &Detached).map_or(Condition::FALSE, Condition::from);
    Condition::has(Axis::Attribute, Condition::all([Condition::named(Name::new(XSI, "nil").into()), is_true]))
}

/// The attributes that an element of the type can have.
pub(super) fn attribute_typings(components: &Components<'_>, kind: Type) -> Vec<AttributeTyping> {
    let schema = components.schema;
    let set = &components.complex(kind).attributes;
    let typing = |name: &Name, kind, default| AttributeTyping {
        names: name.clone().into(),
        value: simple_typing(components.space(kind)),
        default,
    };
    let of_instance = [("nil", Builtin::Boolean), ("type", Builtin::QName)].map(|(local, builtin)| AttributeTyping {
        names: Name::new(XSI, local).into(),
        value: Reading { typed: Typed::Atomic(builtin), whitespace: Whitespace::Collapse }.into(),
        default: None,
    });
    let declared = set.uses.iter().map(|(name, &id)| {
        let declaration = &schema[schema[id].attribute];
        let constraint = schema[id].constraint.as_ref().or(declaration.constraint.as_ref());
        typing(name, declaration.kind, constraint.map(|constraint| constraint.value.text.clone()))
    });
    let mut all = declared.chain(of_instance).collect_vec();
    if let Some((names, mode)) = &set.wildcard {
        let others =
            |known: &[AttributeTyping]| names.minus(&NameSet::union_all(known.iter().map(|one| one.names.clone())));
        let open = others(&all);
        let globals = components.global_attributes().map(|id| &schema[id]);
        // An attribute that only a wildcard lets in gets no default.
        let checked = globals.filter(|global| *mode != ProcessContents::Skip && open.contains(&global.name));
        all.extend(checked.map(|global| typing(&global.name, global.kind, None)));
        if *mode != ProcessContents::Strict {
            all.push(AttributeTyping { names: others(&all), value: Reading::UNTYPED.into(), default: None });
        }
    }
    all
}

/// What the typed value of an element of the type is made of.
pub(super) fn content_typing(components: &Components<'_>, kind: Type) -> ContentTyping {
    let complex = components.complex(kind);
    match complex.space() {
        Some(space) => ContentTyping::Simple(simple_typing(space)),
        None if complex.is_mixed() => ContentTyping::Mixed,
        None => ContentTyping::NoText,
    }
}

impl Declared {
    /// The text that an empty element gets.
    pub(super) fn default<'a>(self, components: &Components<'a>) -> Option<&'a str> {
        Some(&components.schema[self.constrained?].constraint.as_ref()?.value.text)
    }
}

impl Lowering<'_> {
    /// An element of this type under this declaration. Types keep what they share in `known`.
    pub(super) fn element_typing(
        &self,
        kind: Type,
        declared: Declared,
        known: &mut FxHashMap<Type, ElementTyping>,
    ) -> ElementTyping {
        let components = self.components;
        let of_type = known.entry(kind).or_insert_with(|| {
            let model = self.types[&kind].children;
            ElementTyping {
                name: components.schema.type_name(kind),
                is_declared: false,
                attributes: attribute_typings(components, kind).into(),
                content: content_typing(components, kind),
                model,
                children: self.grammar.children(model).into(),
                default: None,
                nil: Condition::FALSE,
            }
        });
        ElementTyping {
            is_declared: kind == declared.kind,
            default: declared.default(components).map(String::from),
            nil: if declared.is_nillable { says_nil() } else { Condition::FALSE },
            ..of_type.clone()
        }
    }

    /// The types that the elements of each rule can have. All rules must have their content.
    pub(super) fn typings(&self, known: &mut FxHashMap<Type, ElementTyping>) -> Typings {
        let mut of_declaration = FxHashMap::<Declared, Vec<_>>::default();
        for &(declared, kind) in &self.instance_types {
            of_declaration.entry(declared).or_default().push(Rc::new(self.element_typing(kind, declared, known)));
        }
        let mut typings = Typings::default();
        for (rule, declared) in &self.declarations {
            let own = typings.entry(*rule).or_default();
            match declared {
                Some(declared) => own.extend(of_declaration.get(declared).into_iter().flatten().cloned()),
                // An element that is skipped has no type, and neither has anything in it.
                None => own.push(Rc::new(ElementTyping {
                    name: None,
                    is_declared: true,
                    attributes: [AttributeTyping {
                        names: NameSet::any(),
                        value: Reading::UNTYPED.into(),
                        default: None,
                    }]
                    .into(),
                    content: ContentTyping::Mixed,
                    model: self.grammar[*rule].content,
                    children: self.grammar.children(self.grammar[*rule].content).into(),
                    default: None,
                    nil: Condition::FALSE,
                })),
            }
        }
        typings
    }
}
