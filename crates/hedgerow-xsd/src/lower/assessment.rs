//! The tables by which the validator evaluates assertions and alternatives.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Whitespace, tokens};
use hedgerow_grammar::assessment::{
    Assessment, AttributeDeclaration, ContentKind, DefaultValue, ElementDeclaration, ElementType, SimpleType,
    SimpleVariety, Test, TypeAlternative,
};
use hedgerow_grammar::{ExprId, Name, Span};
use hedgerow_xml::XSI;
use hedgerow_xpath::AtomicType;
use hedgerow_xpath::syntax::{Axis, Expr, Selection};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lowering::{Declared, Lowering};
use crate::components::{Compiler, ValueSpace, Variety, WrittenTest};
use crate::model::{
    AttributeId, AttributeUse, Builtin11, DerivationMethods, ElementId, Literal, Meta, Type, UseId, ValueConstraint,
};
use crate::options::ProcessContents;

/// The namespaces of the attribute `message`, which Xerces and Saxon show for an assertion that fails.
const MESSAGE_NAMESPACES: [&str; 2] = ["http://xerces.apache.org", "http://saxon.sf.net/"];

impl<'a> Lowering<'a> {
    /// The alternatives of an element, each with its type, and last the type that is left if no test holds.
    fn alternatives(&self, id: ElementId) -> Vec<(Option<WrittenTest<'a>>, Type, Span)> {
        let schema = self.components.schema;
        let written = schema[id].alternatives.iter();
        let written = written.map(|one| (WrittenTest::of_alternative(one), one.kind, one.meta.span));
        let all = written.chain([(None, schema.element_type(id), schema[id].meta.span)]);
        all.take_while_inclusive(|alternative| alternative.0.is_some()).collect()
    }

    /// The content of an element under any of its alternatives. The validator goes on with the one that is selected.
    pub(super) fn any_alternative(&mut self, id: ElementId, declared: Declared) -> ExprId {
        let kinds = self.alternatives(id).into_iter().map(|alternative| alternative.1);
        let contents = kinds.map(|kind| match kind {
            // Nothing is valid under it, not even an element that is nil.
            Type::Builtin11(Builtin11::Error) => ExprId::NOT_ALLOWED,
            _ => self.declared(Declared { kind, ..declared }),
        });
        let contents = contents.collect_vec();
        let any = self.grammar.choice(contents.iter().copied());
        self.alternative_contents.insert(id, contents);
        any
    }

    /// The tables, if this grammar leaves the tests to the validator and the schema has any.
    pub(super) fn assessment(&mut self) -> Option<Assessment> {
        let components = self.components;
        if !self.leaves_tests_to_validator() || components.evaluated_spans().is_empty() {
            return None;
        }
        let schema = components.schema;
        let rules = self.rules.iter().map(|(&id, &rule)| (id, rule)).sorted().collect_vec();
        let undeclared = self.assessed_wildcards.clone();
        let (tests, types, simple_types, uses) = Default::default();
        let mut tables = Tables { lowering: self, compiler: Compiler::new(), tests, types, simple_types, uses };

        let mut declarations: FxHashMap<_, _> =
            rules.into_iter().map(|(id, rule)| (rule, tables.element(id))).collect();
        for rule in undeclared {
            let declared = tables.element_type(Type::Any);
            let declaration =
                ElementDeclaration { declared, alternatives: Vec::new(), is_nillable: false, default: None };
            declarations.insert(rule, declaration);
        }
        let own_types = components.globals.iter().filter_map(|item| item.as_type());
        let built_in = components.substitutable_builtins(Type::Any, DerivationMethods::NONE);
        let named_types = own_types.chain(built_in).chain([Type::Any]);
        let named_types = named_types.filter_map(|kind| Some((schema.type_name(kind)?, tables.element_type(kind))));
        let named_types = named_types.collect();
        let global_attributes = components.global_attributes();
        let global_attributes = global_attributes.map(|id| (schema[id].name.clone(), tables.attribute(id, None)));
        let mut global_attributes: FxHashMap<_, _> = global_attributes.collect();
        global_attributes.extend(tables.xsi_attributes().map(|attribute| (attribute.name.clone(), attribute)));
        let Compiler { program, value, .. } = tables.compiler;
        Some(Assessment { program, value, declarations, named_types, global_attributes })
    }
}

/// Makes each entry of the tables once.
struct Tables<'l, 'a> {
    lowering: &'l mut Lowering<'a>,
    compiler: Compiler<'a>,
    /// By address, since many types inherit one test.
    tests: FxHashMap<*const Literal, Option<Arc<Test>>>,
    types: FxHashMap<Type, Arc<ElementType>>,
    /// By address, as a space may belong to no type of its own. The components keep each one alive.
    simple_types: FxHashMap<*const ValueSpace<'a>, Arc<SimpleType>>,
    uses: FxHashMap<UseId, Arc<AttributeDeclaration>>,
}

