//! IDs whose type does not follow from the names of an element and an attribute alone.
//!
//! Unless it is run with `-i`, Jing 20220510 refuses such a schema, by section 4 of RELAX NG DTD Compatibility:
//! `relaxng/id-beside-wildcard`. RELAX Core has a like rule. With `a` as `element a { attribute k { xsd:ID } }`, the ID
//! conflicts with any other `element a { attribute k { text } }`, and with `element * { attribute * { text }* }`.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NamesId, Span};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::ids::ids_and_references_as_names;
use hedgerow_rewrite::references::Targets;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// `ID`, `IDREF` or `IDREFS`, if the value is one datatype that is derived from it.
fn id_type(grammar: &Grammar, value: ExprId) -> Option<Builtin> {
    let Expr::Data(datatype) = &grammar[grammar.peel(value)] else { return None };
    Some(datatype.builtin()).filter(|builtin| matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
}

/// The same for a value that may have an exception, as Jing allows. Fitting keeps no such ID.
fn id_type_before_exception(grammar: &Grammar, value: ExprId) -> Option<Builtin> {
    match grammar[grammar.peel(value)] {
        Expr::Except(base, _) => id_type(grammar, base),
        _ => id_type(grammar, value),
    }
}

/// One attribute of one element.
struct Use {
    element: NamesId,
    attribute: NamesId,
    id_type: Option<Builtin>,
}

/// The attribute names that may keep their ID type wherever they have one.
fn consistent_names(grammar: &Grammar, id_type: fn(&Grammar, ExprId) -> Option<Builtin>) -> Vec<NamesId> {
    let mut uses = Vec::new();
    for rule in grammar.reachable() {
        for leaf in grammar.leaves(grammar[rule].content, Has::ATTRIBUTES) {
            if let Expr::Attribute(attribute, value) = grammar[leaf] {
                uses.push(Use { element: grammar[rule].label, attribute, id_type: id_type(grammar, value) });
            }
        }
    }
    let typed = uses.iter().filter(|one| one.id_type.is_some()).into_group_map_by(|one| one.attribute);
    let is_consistent = |attribute: NamesId| {
        let by_element: FxHashMap<_, _> = typed[&attribute].iter().map(|one| (one.element, one.id_type)).collect();
        let classes = by_element.keys().filter(|&&element| grammar[element].single().is_none()).collect_vec();
        let conflicts = |other: &Use| {
            let names = &grammar[other.attribute];
            if other.attribute != attribute && (names.single().is_some() || !names.overlaps(&grammar[attribute])) {
                return false;
            }
            // Single names overlap only if they are the same, so one look-up will do for them.
            if grammar[other.element].single().is_some() && classes.is_empty() {
                return by_element.get(&other.element).is_some_and(|&wanted| wanted != other.id_type);
            }
            by_element.iter().any(|(&element, &wanted)| {
                wanted != other.id_type && grammar[element].overlaps(&grammar[other.element])
            })
        };
        grammar[attribute].single().is_some()
            && classes.iter().all(|&&element| !grammar[element].is_wildcard())
            && !uses.iter().any(conflicts)
    };
    typed.keys().copied().filter(|&attribute| is_consistent(attribute)).collect()
}

fn has_ids(grammar: &Grammar) -> bool {
    grammar.exprs().any(|(id, _)| id_type(grammar, id).is_some())
}

/// The place of an ID or a reference for which Jing refuses the grammar, if there is one.
pub fn conflicting_id(grammar: &Grammar) -> Option<Span> {
    if !has_ids(grammar) {
        return None;
    }
    let consistent = consistent_names(grammar, id_type_before_exception);
    let mut seen = FxHashSet::default();
    for rule in grammar.reachable() {
        // A datatype has one place for all its uses, so the attribute or the element around it is given instead.
        let mut pending = vec![(grammar[rule].content, grammar[rule].span)];
        while let Some((id, around)) = pending.pop() {
            match grammar[id] {
                _ if !seen.insert(id) => {}
                Expr::Attribute(names, value)
                    if consistent.contains(&names) && id_type_before_exception(grammar, value).is_some() => {}
                Expr::Attribute(_, value) => pending.push((value, grammar.span(id).or(around))),
                Expr::Data(_) if id_type(grammar, id).is_some() => return Some(around),
                _ => pending.extend(grammar.parts(id).into_iter().rev().map(|part| (part, around))),
            }
        }
    }
    None
}

/// Makes plain names of the IDs and references that conflict. `syntax` is the name of the target, for the note.
pub fn settle_ids(work: &mut Rewriting, syntax: &str) {
    let grammar = &mut work.grammar;
    let memo = &mut Memo::default();
    let mut changed = false;
    if !has_ids(grammar) {
        return;
    }
    let kept = consistent_names(grammar, id_type);
    let targets = Targets::of(grammar);
    grammar.map_models(|grammar, model| {
        let fitted = grammar.rewrite(model, memo, &mut |grammar, id| match grammar[id] {
            Expr::Attribute(names, value) if kept.contains(&names) && id_type(grammar, value).is_some() => Some(id),
            Expr::Data(_) | Expr::Except(..) => Some(ids_and_references_as_names(grammar, id)),
            _ => None,
        });
        changed |= fitted != model;
        fitted
    });
    // A reference may have pointed at an ID that is now a plain name.
    targets.release(grammar);
    work.notes.extend(changed.then(|| format!("some IDs and references became plain names: {syntax} checks them only where the names of the element and the attribute settle the type")));
}
