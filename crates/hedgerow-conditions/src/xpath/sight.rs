//! What a test is and what it can see, whether or not a grammar can say it. Two tests that are the same, and see the
//! same, give the same answer.

use hedgerow_grammar::NameSet;
use hedgerow_xpath::FUNCTIONS;
use hedgerow_xpath::syntax::{self, Expr, NameTest, NodeTest, Selection};

use super::reader::Reader;
use crate::condition::NodeKind;

/// The functions that look at more of a node than its name and its value.
const FAR_SIGHTED: [&str; 7] = ["deep-equal", "id", "idref", "element-with-id", "lang", "base-uri", "nilled"];

/// The nodes whose types and defaults can change the answer of a test. It may have too many, and never has too few.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sight {
    /// The attributes that it can reach.
    pub attributes: NameSet,
    /// The elements whose value it can take, with that of all their descendants.
    pub values: NameSet,
    /// Whether it can take the value of its own element.
    pub has_own_value: bool,
    /// Whether it can reach the descendants of its element.
    pub looks_below: bool,
    /// Whether it can tell types that are compared alike, such as `int` and `long`.
    pub tells_types: bool,
}

impl Sight {
    /// Adds what another test sees.
    pub fn add(&mut self, other: &Sight) {
        self.attributes = self.attributes.union(&other.attributes);
        self.values = self.values.union(&other.values);
        self.has_own_value |= other.has_own_value;
        self.looks_below |= other.looks_below;
        self.tells_types |= other.tells_types;
    }

    fn of_all_values() -> Self {
        Self { values: NameSet::any(), has_own_value: true, looks_below: true, ..Self::default() }
    }

    fn of_everything() -> Self {
        Self { attributes: NameSet::any(), tells_types: true, ..Self::of_all_values() }
    }
}

/// What is done with the nodes that an expression gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// They are only counted, or gone through.
    Presence,
    Values,
}

