//! Rewrites the test of an assertion for a document that has not been validated.
//!
//! Wherever XPath takes the value of a node, the node's type has made that value, and validation has filled in the
//! defaults. So each such place gets a cast, and each default is spelled out:
//!
//! ```text
//! @from lt @to          xs:int(@from) lt xs:int(@to)
//! sum(line/@n) = 1      sum(line/xs:int((@n, '0')[1])) = 1
//! exists(line/@n)       exists(line)
//! ```

use hedgerow_datatypes::{Builtin, Whitespace};
use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{all, any, compare, filtered, first, not, path, text, then};
use hedgerow_format::rules::focus::{refocus, uses_focus, visit_all, visit_sharing};
use hedgerow_format::rules::names::{XSD, expanded, test_for};
use hedgerow_grammar::{Name, OrderedSet};
use hedgerow_xml::{XSI, namespace_in};
use hedgerow_xpath::syntax::{
    Axis, Binder, Comparison, Expr, NameTest, NodeTest, Operator, QName, Selection, Step, parse,
};
use itertools::Itertools;

use super::nodes::{Nodes, Sort};
use super::values::Reading;
use crate::model::{Builtin11, Literal, Type};
use crate::rules::structure::Structure;

/// The functions that look only at how many items there are.
const COUNTING: [&str; 5] = ["count", "exists", "empty", "not", "boolean"];
/// Those that take a node for its name.
const NAMING: [&str; 4] = ["name", "local-name", "namespace-uri", "node-name"];
/// Those that return some of the items of their first argument.
const PASSING: [&str; 7] =
    ["reverse", "subsequence", "remove", "unordered", "zero-or-one", "one-or-more", "exactly-one"];
/// Those whose result depends on types, or on what lies outside the element.
const REFUSED: &str = "deep-equal insert-before nilled root id idref element-with-id lang base-uri document-uri doc \
                       doc-available collection static-base-uri resolve-uri trace";

/// The test as a tree, with its prefixes expanded and its default namespace filled in.
pub(super) fn parsed(xpath: &Literal, default_namespace: &str) -> Result<Expr, Reason> {
    let written = parse(&xpath.text).map_err(|_| "it is not XPath")?;
    let mut expr = expanded(&written, |prefix| namespace_in(&xpath.scope, prefix))?;
    visit_all(&mut expr, &mut |part| match part {
        Expr::Path(steps) => {
            for step in steps {
                if let Selection::Along(axis, NodeTest::Name(NameTest::Name(name))) = &mut step.selection
                    && *axis != Axis::Attribute
                    && name.prefix.is_empty()
                {
                    name.prefix = default_namespace.into();
                }
            }
        }
        Expr::Cast(_, target) | Expr::Castable(_, target) if target.name.prefix.is_empty() => {
            target.name.prefix = default_namespace.into();
        }
        _ => {}
    });
    Ok(expr)
}

/// `@xsi:type` or `@xsi:nil`.
pub(super) fn instance_attribute(local: &str) -> Expr {
    Expr::step(Axis::Attribute, test_for(&Name::new(XSI, local)))
}

/// The test that the element in focus is nil.
pub(super) fn is_nil() -> Expr {
    let value = Expr::call("normalize-space", [instance_attribute("nil")]);
    any(["true", "1"].map(|word| compare(value.clone(), Comparison::Equal, text(word))))
}

/// What is used of the items of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// Only how many nodes there are.
    Number,
    Items,
    Values,
    /// The text of at most one node.
    Text,
}

/// An expression, and its nodes unless it gives atomic values.
type Typed = (Expr, Option<Nodes>);

pub(super) struct Untyper<'a> {
    structure: &'a Structure<'a>,
    kind: Type,
    variables: Vec<(QName, Option<Nodes>)>,
    /// What `$value` stands for, and whether that is the content of the element.
    value: Result<(Expr, bool), Reason>,
    /// Tests of the element, under each of which the rewritten test might not say what the assertion does.
    pub escapes: OrderedSet<Expr>,
}

