//! Functions on sequences (F&O 3, 4 and 15.1 to 15.3).

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::call::{Call, Outcome, optional};
use super::deep_equal::{are_deeply_equal, are_the_same};
use super::definition::{Function, Implicit, define};
use crate::atomic::Atomic;
use crate::error::Error;
use crate::evaluate::Evaluator;
use crate::sequence::{Item, Sequence};
use crate::syntax::Occurrence;

pub(super) fn functions() -> Vec<Function> {
    vec![
        define("count(item*)", |_, call| Ok(call.items(0).len().into())),
        define("data(atomic*)", first_argument).or(Implicit::Item),
        define("unordered(item*)", first_argument),
        define("trace(item*, string)", first_argument),
        define("zero-or-one(item*)", |_, call| counted(call, Occurrence::ZeroOrOne, "FORG0003", "zero-or-one")),
        define("one-or-more(item*)", |_, call| counted(call, Occurrence::OneOrMore, "FORG0004", "one-or-more")),
        define("exactly-one(item*)", |_, call| counted(call, Occurrence::One, "FORG0005", "exactly-one")),
        define("reverse(item*)", |evaluator, call| copied(evaluator, call.items(0).iter().rev())),
        define("subsequence(item*, double; double)", |evaluator, call| {
            let span = call.span(1);
            copied(evaluator, call.items(0).iter().skip(span.start).take(span.len()))
        }),
        define("insert-before(item*, integer, item*)", |evaluator, call| {
            let index = call.integer(1).unwrap_or(0).saturating_sub(1).clamp(0, call.items(0).len() as i64);
            let (before, after) = call.items(0).split_at(index as usize);
            copied(evaluator, before.iter().chain(call.items(2)).chain(after))
        }),
        define("remove(item*, integer)", |evaluator, call| {
            let others = call.items(0).iter().zip(1..).filter(|item| Some(item.1) != call.integer(1));
            copied(evaluator, others.map(|item| item.0))
        }),
        define("index-of(atomic*, atomic; string)", |_, call| {
            call.check_collation(2)?;
            let is_wanted = |value: &Atomic| call.value(1).is_some_and(|wanted| value.equals(wanted) == Ok(true));
            Ok(call.values(0).zip(1_usize..).filter(|value| is_wanted(value.0)).map(|value| value.1).collect())
        }),
        define("distinct-values(atomic*; string)", distinct_values),
        define("deep-equal(item*, item*; string) -> boolean", |evaluator, call| {
            call.check_collation(2)?;
            Ok(are_deeply_equal(evaluator, call.items(0), call.items(1))?.into())
        }),
        define("error(; QName?, string, item*)", |_, call| {
            let name = call.value(0).map(|name| format!("the expression raises the error `{}`", name.to_text()));
            let message = call.value(1).map(|_| call.text(1).to_owned()).or(name);
            Err(Error::new("FOER0000", message.unwrap_or("the expression calls `error`".into())))
        }),
        define("head(item*)", |_, call| optional(call.items(0).first().cloned())).only_in_xslt(),
        define("tail(item*)", |evaluator, call| copied(evaluator, call.items(0).iter().skip(1))).only_in_xslt(),
        define("sort(item*; string?)", sort).only_in_xslt(),
    ]
}

fn first_argument(_: &mut Evaluator<'_>, mut call: Call<'_>) -> Outcome {
    Ok(call.take(0))
}

fn counted(mut call: Call<'_>, occurrence: Occurrence, code: &'static str, name: &str) -> Outcome {
    match call.items(0).len() {
        count if occurrence.allows(count) => Ok(call.take(0)),
        count => Err(Error::new(code, format!("`{name}` has {count} items"))),
    }
}

fn copied<'a>(evaluator: &mut Evaluator<'_>, items: impl Iterator<Item = &'a Item>) -> Outcome {
    evaluator.spend_on_items(0, items.size_hint().1.unwrap_or(0))?;
    Ok(items.cloned().collect())
}

fn distinct_values(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    call.check_collation(1)?;
    let has_floats = call.values(0).any(|value| matches!(value, Atomic::Float(_)));
    let (mut seen, mut distinct) = (FxHashMap::<u64, Vec<&Atomic>>::default(), Sequence::EMPTY);
    for value in call.values(0) {
        let alike =
            seen.entry(if has_floats { value.hash_key() } else { value.hash_key_without_floats() }).or_default();
        evaluator.spend(alike.len())?;
        if !alike.iter().any(|earlier| are_the_same(earlier, value)) {
            alike.push(value);
            distinct.push(value.clone());
        }
    }
    Ok(distinct)
}

/// `fn:sort` of XPath 3.1, by the items' own values. NaN comes first.
fn sort(evaluator: &mut Evaluator<'_>, call: Call<'_>) -> Outcome {
    call.check_collation(1)?;
    let keys = call.items(0).iter().map(|item| Ok((evaluator.atomized(item.clone().into())?, item)));
    let mut keyed = keys.collect::<Result<Vec<_>, Error>>()?;
    let all = || keyed.iter().flat_map(|keyed| keyed.0.iter().filter_map(Item::atomic));
    // A sort needs a total order. So errors are found first, and with any float all numbers are compared as doubles.
    all().zip(all().skip(1)).try_for_each(|(first, second)| first.order(second).map(drop))?;
    let is_inexact = all().any(|value| matches!(value, Atomic::Float(_) | Atomic::Double(_)));
    let order = |first: &Atomic, second: &Atomic| {
        let numbers = || first.to_double().partial_cmp(&second.to_double());
        let order = if is_inexact { numbers() } else { first.order(second).ok().flatten() };
        order.unwrap_or_else(|| second.is_nan().cmp(&first.is_nan()))
    };
    evaluator.spend(keyed.len() * (1 + keyed.len().max(1).ilog2() as usize))?;
    keyed.sort_by(|(first, _), (second, _)| {
        let pairs = first.iter().filter_map(Item::atomic).zip(second.iter().filter_map(Item::atomic));
        let difference = pairs.map(|(first, second)| order(first, second)).find(|&order| order != Ordering::Equal);
        difference.unwrap_or(first.len().cmp(&second.len()))
    });
    Ok(keyed.into_iter().map(|keyed| keyed.1.clone()).collect())
}
