//! Warns of a name in a test that can match nothing, which is nearly always a slip.
//!
//! A path is followed through the types. In `line[@unit]/price`, the step `line` leads from the type of the assertion
//! to the types that such a child can have, and one of those must allow `@unit`, and one `price`. Each type stands
//! for all that derive from it too, since they inherit its assertions and `xsi:type` can name them. Where the types
//! are not known, as after a wildcard or a function, nothing is said. So a warning is always true.

use std::rc::Rc;

use hedgerow_grammar::{Diagnostic, Name, NameSet, OrderedSet, closest};
use hedgerow_xml::{XSI, namespace_in};
use hedgerow_xpath::syntax::{Axis, Expr, NameTest, NodeTest, Operator, QName, Selection, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::components::{Components, Holder, Variety, WrittenTest};
use crate::model::{Builtin11, DerivationMethods, ElementId, Type};

/// What is known of the nodes that an expression gives.
#[derive(Clone)]
enum Nodes {
    /// The element that is tested, which has one of these types.
    Tested(Rc<[Type]>),
    /// Elements below it, each with one of these types.
    Below(Rc<[Type]>),
    /// Those, and all their descendants: what `//` steps from.
    AtAnyDepth(Rc<[Type]>),
    Unknown,
}

/// What an element of one type, or of any that derives from it, can have.
struct Allowed {
    children: Vec<ElementId>,
    /// The names that a wildcard takes as children.
    other_children: NameSet,
    attributes: NameSet,
}

/// Checks the tests of one schema.
pub(super) struct NameCheck<'a, 'c> {
    components: &'c Components<'a>,
    /// The complex types that derive from each type, anonymous ones too.
    derived: FxHashMap<Type, Vec<Type>>,
    allowed: FxHashMap<Type, Rc<Allowed>>,
}

impl<'a, 'c> NameCheck<'a, 'c> {
    pub fn new(components: &'c Components<'a>) -> Self {
        let mut derived = FxHashMap::<_, Vec<_>>::default();
        for kind in components.complex_types().map(Type::Complex) {
            components.schema.lineage(kind).skip(1).for_each(|base| derived.entry(base).or_default().push(kind));
        }
        Self { components, derived, allowed: FxHashMap::default() }
    }

    pub fn warnings(&mut self, holder: Holder, test: WrittenTest<'a>, expr: &Expr) -> Vec<Diagnostic> {
        let context = match holder {
            Holder::Assert(id) => Nodes::Tested([Type::Complex(id)].into()),
            Holder::Alternative(id) => Nodes::Tested(self.types_of(id).collect()),
            Holder::Facet(_) => return Vec::new(),
        };
        let mut walk = Walk { check: self, holder, test, variables: Vec::new(), warnings: Vec::new() };
        walk.expression(expr, &context);
        walk.warnings
    }

    /// The types that the element can be given. The declared one is none of them if an alternative takes all the rest.
    fn types_of(&self, id: ElementId) -> impl Iterator<Item = Type> {
        let schema = self.components.schema;
        let alternatives = &schema[id].alternatives;
        let declared = alternatives.iter().all(|one| one.test.is_some()).then(|| schema.element_type(id));
        alternatives.iter().map(|alternative| alternative.kind).chain(declared)
    }

    fn allowed(&mut self, kind: Type) -> Rc<Allowed> {
        let Self { components, derived, allowed } = self;
        let work_out = || {
            // What derives from a member may stand for a union, so there the lines of derivation do not tell all.
            let is_union = kind.is_simple() && matches!(components.space(kind).variety, Variety::Union(_));
            let kinds = if is_union || kind == Type::Builtin11(Builtin11::AnyAtomic) {
                let all = components.complex_types().map(Type::Complex);
                all.filter(|&other| components.derives(other, kind, DerivationMethods::NONE)).collect()
            } else {
                // `anyType` allows everything by itself.
                derived.get(&kind).filter(|_| kind != Type::Any).cloned().unwrap_or_default()
            };
            let mut children = OrderedSet::default();
            let mut other_children = Vec::new();
            let mut attributes = vec![NameSet::namespace(XSI.into())];
            for kind in [kind].into_iter().chain(kinds) {
                let complex = components.complex(kind);
                let leaves = components.leaves(kind);
                children.extend(leaves.elements);
                other_children.extend(leaves.wildcards.iter().map(|any| any.namespaces.names()));
                other_children.extend(complex.open.iter().map(|open| open.names.clone()));
                attributes.push(complex.attributes.uses.keys().cloned().collect());
                attributes.extend(complex.attributes.wildcard.iter().map(|any| any.0.clone()));
            }
            Rc::new(Allowed {
                children: children.into_iter().collect(),
                other_children: NameSet::union_all(other_children),
                attributes: NameSet::union_all(attributes),
            })
        };
        allowed.entry(kind).or_insert_with(work_out).clone()
    }

    /// The types of the elements and of all their descendants, unless a wildcard leaves that open.
    fn at_any_depth(&mut self, kinds: &[Type]) -> Nodes {
        let mut all: OrderedSet<Type> = kinds.iter().copied().collect();
        for next in 0.. {
            let Some(&kind) = all.get_index(next) else { break };
            let allowed = self.allowed(kind);
            if !allowed.other_children.is_empty() {
                return Nodes::Unknown;
            }
            allowed.children.iter().for_each(|&child| all.extend(self.types_of(child)));
        }
        Nodes::AtAnyDepth(all.into_iter().collect())
    }
}

/// The walk over one test.
struct Walk<'w, 'a, 'c> {
    check: &'w mut NameCheck<'a, 'c>,
    holder: Holder,
    test: WrittenTest<'a>,
    variables: Vec<(QName, Nodes)>,
    warnings: Vec<Diagnostic>,
}