const VALUE: &str = "value";

impl<'a> Untyper<'a> {
    pub fn of_element(structure: &'a Structure<'a>, kind: Type) -> Self {
        let own = |space| Ok((Reading::of(structure.schema, space)?.of_one(Expr::Variable(VALUE.into())), true));
        let value = structure
            .components
            .complex(kind)
            .space()
            .map_or(Ok((Expr::Sequence(Vec::new()), false)), |space| own(space));
        Self { structure, kind, variables: Vec::new(), value, escapes: OrderedSet::default() }
    }

    /// The test of an `assert`.
    pub fn test(&mut self, test: &Expr) -> Result<Expr, Reason> {
        let mut test = self.used(test, Some(&Nodes::top(self.kind)), Use::Number)?.0;
        // To an assertion its element is alone, and to a rule it may be one of many.
        visit_sharing(&mut test, &mut |part| {
            if part.arguments("position").or(part.arguments("last")).is_some() {
                *part = Expr::Number("1".into());
            }
        });
        Ok(bound(test, Expr::Here))
    }

    /// The test of a facet. `value` is its `$value`, as seen from the element, and may be that of the content.
    pub fn test_of_value(&mut self, test: &Expr, value: Expr, is_content: bool) -> Result<Expr, Reason> {
        if uses_focus(test) {
            return Err("it uses `.`, which a facet does not have".into());
        } else if is_content {
            self.escape_missing_content();
        }
        self.value = Ok((Expr::Variable(VALUE.into()), false));
        Ok(bound(self.used(test, None, Use::Number)?.0, value))
    }

    /// The content of an element that is nil, or that has its default, is not in the document.
    fn escape_missing_content(&mut self) {
        for element in self.structure.users(self.kind).map(|id| &self.structure.schema[id]) {
            self.escapes.extend(element.is_nillable.then(is_nil));
            self.escapes.extend(element.constraint.is_some().then(is_empty));
        }
    }

    fn used(&mut self, expr: &Expr, focus: Option<&Nodes>, usage: Use) -> Result<Typed, Reason> {
        let atomic = |expr| Ok((expr, None));
        let mut each = |parts: &[Expr], usage| {
            parts.iter().map(|part| self.used(part, focus, usage)).collect::<Result<Vec<_>, _>>()
        };
        let bare = |parts: Vec<Typed>| parts.into_iter().map(|part| part.0).collect_vec();
        // Values are read where their nodes are selected, since each part may have another type.
        let inner = if usage == Use::Values { usage } else { Use::Items };
        let (expr, nodes) = match expr {
            Expr::Text(_) | Expr::Number(_) => return atomic(expr.clone()),
            Expr::Here => (Expr::Here, focus.cloned()),
            Expr::Variable(name) => match self.variables.iter().rfind(|own| own.0 == *name) {
                Some((_, nodes)) => (expr.clone(), nodes.clone()),
                None => {
                    let (value, is_content) = self.value.clone()?;
                    is_content.then(|| self.escape_missing_content());
                    return atomic(value);
                }
            },
            Expr::And(parts) => return atomic(Expr::And(bare(each(parts, Use::Number)?))),
            Expr::Or(parts) => return atomic(Expr::Or(bare(each(parts, Use::Number)?))),
            Expr::Union(parts) => joined(each(parts, Use::Items)?, Expr::Union)?,
            Expr::Sequence(parts) => joined(each(parts, inner)?, Expr::Sequence)?,
            Expr::If(parts) => {
                let test = bare(each(&parts[..1], Use::Number)?).remove(0);
                let join = |mut branches: Vec<Expr>| Expr::If(Box::new([test, branches.remove(0), branches.remove(0)]));
                let branches = each(&parts[1..], if usage == Use::Text { Use::Items } else { usage })?;
                if usage == Use::Number {
                    return atomic(join(bare(branches)));
                }
                joined(branches, join)?
            }
            Expr::Bind(binder, name, items, body) => {
                let (items, nodes) = self.used(items, focus, Use::Items)?;
                if *name == QName::from(VALUE) {
                    return Err("it hides `$value`".into());
                }
                self.variables.push((name.clone(), nodes.map(|nodes| Nodes { is_single: true, ..nodes })));
                let body = self.used(body, focus, if *binder == Binder::For { inner } else { Use::Number });
                self.variables.pop();
                let (body, nodes) = body?;
                let nodes = nodes.filter(|_| *binder == Binder::For).map(|nodes| nodes.union(Nodes::default()));
                (Expr::Bind(*binder, name.clone(), Box::new(items), Box::new(body)), nodes)
            }
            Expr::Binary(left, operator @ (Operator::Intersect | Operator::Except), right) => {
                let sides = each(&[(**left).clone(), (**right).clone()], Use::Items)?;
                joined(sides, |mut sides| Expr::binary(sides.remove(0), *operator, sides.remove(0)))?
            }
            Expr::Path(steps) => return self.path(steps, focus, usage),
            Expr::Call(name, arguments)
                if name.prefix.is_empty() && PASSING.contains(&&*name.local) && !arguments.is_empty() =>
            {
                let mut all = each(&arguments[..1], inner)?;
                let nodes = all[0].1.clone();
                all.extend(each(&arguments[1..], Use::Values)?);
                (Expr::Call(name.clone(), bare(all)), nodes)
            }
            other => return atomic(self.atomic(other, focus)?),
        };
        self.read(expr, nodes, usage)
    }

