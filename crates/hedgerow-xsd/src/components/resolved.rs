//! Works out every type of a schema once, bases first.

use std::rc::Rc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Diagnostic, Occurs, OrderedSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::complex::{AttributeSet, Complex, ContentType, Join, Open, says_nothing};
use super::facets::restrict;
use super::value_space::{ValueSpace, Variety};
use crate::findings::{Findings, Read};
use crate::model::{
    AttributeGroupId, AttributeId, AttributeItem, Attributes, Builtin11, ComplexId, Content, DerivationMethods,
    ElementId, Item, KeyCategory, KeyId, Link, Schema, SimpleBody, SimpleId, Type, Usage,
};

pub(crate) struct Components<'a> {
    pub schema: &'a Schema,
    /// Every component, local ones too.
    pub all: Vec<Item>,
    /// The global ones that a name can mean, which leaves out those that are redefined.
    pub globals: Vec<Item>,
    spaces: FxHashMap<Type, Rc<ValueSpace<'a>>>,
    complexes: FxHashMap<Type, Rc<Complex<'a>>>,
    attribute_groups: FxHashMap<AttributeGroupId, Rc<AttributeSet>>,
    /// The named types that derive from each type, with the methods on the path.
    pub(super) derived: FxHashMap<Type, Vec<(Type, DerivationMethods)>>,
    pub(super) substitutes: FxHashMap<ElementId, Vec<ElementId>>,
}

impl<'a> Components<'a> {
    /// The components of a schema that has been checked before.
    pub fn of(schema: &'a Schema) -> Read<Self> {
        Self::new(schema, &mut Findings::default())
    }

    /// Fails if the meaning of the schema is unclear. Lesser flaws of facets go to `findings`.
    pub fn new(schema: &'a Schema, findings: &mut Findings) -> Read<Self> {
        let mut globals = schema.globals().into_iter().map(|global| global.1).collect_vec();
        let all: OrderedSet<Item> = globals.iter().flat_map(|&item| schema.inside(item).declared).collect();
        let all = all.into_iter().collect_vec();
        // All that follows recurses along derivations and groups.
        super::cycles::check(schema, &all)?;
        let links = schema.live_documents().into_iter().flat_map(|id| &schema[id].links);
        let replaced: FxHashSet<Item> = links.flat_map(Link::redefinitions).map(|pair| pair.1).collect();
        globals.retain(|item| !replaced.contains(item));
        let mut components = Self {
            schema,
            all: all.clone(),
            globals: globals.clone(),
            spaces: FxHashMap::default(),
            complexes: FxHashMap::from_iter([(Type::Any, Rc::new(Complex::any()))]),
            attribute_groups: FxHashMap::default(),
            derived: FxHashMap::default(),
            substitutes: FxHashMap::default(),
        };
        components.add_space(ValueSpace::builtin(Type::AnySimple, Builtin::String));
        for &builtin in Builtin::ALL {
            // XSD 1.1 takes any string for a URI.
            let values = if builtin == Builtin::AnyUri && schema.is_xsd11() { Builtin::Token } else { builtin };
            components.add_space(ValueSpace::builtin(Type::Builtin(builtin), values));
        }
        Builtin11::ALL
            .iter()
            .filter(|_| schema.is_xsd11())
            .for_each(|builtin11| components.add_space(ValueSpace::builtin11(builtin11.0)));
        for item in all {
            match item {
                Item::Simple(id) => components.resolve(Type::Simple(id), findings)?,
                Item::Complex(id) => components.resolve(Type::Complex(id), findings)?,
                Item::AttributeGroup(id) => _ = components.resolve_group(id),
                _ => {}
            }
        }
        globals.into_iter().for_each(|item| components.index(item));
        Ok(components)
    }

    /// Enters a global component in the tables of what may stand for what.
    fn index(&mut self, item: Item) {
        if let Item::Element(id) = item {
            self.schema[id].heads.iter().copied().for_each(|head| self.substitutes.entry(head).or_default().push(id));
        } else if let Some(kind) = item.as_type() {
            let mut methods = DerivationMethods::NONE;
            for (base, method) in self.schema.lineage(kind).filter_map(|step| self.schema.base(step)) {
                methods = methods | method;
                self.derived.entry(base).or_default().push((kind, methods));
            }
        }
    }