impl Walk<'_, '_, '_> {
    fn expression(&mut self, expr: &Expr, context: &Nodes) -> Nodes {
        match expr {
            Expr::Here => context.clone(),
            Expr::Variable(name) => {
                self.variables.iter().rfind(|bound| bound.0 == *name).map_or(Nodes::Unknown, |bound| bound.1.clone())
            }
            Expr::Path(steps) => steps.iter().fold(context.clone(), |from, step| self.step(step, &from)),
            Expr::Bind(_, name, value, body) => {
                let value = self.expression(value, context);
                self.variables.push((name.clone(), value));
                self.expression(body, context);
                self.variables.pop();
                Nodes::Unknown
            }
            Expr::Binary(left, Operator::Map, right) => {
                let left = self.expression(left, context);
                self.expression(right, &left)
            }
            _ => {
                expr.children().into_iter().for_each(|child| _ = self.expression(child, context));
                Nodes::Unknown
            }
        }
    }

    fn step(&mut self, step: &Step, from: &Nodes) -> Nodes {
        let selected = match &step.selection {
            Selection::Of(primary) => self.expression(primary, from),
            Selection::Along(axis, test) => self.along(*axis, test, from),
            Selection::Document => {
                let message = "a path that starts with `/` always fails here, since a test sees no document";
                self.warn(message.into(), Some("start the path with `.`, for the element that is tested".into()))
            }
        };
        step.predicates.iter().for_each(|predicate| _ = self.expression(predicate, &selected));
        selected
    }

    fn along(&mut self, axis: Axis, test: &NodeTest, from: &Nodes) -> Nodes {
        let (Nodes::Tested(kinds) | Nodes::Below(kinds) | Nodes::AtAnyDepth(kinds)) = from else {
            return Nodes::Unknown;
        };
        let is_tested = matches!(from, Nodes::Tested(_));
        let spelled = || Expr::step(axis, test.clone());
        match (axis, test) {
            (Axis::Attribute, NodeTest::Name(NameTest::Name(name))) => self.attribute(name, kinds, from),
            (Axis::Itself, &NodeTest::ANY_NODE) => from.clone(),
            (Axis::DescendantOrSelf, &NodeTest::ANY_NODE) => self.check.at_any_depth(kinds),
            (Axis::Attribute | Axis::Namespace | Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf, _) => {
                Nodes::Unknown
            }
            _ if matches!(self.holder, Holder::Alternative(_)) && is_tested => self
                .warn(format!("`{}` finds nothing here, since an alternative sees only attributes", spelled()), None),
            (Axis::Child, NodeTest::Name(name)) => self.children(name, kinds, from),
            (Axis::Descendant, NodeTest::Name(_)) => {
                let around = self.check.at_any_depth(kinds);
                self.along(Axis::Child, test, &around)
            }
            (Axis::Child | Axis::Descendant, _) => Nodes::Unknown,
            _ if is_tested => self.warn(
                format!("`{}` finds nothing here, since an assertion sees nothing outside its element", spelled()),
                Some("move the assertion to an element that holds all that it tests".into()),
            ),
            _ => Nodes::Unknown,
        }
    }

    fn expanded(&self, name: &QName, unprefixed: &str) -> Name {
        let bound = (!name.prefix.is_empty()).then(|| namespace_in(&self.test.xpath.scope, &name.prefix)).flatten();
        Name::new(bound.unwrap_or(unprefixed), name.local.as_str())
    }

    fn children(&mut self, test: &NameTest, kinds: &[Type], from: &Nodes) -> Nodes {
        let schema = self.check.components.schema;
        let allowed = kinds.iter().map(|&kind| self.check.allowed(kind)).collect_vec();
        let children = || allowed.iter().flat_map(|allowed| &allowed.children).copied();
        let wanted = match test {
            NameTest::Name(name) => Some(self.expanded(name, self.test.default_namespace)),
            NameTest::Any => None,
            NameTest::Prefix(_) | NameTest::Local(_) => return Nodes::Unknown,
        };
        let takes_it = |names: &NameSet| wanted.as_ref().map_or(!names.is_empty(), |name| names.contains(name));
        if allowed.iter().any(|allowed| takes_it(&allowed.other_children)) {
            return Nodes::Unknown;
        }
        let matching = children().filter(|&id| wanted.as_ref().is_none_or(|name| schema[id].name == *name));
        let found: Rc<[Type]> = matching.flat_map(|id| self.check.types_of(id)).unique().collect();
        match (test, wanted) {
            _ if !found.is_empty() => Nodes::Below(found),
            (NameTest::Name(written), Some(wanted)) => {
                let known = children().map(|id| &schema[id].name).collect_vec();
                let help = match known.iter().find(|name| name.local == wanted.local) {
                    Some(name) if wanted.namespace.is_empty() => Some(format!(
                        "that element is in the namespace {}: give it a prefix here, or set `xpathDefaultNamespace`",
                        name.namespace
                    )),
                    _ => hint(&wanted, &known),
                };
                self.warn(format!("{} can have no child `{written}`", subject(from)), help)
            }
            _ => Nodes::Unknown,
        }
    }

    fn attribute(&mut self, written: &QName, kinds: &[Type], from: &Nodes) -> Nodes {
        let schema = self.check.components.schema;
        let wanted = self.expanded(written, "");
        let is_alternative = matches!(self.holder, Holder::Alternative(_));
        let inherited = schema.inheritable.iter().filter(|_| is_alternative).map(|&id| schema[id].name.clone());
        let own = kinds.iter().map(|&kind| self.check.allowed(kind).attributes.clone());
        let allowed = NameSet::union_all(own.chain([inherited.collect()]));
        if allowed.contains(&wanted) {
            return Nodes::Unknown;
        }
        let help = hint(&wanted, &allowed.listed().collect_vec());
        self.warn(format!("{} can have no attribute `{written}`", subject(from)), help)
    }

    /// Records a warning. Nothing more is known along that path, so one slip gives one warning.
    fn warn(&mut self, message: String, help: Option<String>) -> Nodes {
        self.warnings.push(Diagnostic { help, ..Diagnostic::new(self.test.span(), message) });
        Nodes::Unknown
    }
}

fn subject(from: &Nodes) -> &'static str {
    match from {
        Nodes::Tested(_) => "the element that is tested",
        _ => "an element at that step of the test",
    }
}

/// Points out a known name that differs in its namespace or by a slip.
fn hint(wanted: &Name, known: &[&Name]) -> Option<String> {
    match known.iter().find(|name| name.local == wanted.local) {
        Some(name) if name.namespace.is_empty() => Some(format!("the schema has `{}` in no namespace", name.local)),
        Some(name) => Some(format!("the schema has `{}` in the namespace {}", name.local, name.namespace)),
        None => {
            closest(&wanted.local, known.iter().map(|name| &*name.local)).map(|near| format!("did you mean `{near}`?"))
        }
    }
}