    /// An expression that gives atomic values, whatever its parts do.
    fn atomic(&mut self, expr: &Expr, focus: Option<&Nodes>) -> Result<Expr, Reason> {
        let is_builtin = |name: &QName| {
            let of_xpath = ["dayTimeDuration", "yearMonthDuration", "untypedAtomic"].contains(&&*name.local);
            name.prefix == XSD && (of_xpath || Builtin::named(&name.local).is_some_and(|own| !own.is_qualified()))
        };
        let usage = match expr {
            Expr::Call(name, _) if name.prefix.is_empty() => match &*name.local {
                function if REFUSED.split(' ').contains(&function) => return Err(format!("it calls `{function}()`")),
                function if COUNTING.contains(&function) => Use::Number,
                function if NAMING.contains(&function) => Use::Items,
                "string" => Use::Text,
                _ => Use::Values,
            },
            Expr::Call(name, _) if !is_builtin(name) => return Err(format!("it casts to `{}`", name.local)),
            Expr::Cast(_, target) | Expr::Castable(_, target) if !is_builtin(&target.name) => {
                return Err(format!("it casts to `{}`", target.name.local));
            }
            Expr::Binary(_, Operator::Is | Operator::Precedes | Operator::Follows, _) => Use::Items,
            // The value of a node or of `$value` gets a more general type than it had.
            Expr::InstanceOf(..) | Expr::TreatAs(..) => return Err("it asks for the type of a value".into()),
            _ => Use::Values,
        };
        let mut result = expr.clone();
        for part in result.children_mut() {
            *part = self.used(part, focus, usage)?.0;
        }
        Ok(result)
    }