impl<'a> Tables<'_, 'a> {
    /// A test that does not compile has none. Reading has reported it.
    fn test(&mut self, written: WrittenTest<'a>) -> Option<Arc<Test>> {
        let compile = || {
            let (expr, compiled) = self.compiler.compile(written).ok()?;
            let text = tokens(&written.xpath.text).join(" ");
            Some(Arc::new(Test { compiled, expr, text, message: message(written.meta), span: written.meta.span }))
        };
        self.tests.entry(written.xpath).or_insert_with(compile).clone()
    }

    fn element(&mut self, id: ElementId) -> ElementDeclaration {
        let schema = self.lowering.components.schema;
        let contents = self.lowering.alternative_contents.remove(&id).unwrap_or_default();
        let mut alternatives = Vec::new();
        for ((written, kind, span), content) in self.lowering.alternatives(id).into_iter().zip(contents) {
            let test = written.and_then(|written| self.test(written));
            if test.is_some() == written.is_some() {
                alternatives.push(TypeAlternative { test, selected: self.element_type(kind), content, span });
            }
        }
        ElementDeclaration {
            declared: self.element_type(schema.element_type(id)),
            alternatives,
            is_nillable: schema[id].is_nillable,
            default: schema[id].constraint.as_ref().map(default_value),
        }
    }

    fn element_type(&mut self, kind: Type) -> Arc<ElementType> {
        if let Some(known) = self.types.get(&kind) {
            return known.clone();
        }
        let complex = self.lowering.components.complex(kind);
        let content = match complex.space() {
            Some(space) => ContentKind::Simple(self.simple_type(space)),
            None if complex.is_mixed() => ContentKind::Mixed,
            None if complex.parts().is_empty() && complex.open.is_none() => ContentKind::Empty,
            None => ContentKind::Elements,
        };
        let assertions = complex.assertions.iter().filter_map(|one| self.test(WrittenTest::of_assertion(one)));
        let assertions = assertions.collect_vec();
        let made = ElementType {
            content,
            attributes: complex.attributes.uses.values().map(|&id| self.attribute_use(id)).collect(),
            looks_up_attributes: complex.attributes.wildcard.as_ref().is_some_and(|any| any.1 != ProcessContents::Skip),
            required_xsi: complex.attributes.required_xsi.clone(),
            tests_content: assertions.iter().any(|test| can_see_content(&test.expr)),
            assertions,
        };
        self.types.entry(kind).or_insert(Arc::new(made)).clone()
    }

    fn attribute_use(&mut self, id: UseId) -> Arc<AttributeDeclaration> {
        if !self.uses.contains_key(&id) {
            let usage = &self.lowering.components.schema[id];
            let made = self.attribute(usage.attribute, Some(usage));
            self.uses.insert(id, Arc::new(made));
        }
        self.uses[&id].clone()
    }

    /// An attribute as a use has it, or with none, as a wildcard does.
    fn attribute(&mut self, id: AttributeId, usage: Option<&AttributeUse>) -> AttributeDeclaration {
        let components = self.lowering.components;
        let declaration = &components.schema[id];
        let constraint = usage.and_then(|usage| usage.constraint.as_ref().or(declaration.constraint.as_ref()));
        AttributeDeclaration {
            name: declaration.name.clone(),
            values: self.simple_type(components.space(declaration.kind)),
            default: constraint.map(default_value),
            is_inheritable: usage.and_then(|usage| usage.is_inheritable).unwrap_or(declaration.is_inheritable),
        }
    }

    /// The declarations that every schema has (XSD 1.1 part 1, section 3.2.7).
    fn xsi_attributes(&mut self) -> [AttributeDeclaration; 4] {
        let components = self.lowering.components;
        let [name, boolean, uri] = [Builtin::QName, Builtin::Boolean, Builtin::AnyUri]
            .map(|builtin| self.simple_type(components.space(Type::Builtin(builtin))));
        let uris = SimpleType { variety: SimpleVariety::List(uri.clone()), assertions: Vec::new(), is_tested: false };
        [("type", name), ("nil", boolean), ("schemaLocation", Arc::new(uris)), ("noNamespaceSchemaLocation", uri)].map(
            |(local, values)| AttributeDeclaration {
                name: Name::new(XSI, local),
                values,
                default: None,
                is_inheritable: false,
            },
        )
    }

    fn simple_type(&mut self, space: &Rc<ValueSpace<'a>>) -> Arc<SimpleType> {
        if let Some(known) = self.simple_types.get(&Rc::as_ptr(space)) {
            return known.clone();
        }
        let variety = match (&space.variety, space.datatype().and_then(|datatype| datatype.builtin().item())) {
            (Variety::Atomic(_), None) => SimpleVariety::Atomic(atomic_type(space.origin), space.whitespace()),
            (Variety::Atomic(_), Some(item)) => {
                SimpleVariety::List(self.simple_type(self.lowering.components.space(Type::Builtin(item))))
            }
            (Variety::List(item, ..), _) => SimpleVariety::List(self.simple_type(item)),
            (Variety::Union(union), _) => {
                let members = union.members.iter().map(|member| {
                    let values = self.lowering.simple(member);
                    (self.lowering.strings(values), self.simple_type(member))
                });
                SimpleVariety::Union(members.collect())
            }
        };
        let assertions = space.assertions.iter().filter_map(|facet| self.test(WrittenTest::of_facet(facet)));
        let assertions = assertions.collect_vec();
        let has_tested_part = match &variety {
            SimpleVariety::Atomic(..) => false,
            SimpleVariety::List(item) => item.is_tested,
            SimpleVariety::Union(members) => members.iter().any(|member| member.1.is_tested),
        };
        let made = SimpleType { is_tested: has_tested_part || !assertions.is_empty(), variety, assertions };
        self.simple_types.entry(Rc::as_ptr(space)).or_insert(Arc::new(made)).clone()
    }
}

