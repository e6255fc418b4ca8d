//! An assertion sees an attribute once its type has dealt with the blanks in it.
//!
//! `xsd:int - xsd:string { pattern = "0.*" }` refuses `"07"` and takes `" 07"`. If the attribute were an `xs:int`, an
//! assertion would see `07` for both. So such an attribute is declared as a string, and an assertion of that type says
//! that it is an `int`. Where no assertion can, the condition that needs the blanks is given up.

use std::rc::Rc;

use hedgerow_conditions::{Condition, Depth, members_test, tests_of_blanks};
use hedgerow_datatypes::{Builtin, Datatype, Strings};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, OrderedMap, RuleId, Values};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The attributes that are declared as strings, each by its name and its values. With each is the test for those values,
/// unless they are all strings.
pub(crate) type Verbatim = OrderedMap<(Name, Strings), Option<String>>;

/// What is known of values so far. Many conditions test one attribute for the same datatype.
#[derive(Default)]
struct Known {
    values: Values,
    /// For some strings and the tested ones, whether those take only some of them.
    is_divided: FxHashMap<(Strings, Strings), bool>,
    /// For each rule, the attributes that it has itself, and those that its descendants have.
    attributes: FxHashMap<(RuleId, Depth), Rc<[ExprId]>>,
}

impl Known {
    fn attributes(&mut self, grammar: &Grammar, rule: RuleId, depth: Depth) -> Rc<[ExprId]> {
        let found = || {
            let owners = match depth {
                Depth::Own => vec![rule],
                Depth::Below => grammar.rules_below([grammar[rule].content], |_| true),
            };
            let contents = owners.into_iter().map(|owner| grammar[owner].content).collect_vec();
            grammar.leaves_of_all(&contents, Has::ATTRIBUTES)
        };
        self.attributes.entry((rule, depth)).or_insert_with(|| found().into()).clone()
    }
}

/// Whether a value has a member that changes blanks, and of whose strings the datatype takes only some.
fn hides_blanks(grammar: &Grammar, known: &mut Known, value: ExprId, tested: &Datatype) -> bool {
    let tested = Strings::from(tested.clone());
    let others = Strings::any().except(tested.clone());
    let keeps_blanks = |leaf| matches!(&grammar[leaf], Expr::Data(datatype) if datatype.builtin() == Builtin::String);
    let changing = grammar.leaves(value, Has::DATA).into_iter().filter(|&leaf| !keeps_blanks(leaf));
    let mut members = changing.map(|leaf| known.values.strings(grammar, leaf)).collect_vec();
    members.extend((grammar.nullable(value) && !grammar.has(value, Has::TEXT)).then(Strings::blank));
    members.into_iter().any(|member| {
        let is_divided = || !tested.includes(&member) && !others.includes(&member);
        *known.is_divided.entry((member.clone(), tested.clone())).or_insert_with(is_divided)
    })
}

/// The test for just these strings, which are those of the value. `None` if there is none.
fn test_for(grammar: &Grammar, value: ExprId, strings: &Strings) -> Option<Option<String>> {
    if strings.has_ids() {
        return None;
    } else if strings.includes(&Strings::any()) {
        return Some(None);
    }
    let datatype =
        |leaf| if let Expr::Data(datatype) = &grammar[leaf] { Some(Datatype::clone(datatype)) } else { None };
    let members: Option<Vec<_>> = grammar.leaves(value, Has::DATA).into_iter().map(datatype).collect();
    let as_written = members.filter(|_| !grammar.nullable(value)).and_then(|members| members_test(&members));
    as_written.or_else(|| members_test(&[strings.as_patterned()?])).map(Some)
}

/// The attributes that must be strings for a condition of this rule to see their blanks. `None` if one cannot be.
fn needed(grammar: &Grammar, known: &mut Known, rule: RuleId, condition: &Condition) -> Option<Verbatim> {
    let mut verbatim = Verbatim::default();
    for (depth, names, tested) in tests_of_blanks(condition) {
        for &leaf in known.attributes(grammar, rule, depth).iter() {
            if let Expr::Attribute(own, value) = grammar[leaf]
                && let Some(name) = grammar[own].single().filter(|name| names.contains(name))
                && hides_blanks(grammar, known, value, &tested)
            {
                let strings = known.values.strings(grammar, value);
                verbatim.insert((name.clone(), strings.clone()), test_for(grammar, value, &strings)?);
            }
        }
    }
    Some(verbatim)
}

/// Lets each condition see the blanks that it asks about, or else drops it.
pub(super) fn expose(grammar: &Grammar, of_rule: &mut OrderedMap<RuleId, Vec<Condition>>) -> Verbatim {
    let known = &mut Known::default();
    let mut verbatim = Verbatim::default();
    for (&rule, conditions) in of_rule {
        conditions
            .retain(|condition| needed(grammar, known, rule, condition).map(|more| verbatim.extend(more)).is_some());
    }
    verbatim
}