    fn path(&mut self, written: &[Step], focus: Option<&Nodes>, usage: Use) -> Result<Typed, Reason> {
        let mut steps = Vec::new();
        let mut nodes = focus.cloned();
        for (index, step) in written.iter().enumerate() {
            let is_single = index == 0 || nodes.as_ref().is_some_and(|nodes| nodes.is_single);
            // Each step is evaluated for one node at a time.
            let each = nodes.take().map(|nodes| Nodes { is_single: true, ..nodes });
            let selection = match &step.selection {
                Selection::Document => return Err("it has a `/`, which an assertion cannot follow".into()),
                Selection::Of(primary) => {
                    let (primary, found) = self.used(primary, each.as_ref(), Use::Items)?;
                    nodes = found;
                    Selection::Of(primary)
                }
                Selection::Along(axis, test) => {
                    let from = each.ok_or("it takes a step from a value")?;
                    let found = from.along(self.structure, *axis, test)?;
                    if from.is_top()
                        && matches!(
                            axis,
                            Axis::Parent | Axis::Ancestor | Axis::FollowingSibling | Axis::PrecedingSibling
                        )
                    {
                        return Ok((Expr::Sequence(Vec::new()), None));
                    } else if found.default.is_some() {
                        let is_plain = index + 1 == written.len() && step.predicates.is_empty();
                        let found = Some(found).filter(|_| is_plain).ok_or(SEES_DEFAULT)?;
                        return self.defaulted(path(steps), Expr::Path(vec![step.clone()]), &found, usage);
                    } else if found.sorts.contains(&Sort::Text) {
                        // Comments do not divide the text that an assertion sees.
                        self.escapes.insert(parse(".//comment() | .//processing-instruction()").expect("it is XPath"));
                        self.read_text_of(&from)?;
                        let schema = self.structure.schema;
                        if from
                            .sorts
                            .iter()
                            .any(|sort| matches!(sort, Sort::Element(id, _) if schema[*id].constraint.is_some()))
                        {
                            return Err(SEES_DEFAULT.into());
                        }
                    }
                    nodes = Some(found);
                    step.selection.clone()
                }
            };
            let each = nodes.clone().map(|nodes| Nodes { is_single: true, ..nodes });
            let predicates =
                step.predicates.iter().map(|own| Ok::<_, Reason>(self.used(own, each.as_ref(), Use::Number)?.0));
            steps.push(Step { selection, predicates: predicates.try_collect()? });
            let has_position =
                step.predicates.iter().any(|own| matches!(own, Expr::Number(_)) || own.arguments("last").is_some());
            nodes.iter_mut().for_each(|nodes| nodes.is_single = is_single && (nodes.is_single || has_position));
        }
        self.read(path(steps), nodes, usage)
    }

    /// An attribute that each of the `owners` has, if only by default.
    fn defaulted(&mut self, owners: Expr, attribute: Expr, nodes: &Nodes, usage: Use) -> Result<Typed, Reason> {
        let default = text(nodes.default.as_deref().unwrap_or_default());
        let written = first(Expr::Sequence(vec![attribute, default]));
        let value = match (usage, nodes.reading(self.structure)) {
            (Use::Number, _) => return Ok((owners, None)),
            (Use::Items, _) => return Err(SEES_DEFAULT.into()),
            (Use::Values, Ok(Reading::Untyped)) => Reading::Atomic("untypedAtomic").of_one(written),
            (Use::Values, reading) => reading?.of_one(written),
            (Use::Text, reading) => normalized(written, &reading?),
        };
        Ok((then(owners, value), None))
    }

    /// Fails if the text of the nodes could have a default in it.
    fn read_text_of(&mut self, nodes: &Nodes) -> Result<(), Reason> {
        let structure = self.structure;
        nodes.sorts.contains(&Sort::Top(self.kind)).then(|| self.escape_missing_content());
        let below = structure.with_types_below(nodes.types());
        let mut inside = below.iter().filter_map(|kind| structure.children.get(kind)).flat_map(|own| &own.declared);
        if inside.any(|&id| structure.schema[id].constraint.is_some()) { Err(SEES_DEFAULT.into()) } else { Ok(()) }
    }