fn default_value(constraint: &ValueConstraint) -> DefaultValue {
    DefaultValue { text: constraint.value.text.clone(), scope: constraint.value.scope.clone() }
}

/// The type that XPath gives the values of a built-in one.
fn atomic_type(kind: Type) -> AtomicType {
    match kind {
        Type::Builtin(builtin) => AtomicType::Xsd(builtin),
        Type::Builtin11(Builtin11::DateTimeStamp) => AtomicType::DateTimeStamp,
        Type::Builtin11(Builtin11::DayTimeDuration) => AtomicType::DayTimeDuration,
        Type::Builtin11(Builtin11::YearMonthDuration) => AtomicType::YearMonthDuration,
        Type::Builtin11(Builtin11::PrecisionDecimal) => AtomicType::Xsd(Builtin::Double),
        _ => AtomicType::Untyped,
    }
}

/// What the author of an assertion says of it, on one line.
fn message(meta: &Meta) -> Option<String> {
    let attributes = meta.foreign.iter().filter(|one| MESSAGE_NAMESPACES.iter().any(|own| one.name.is(own, "message")));
    let documentation = meta.notes().filter(|note| *note.name.local == *"documentation").map(|note| note.text());
    let texts = attributes.map(|attribute| attribute.value.to_string()).chain(documentation);
    texts.map(|text| Whitespace::Collapse.apply(&text).into_owned()).find(|text| !text.is_empty())
}

/// Whether a test may depend on more of its element than the attributes. If none does, the content need not be kept.
fn can_see_content(expr: &Expr) -> bool {
    match expr {
        Expr::Here => true,
        Expr::Variable(name) => name.local == "value",
        Expr::Call(name, arguments) => {
            // Without an argument, most functions look at the context item.
            let is_constant = matches!(&*name.local, "true" | "false") || name.local.starts_with("current-");
            let leaves_its_node = matches!(&*name.local, "root" | "id" | "idref" | "element-with-id");
            (arguments.is_empty() && !is_constant) || leaves_its_node || arguments.iter().any(can_see_content)
        }
        Expr::Path(steps) => steps.iter().enumerate().any(|(at, step)| {
            let selects_content = match &step.selection {
                Selection::Along(axis, _) => *axis != Axis::Attribute,
                Selection::Of(Expr::Here) => !steps.get(at + 1).is_some_and(|next| is_attribute(&next.selection)),
                Selection::Of(primary) => can_see_content(primary),
                Selection::Document => true,
            };
            selects_content || step.predicates.iter().any(can_see_content)
        }),
        _ => expr.children().into_iter().any(can_see_content),
    }
}

fn is_attribute(selection: &Selection) -> bool {
    matches!(selection, Selection::Along(Axis::Attribute, _))
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn a_test_of_attributes_needs_no_content() {
        for text in ["@min le ./@max", "count(@*) = 1 or true()", "every $a in @* satisfies $a lt current-date()"] {
            assert!(!can_see_content(&parse(text).unwrap()), "{text}");
        }
        for text in ["a", "@a = .", "@a/..", "string-length() = @n", "$value = @a", "root(@a) = ''", ".[b]/@a"] {
            assert!(can_see_content(&parse(text).unwrap()), "{text}");
        }
    }
}