impl Reader<'_> {
    /// What the test can see.
    pub fn sight(&self, test: &Expr) -> Sight {
        let mut sight = Sight::default();
        self.look(test, Purpose::Presence, &mut sight);
        sight
    }

    fn look(&self, expr: &Expr, purpose: Purpose, sight: &mut Sight) {
        let inner = match (expr, self.function(expr)) {
            (Expr::Path(steps), _) => {
                for (index, step) in steps.iter().enumerate() {
                    let purpose = if index + 1 == steps.len() { purpose } else { Purpose::Presence };
                    match &step.selection {
                        Selection::Of(primary) => self.look(primary, purpose, sight),
                        Selection::Along(axis, test) => self.look_along(*axis, test, purpose, sight),
                        Selection::Document => {}
                    }
                    step.predicates.iter().for_each(|predicate| self.look(predicate, Purpose::Presence, sight));
                }
                return;
            }
            (Expr::Union(_), _) => purpose,
            (Expr::And(_) | Expr::Or(_), _) | (_, Some(("not" | "boolean" | "count" | "exists" | "empty", _))) => {
                Purpose::Presence
            }
            (Expr::Here, _) if purpose == Purpose::Presence => return,
            (_, Some(("true" | "false" | "last" | "position" | "name" | "local-name" | "namespace-uri", []))) => return,
            (Expr::Here, _) | (_, Some((_, []) | ("root", _))) => {
                sight.add(&Sight::of_all_values());
                Purpose::Values
            }
            (Expr::Variable(name), _) => return sight.has_own_value |= name.local == "value",
            _ => Purpose::Values,
        };
        let is_far_sighted = self.function(expr).is_some_and(|function| FAR_SIGHTED.contains(&function.0));
        if is_far_sighted || matches!(expr, Expr::InstanceOf(..) | Expr::TreatAs(..)) {
            sight.add(&Sight::of_everything());
        }
        expr.children().into_iter().for_each(|child| self.look(child, inner, sight));
    }

    fn look_along(&self, axis: syntax::Axis, test: &NodeTest, purpose: Purpose, sight: &mut Sight) {
        let names = |kind| self.names(test, kind).unwrap_or_else(NameSet::any);
        sight.looks_below |= axis != syntax::Axis::Attribute;
        match (axis, test) {
            // The middle of `a//b`, or of `../b`.
            (syntax::Axis::DescendantOrSelf | syntax::Axis::Parent, &NodeTest::ANY_NODE)
                if purpose == Purpose::Presence => {}
            // A default makes a text node, and a test of a kind can name a type.
            (_, NodeTest::Kind(_)) => sight.add(&Sight::of_everything()),
            (syntax::Axis::Attribute, _) => sight.attributes = sight.attributes.union(&names(NodeKind::Attribute)),
            _ if purpose == Purpose::Presence => {}
            (syntax::Axis::Child | syntax::Axis::Descendant, _) => {
                sight.values = sight.values.union(&names(NodeKind::Element))
            }
            _ => sight.add(&Sight::of_all_values()),
        }
    }

    /// The test with each name spelled by its namespace, and without the blanks, brackets and abbreviations that say
    /// nothing. It is no longer XPath, and serves only to be compared.
    pub fn canonical(&self, test: &Expr) -> String {
        let mut test = test.clone();
        self.resolve_unprefixed(&mut test);
        test.visit_prefixes(&mut |prefix| {
            if !prefix.starts_with('{') {
                *prefix =
                    format!("{{{}}}", self.namespace_of(prefix, NodeKind::Element).unwrap_or_else(|| prefix.clone()));
            }
        });
        // A name that is left without a prefix is that of a type, or stands in a test of a kind.
        let has_types = test.any(&mut |part| match part {
            Expr::Cast(_, target) | Expr::Castable(_, target) => target.name.prefix.is_empty(),
            Expr::InstanceOf(..) | Expr::TreatAs(..) => true,
            Expr::Path(steps) => steps.iter().any(|step| {
                matches!(
                    &step.selection,
                    Selection::Along(
                        _,
                        NodeTest::Kind(
                            syntax::KindTest::Element(..)
                                | syntax::KindTest::Attribute(..)
                                | syntax::KindTest::Document(_)
                        )
                    )
                )
            }),
            _ => false,
        });
        let default = (self.namespace)("").filter(|_| has_types).unwrap_or_default();
        format!("{test} {default}")
    }

    fn resolve_unprefixed(&self, expr: &mut Expr) {
        match expr {
            Expr::Call(name, _) if name.prefix.is_empty() => name.prefix = format!("{{{FUNCTIONS}}}"),
            Expr::Path(steps) => {
                for step in steps {
                    if let Selection::Along(axis, NodeTest::Name(NameTest::Name(name))) = &mut step.selection
                        && name.prefix.is_empty()
                        && *axis != syntax::Axis::Attribute
                    {
                        name.prefix = format!("{{{}}}", (self.namespace)("").unwrap_or_default());
                    }
                }
            }
            _ => {}
        }
        expr.children_mut().into_iter().for_each(|child| self.resolve_unprefixed(child));
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;
    use hedgerow_xpath::syntax::parse;

    use super::*;

    const READER: Reader<'static> =
        Reader { namespace: &|prefix| Some(if prefix == "q" { "urn:q" } else { "urn:p" }.into()), variable: &|_| None };

    #[test]
    fn prefixes_and_layout_make_no_other_test() {
        let [one, same, other] =
            ["a/@k<p:b", "(child::p:a/@k) < b", "a/@k<q:b"].map(|test| READER.canonical(&parse(test).unwrap()));
        assert_eq!(one, same);
        assert_ne!(one, other);
    }

    #[test]
    fn an_element_that_is_only_counted_has_no_value_in_sight() {
        let sight = READER.sight(&parse("count(a[b]) = sum(c/d) + @k").unwrap());
        let [attributes, values] = [Name::new("", "k"), Name::new("urn:p", "d")].map(NameSet::from);
        assert_eq!(sight, Sight { attributes, values, looks_below: true, ..Sight::default() });
    }
}
