//! Lets equal tests of two schemas cancel out, where no grammar can say them.
//!
//! To show that a *wider* schema accepts all that a *narrower* one does, each element gets a made-up attribute: its
//! *class*. In the narrower grammar, that says which [facts](super::facts) hold of the element. The wider grammar allows
//! only the classes that have all the facts which its declined tests need. If it then still includes the narrower one,
//! every element of a valid document passes those tests, since it has passed the same ones on the same values.
//!
//! ```text
//! narrower:  span = element span { @class = 1, @min, @max }          class 1 asserts `@min le @max`, on two ints
//! wider:     span = element span { @class = 1, @min, @max, @unit? }
//! ```
//!
//! Had the narrower schema lacked the test, or read `max` as a string, its `span` would have been of another class.

use std::sync::Arc;

use hedgerow_conditions::Sight;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{Expr, ExprId, Grammar, Memo, NameSet, OrderedMap, OrderedSet, RuleId, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::facts::{Facts, Watch, sight_of};
use super::lowering::{Classes, Instance, Instances, Lowering};
use crate::components::{Components, Holder, WrittenTest};

/// A lowering whose rules have their content, and whose elements have these classes.
fn classified<'a>(components: &'a Components<'a>, classes: Classes) -> Lowering<'a> {
    let mut lowering = Lowering::new(components, Instances::InVerdict);
    lowering.classes = Some(classes);
    lowering.lower_roots(&components.global_elements().collect_vec());
    lowering
}

impl Lowering<'_> {
    /// The content of an instance with its class, if elements have classes.
    pub(super) fn with_class(&mut self, instance: Instance, content: ExprId) -> ExprId {
        let Some(classes) = &self.classes else { return content };
        let value = match classes.allowed.get(&instance).cloned() {
            None => ExprId::TEXT,
            Some(numbers) => {
                let values =
                    numbers.iter().flat_map(|class| Datatype::value(Builtin::Token, &class.to_string(), &Detached));
                let values = values.map(|value| self.grammar.data(value)).collect_vec();
                self.grammar.choice(values)
            }
        };
        let names = self.grammar.names(Classes::attribute());
        let class = self.grammar.attribute(names, value);
        self.grammar.seq([class, content])
    }

    /// The instances that the elements of each rule can be.
    fn instances_by_rule(&self) -> OrderedMap<RuleId, Vec<Instance>> {
        let kinds = self.instance_types.iter().copied().into_group_map();
        let mut all = OrderedMap::<_, Vec<_>>::default();
        for &(rule, declared) in &self.declarations {
            let typed =
                declared.iter().flat_map(|own| kinds.get(own).into_iter().flatten().map(|&kind| Some((*own, kind))));
            all.entry(rule).or_default().extend(typed.chain(declared.is_none().then_some(None)));
        }
        all
    }

    /// For each instance, what the declined assertions of it and of its ancestors can see of it.
    fn sights(&self, declined: &OrderedSet<Span>) -> OrderedMap<Instance, Sight> {
        let instances = self.instances_by_rule();
        let mut sights = OrderedMap::<Instance, Sight>::default();
        let mut of_type = FxHashMap::default();
        // What is seen of the elements of each rule from above. A rule is looked at again whenever that grows.
        let mut from_above = FxHashMap::<RuleId, Sight>::default();
        let mut pending: OrderedSet<RuleId> = instances.keys().copied().collect();
        while let Some(rule) = pending.pop() {
            let mut above = from_above.get(&rule).cloned().unwrap_or_default();
            above.has_own_value = above.values.overlaps(self.grammar.label(rule));
            for &instance in instances.get(&rule).into_iter().flatten() {
                let mut sight = above.clone();
                if let Some((_, kind)) = instance {
                    sight.add(of_type.entry(kind).or_insert_with(|| {
                        let tests =
                            self.components.complex(kind).assertions.iter().map(|one| WrittenTest::of_assertion(one));
                        let mut own = Sight::default();
                        tests.filter(|test| declined.contains(&test.span())).for_each(|test| own.add(&sight_of(test)));
                        own
                    }));
                }
                sights.entry(instance).or_default().add(&sight);
                // The value of an element is made of those of its descendants.
                if std::mem::take(&mut sight.has_own_value) {
                    sight.values = NameSet::any();
                } else if !sight.looks_below {
                    continue;
                }
                let model = instance.map_or(self.grammar[rule].content, |(_, kind)| self.types[&kind].children);
                for child in self.grammar.children(model) {
                    let known = from_above.entry(child).or_default();
                    let before = known.clone();
                    known.add(&sight);
                    pending.extend((*known != before).then_some(child));
                }
            }
        }
        sights
    }

    /// The grammar, in which no wildcard matches the attribute of the classes.
    fn into_classified(self) -> Grammar {
        let mut grammar = self.finish();
        let (own, memo) = (Classes::attribute(), &mut Memo::default());
        grammar.map_models(|grammar, model| {
            grammar.rewrite(model, memo, &mut |grammar, part| match grammar[part] {
                Expr::Attribute(names, value) if grammar[names].is_wildcard() => {
                    let others = grammar.names(grammar[names].minus(&own));
                    Some(grammar.attribute(others, value))
                }
                _ => None,
            })
        });
        grammar
    }
}