    /// What is used of the items of an expression that has been rewritten.
    fn read(&mut self, mut expr: Expr, nodes: Option<Nodes>, usage: Use) -> Result<Typed, Reason> {
        let nodes = match nodes {
            Some(nodes) if matches!(usage, Use::Values | Use::Text) => nodes,
            other => return Ok((expr, other)),
        };
        let schema = self.structure.schema;
        let reading = nodes.reading(self.structure)?;
        self.read_text_of(&nodes)?;
        // With `xsi:type`, such an element can have another kind of value, and a string can lose its blanks.
        let is_open = |kind| matches!(kind, Type::Any | Type::AnySimple | Type::Builtin11(Builtin11::AnyAtomic));
        let keeps_blanks = usage == Use::Values && matches!(reading, Reading::Atomic("string" | "normalizedString"));
        if nodes.types().any(|kind| keeps_blanks || is_open(kind)) {
            self.escapes.insert(then(Expr::step(Axis::Descendant, NodeTest::ANY_NAME), instance_attribute("type")));
        }
        let elements =
            nodes.sorts.iter().map(|sort| if let Sort::Element(id, _) = sort { Some(&schema[*id]) } else { None });
        let defaults =
            elements.clone().map(|element| Some(&element?.constraint.as_ref()?.value.text)).unique().collect_vec();
        if elements.flatten().any(|element| element.is_nillable) {
            expr = filtered(expr, not(is_nil()));
        }
        let value = |node| match usage {
            // The text of an element stays as it is written.
            Use::Text if nodes.types().next().is_some() => node,
            Use::Text => normalized(node, &reading),
            _ => reading.of_one(node),
        };
        let result = match defaults[..] {
            [] | [None] if nodes.is_single || usage == Use::Text => value(expr),
            [] | [None] => reading.of_each(expr),
            [Some(default)] if reading != Reading::Untyped => {
                let written = filtered(Expr::Here, not(is_empty()));
                then(expr, value(first(Expr::Sequence(vec![written, text(default)]))))
            }
            _ => return Err(SEES_DEFAULT.into()),
        };
        Ok((result, None))
    }
}

const SEES_DEFAULT: &str = "it sees a default where Schematron has no node to put it in";

/// The test that the element in focus has no content at all.
pub(super) fn is_empty() -> Expr {
    all([not(Expr::step(Axis::Child, NodeTest::ANY_NAME)), compare(Expr::Here, Comparison::Equal, text(""))])
}

/// The text of an attribute as validation leaves it.
fn normalized(attribute: Expr, reading: &Reading) -> Expr {
    let whitespace = match reading {
        Reading::Untyped | Reading::Union(..) => Whitespace::Preserve,
        Reading::Atomic(name) => Builtin::named(name).map_or(Whitespace::Collapse, Builtin::whitespace),
        Reading::List(_) => Whitespace::Collapse,
    };
    match whitespace {
        Whitespace::Preserve => attribute,
        Whitespace::Replace => Reading::Atomic("normalizedString").of_one(attribute),
        Whitespace::Collapse => Reading::Atomic("token").of_one(attribute),
    }
}

/// Several parts as one expression, which must give only nodes or only values.
fn joined(parts: Vec<Typed>, join: impl FnOnce(Vec<Expr>) -> Expr) -> Result<Typed, Reason> {
    let has_values = parts.iter().any(|part| part.1.is_none() && part.0 != Expr::Sequence(Vec::new()));
    let (exprs, nodes): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let nodes = nodes.into_iter().flatten().map(|nodes| nodes.union(Nodes::default())).reduce(Nodes::union);
    if has_values && nodes.is_some() { Err("it mixes nodes and values".into()) } else { Ok((join(exprs), nodes)) }
}

/// The test with `value`, which starts from the element, in the place of `$value`.
fn bound(mut test: Expr, mut value: Expr) -> Expr {
    let variable = Expr::Variable(VALUE.into());
    visit_sharing(&mut test, &mut |part| {
        if *part == variable {
            *part = value.clone();
        }
    });
    refocus(&mut value, &Expr::call("current", []));
    visit_all(&mut test, &mut |part| {
        if *part == variable {
            *part = value.clone();
        }
    });
    test
}