    /// The values of a simple type.
    pub fn space(&self, kind: Type) -> &Rc<ValueSpace<'a>> {
        self.spaces.get(&kind).unwrap_or_else(|| &self.spaces[&Type::AnySimple])
    }

    /// Any type, as an element has it.
    pub fn complex(&self, kind: Type) -> &Complex<'a> {
        self.complexes.get(&kind).unwrap_or_else(|| &self.complexes[&Type::Any])
    }

    pub fn attribute_group(&self, id: AttributeGroupId) -> &AttributeSet {
        self.attribute_groups.get(&id).map_or(&self.complex(Type::AnySimple).own, |set| set)
    }

    pub fn global_elements(&self) -> impl Iterator<Item = ElementId> {
        self.globals.iter().filter_map(|item| item.as_element())
    }

    pub fn global_attributes(&self) -> impl Iterator<Item = AttributeId> {
        self.globals.iter().filter_map(|item| if let Item::Attribute(id) = item { Some(*id) } else { None })
    }

    pub fn elements(&self) -> impl Iterator<Item = ElementId> {
        self.all.iter().filter_map(|item| item.as_element())
    }

    pub fn keys(&self) -> impl Iterator<Item = KeyId> {
        self.all.iter().filter_map(|item| if let Item::Key(id) = item { Some(*id) } else { None })
    }

    pub fn has_id_references(&self) -> bool {
        let schema = self.schema;
        let mut kinds = self.all.iter().filter_map(|item| match *item {
            Item::Element(id) => Some(schema.element_type(id)),
            Item::Attribute(id) => Some(schema[id].kind),
            other => other.as_type(),
        });
        kinds.any(|kind| schema.rests_on(kind, |builtin| matches!(builtin, Builtin::IdRef | Builtin::IdRefs)))
    }

    /// Whether one part of a document can refer to another.
    pub fn has_references(&self) -> bool {
        self.has_id_references() || self.keys().any(|id| matches!(self.schema[id].role, KeyCategory::Reference(_)))
    }

    pub fn complex_types(&self) -> impl Iterator<Item = ComplexId> {
        self.all.iter().filter_map(|item| if let Item::Complex(id) = item { Some(*id) } else { None })
    }

    fn add_space(&mut self, space: ValueSpace<'a>) {
        let space = Rc::new(space);
        self.complexes.insert(space.kind, Rc::new(Complex::simple(space.clone())));
        self.spaces.insert(space.kind, space);
    }

    /// Works out a type, after those that it is made from.
    fn resolve(&mut self, kind: Type, findings: &mut Findings) -> Read<()> {
        match kind {
            _ if self.complexes.contains_key(&kind) => {}
            Type::Simple(id) => {
                let space = self.simple(id, findings)?;
                self.add_space(ValueSpace { definition: Some(id), ..space });
            }
            Type::Complex(id) => {
                self.resolve(self.schema[id].base().0, findings)?;
                let content = self.content(id, findings)?;
                let own = self.attribute_set(&self.schema[id].attributes);
                let attributes = self.with_inherited(id, &own);
                let inherited = &self.complex(self.schema[id].base().0).assertions;
                let assertions = inherited.iter().copied().chain(&self.schema[id].assertions).collect();
                self.complexes
                    .insert(kind, Rc::new(Complex { own, attributes, content, open: self.open(id), assertions }));
            }
            _ => {}
        }
        Ok(())
    }

    /// An extension keeps the open content of its base, and adds its own.
    fn open(&self, id: ComplexId) -> Option<Open> {
        let (base, method) = self.schema[id].base();
        let inherited = self.complex(base).open.clone().filter(|_| method == DerivationMethods::EXTENSION);
        let own = self.schema[id].open_content.as_ref();
        let Some((own, (_, wildcard))) = own.and_then(|own| Some((own, own.wildcard.as_ref()?))) else {
            return inherited;
        };
        Some(Open {
            is_suffix: own.is_suffix,
            excludes_siblings: wildcard.namespaces.excludes_siblings()
                && inherited.as_ref().is_none_or(|open| open.excludes_siblings),
            names: wildcard.namespaces.names().union(&inherited.map(|open| open.names).unwrap_or_default()),
            mode: wildcard.mode,
        })
    }

    fn simple(&mut self, id: SimpleId, findings: &mut Findings) -> Read<ValueSpace<'a>> {
        let written = &self.schema[id];
        let kind = Type::Simple(id);
        written.body.types().iter().try_for_each(|&part| self.resolve(part, findings))?;
        match &written.body {
            SimpleBody::Restriction(base, facets) => {
                restrict(self.space(*base), kind, facets, self.schema.is_xsd11(), findings)
            }
            SimpleBody::List(item) if self.space(*item).has_lists() => {
                Err(Diagnostic::new(written.step.span, "the items of a list cannot be lists"))
            }
            SimpleBody::List(item) => Ok(ValueSpace::new(
                kind,
                Variety::List(self.space(*item).clone(), Occurs::STAR, Box::new(Builtin::Token.into())),
            )),
            SimpleBody::Union(members) => {
                let spaces = members.iter().map(|&member| self.space(member));
                Ok(ValueSpace::union(
                    kind,
                    spaces.map(|space| if self.schema.is_xsd11() { space } else { space.unrestricted() }).cloned(),
                ))
            }
        }
    }

    /// The content type of a complex type (XSD 1.0 part 1, section 3.4.2). Its base has been resolved.
    fn content(&mut self, id: ComplexId, findings: &mut Findings) -> Read<ContentType<'a>> {
        let written = &self.schema[id];
        let (base_type, method) = written.base();
        let step = written.derivation.as_ref().map_or(written.meta.span, |derivation| derivation.step.span);
        let wrong =
            |what: &str| Diagnostic::new(step, format!("the base, {}, {what}", self.schema.describe(base_type)));
        let base = self.complexes[&base_type].clone();
        let is_extension = method == DerivationMethods::EXTENSION;
        let (start, facets) = match &written.content {
            Content::Simple(start, facets) => (start.map(Type::Simple), facets),
            Content::Elements(particle) => {
                let own = particle.iter().filter(|particle| !says_nothing(particle)).collect_vec();
                return match &base.content {
                    _ if base_type.is_simple() => {
                        Err(wrong("is a simple type").help("write `simpleContent` for `complexContent`"))
                    }
                    ContentType::Simple(_) if is_extension && own.is_empty() && !written.is_mixed => {
                        Ok(base.content.clone())
                    }
                    ContentType::Simple(_) => Err(wrong("has simple content, from which elements cannot derive")),
                    ContentType::Elements { is_mixed, parts } if is_extension => Ok(ContentType::Elements {
                        is_mixed: written.is_mixed || *is_mixed,
                        parts: [&parts[..], &own].concat(),
                    }),
                    _ => Ok(ContentType::Elements { is_mixed: written.is_mixed, parts: own }),
                };
            }
        };
        // Simple content starts from that of the base, or from a `simpleType` of its own.
        let start = match (base.space(), start) {
            (Some(_), _) if is_extension => return Ok(base.content.clone()),
            (Some(_), _) if base_type.is_simple() => {
                return Err(wrong("is a simple type, which a complex one can only extend")
                    .help("restrict it in a `simpleType` of its own, and extend that"));
            }
            (Some(space), None) => space.clone(),
            (space, Some(start)) if space.is_some() || base.is_mixed() => {
                self.resolve(start, findings)?;
                self.space(start).clone()
            }
            _ if base.is_mixed() && !is_extension => {
                return Err(wrong("has no simple content, so this needs a `simpleType` inside it"));
            }
            _ => return Err(wrong("has no simple content").help("write `complexContent` for `simpleContent`")),
        };
        Ok(ContentType::Simple(if facets.is_empty() {
            start
        } else {
            Rc::new(restrict(&start, Type::Complex(id), facets, self.schema.is_xsd11(), findings)?)
        }))
    }

    fn resolve_group(&mut self, id: AttributeGroupId) -> Rc<AttributeSet> {
        if !self.attribute_groups.contains_key(&id) {
            let set = self.attribute_set(&self.schema[id].attributes);
            self.attribute_groups.insert(id, Rc::new(set));
        }
        self.attribute_groups[&id].clone()
    }

    /// The attributes of a type or a group, with those of its groups. Their wildcards intersect.
    fn attribute_set(&mut self, written: &Attributes) -> AttributeSet {
        let schema = self.schema;
        let mut set = written.wildcard.as_ref().map(|own| AttributeSet::with_wildcard(&own.1)).unwrap_or_default();
        set.require_xsi(&written.required_xsi);
        for item in &written.items {
            match *item {
                AttributeItem::Use(id) if schema[id].usage == Usage::Prohibited => {}
                AttributeItem::Use(id) => set.add(&schema[schema[id].attribute].name, id),
                AttributeItem::Group(_, id) => {
                    let group = self.resolve_group(id);
                    group.uses.iter().for_each(|(name, &id)| set.add(name, id));
                    set.require_xsi(&group.required_xsi);
                    set.join_wildcard(&group, Join::Intersection);
                }
            }
        }
        set
    }

    /// Where a type and its base have one name, the type's own counts.
    fn with_inherited(&self, id: ComplexId, own: &AttributeSet) -> AttributeSet {
        let schema = self.schema;
        let (base, method) = schema[id].base();
        let base = &self.complex(base).attributes;
        let mut all = AttributeSet { uses: base.uses.clone(), ..own.clone() };
        if method == DerivationMethods::EXTENSION {
            all.join_wildcard(base, Join::Union);
        } else {
            for prohibited in schema[id].attributes.uses().filter(|&id| schema[id].usage == Usage::Prohibited) {
                all.uses.shift_remove(&schema[schema[prohibited].attribute].name);
            }
        }
        all.require_xsi(&base.required_xsi);
        all.uses.extend(own.uses.clone());
        all
    }
}