/// The grammars of the narrower and of the wider schema, with classes. They are not yet reduced. `declined` has the
/// places of what the wider one's grammar lacks; the result lists as unchecked only what classes do not make up for.
pub(crate) fn with_classes(
    narrower: &Components<'_>,
    wider: &Components<'_>,
    declined: &OrderedSet<Span>,
) -> [Grammar; 2] {
    let tests = wider.written_tests();
    let choices = tests.iter().filter_map(|test| match test.0 {
        Holder::Alternative(id) => Some([test.1.span(), wider.schema[id].meta.span]),
        _ => None,
    });
    let choices = choices.flatten().filter(|span| declined.contains(span)).collect_vec();
    let declarations = [narrower, wider].into_iter().flat_map(|components| &components.schema.attributes);
    let attribute_names = &declarations.map(|attribute| attribute.name.clone()).collect();

    // A first lowering of each only finds its instances.
    let facts = Facts::new(wider);
    let mut needs = OrderedMap::<_, Vec<Instance>>::default();
    for (instance, sight) in &classified(wider, Classes::default()).sights(declined) {
        let needed =
            facts.needed(*instance, &Watch { declined, sight, attribute_names, has_heirs: !choices.is_empty() });
        needs.entry(needed).or_default().push(*instance);
    }
    needs.retain(|needed, _| !needed.is_empty());

    // A class is the list of which needs are met.
    let facts = Facts::new(narrower);
    let mut kinds = OrderedSet::<Vec<bool>>::default();
    let instances = classified(narrower, Classes::default()).instances_by_rule().into_values().flatten().unique();
    let class_of = |instance| {
        let met = needs.keys().map(|needed| needed.iter().all(|fact| facts.holds(fact, instance)));
        (instance, vec![kinds.insert_full(met.collect()).0])
    };
    let given = Classes { allowed: instances.map(class_of).collect() };
    let allowed = needs.values().enumerate().flat_map(|(need, instances)| {
        let meeting = kinds.iter().positions(|met| met[need]).collect_vec();
        instances.iter().map(move |&instance| (instance, meeting.clone()))
    });
    let mut taking = classified(wider, Classes { allowed: allowed.collect() }).into_classified();
    let is_made_up_for = |span: &Span| {
        choices.contains(span) || declined.contains(span) && tests.iter().any(|test| test.1.span() == *span)
    };
    Arc::make_mut(&mut taking.origin).gaps.unchecked.retain(|gap| !is_made_up_for(&gap.0));
    [classified(narrower, given).into_classified(), taking]
}
