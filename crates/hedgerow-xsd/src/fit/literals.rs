//! Defaults and namespaces within what validators can load.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings};
use hedgerow_format::fitting::holds_value;
use hedgerow_grammar::{Diagnostic, Expr, ExprId, Grammar, NameSet, OrderedSet, Span, Values};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::separate::attribute_uses;
use itertools::Itertools;

use crate::workarounds::limits::{Namespace, bare_namespace, judge_namespace, without_sign};

/// A default must be valid, must mean the same in any document, and cannot be an ID. Xerces checks its canonical form too.
pub(crate) fn can_default(strings: &Strings, text: &str) -> bool {
    let datatypes = strings.datatypes();
    let is_barred = |builtin: Builtin| builtin.is_qualified() || builtin.is_entity() || builtin == Builtin::Id;
    // Which member or item a word belongs to is the validator's choice, so each that could take it counts.
    let stays_valid = |datatype: &&Datatype| {
        let words = hedgerow_datatypes::tokens(text).collect_vec();
        let canonical = words.iter().map(|&word| datatype.canonical(word).unwrap_or_else(|| word.into())).collect_vec();
        let loads = |word| holds_value(datatype.builtin(), word) && without_sign(datatype.builtin(), word).is_none();
        words.iter().all(|word| loads(word) || !datatype.accepts(word, &Detached))
            && datatype.canonical(text).is_none_or(|whole| strings.contains(&whole, &Detached))
            && (canonical == words || strings.contains(&canonical.join(" "), &Detached))
    };
    strings.contains(text, &Detached)
        && !datatypes.iter().any(|datatype| is_barred(datatype.builtin()))
        && datatypes.iter().filter(|datatype| datatype.literal().is_none()).all(stays_valid)
}

/// Notes the defaults of these attribute lists that cannot be written.
pub(super) fn note_defaults(work: &mut Rewriting, lists: impl Iterator<Item = ExprId>) {
    let grammar = &work.grammar;
    let mut values = Values::default();
    let mut seen = vec![false; grammar.expr_count()];
    let mut pending = lists.collect_vec();
    while let Some(id) = pending.pop() {
        match grammar[id] {
            _ if std::mem::replace(&mut seen[id.index()], true) => {}
            Expr::Noted(note, _) if grammar[note].annotations.default_value().is_some() => {
                for attribute in attribute_uses(grammar, id) {
                    let strings = values.strings(grammar, attribute.value);
                    let lost = attribute.default_value(grammar).filter(|text| !can_default(&strings, text));
                    let name = &grammar[attribute.names];
                    work.notes.extend(lost.map(|text| {
                        format!(
                            "the default `{text}` of attribute `{name}` was dropped: validators refuse it in an XSD"
                        )
                    }));
                }
            }
            _ => pending.extend(grammar.operands(id)),
        }
    }
}

/// Refuses a namespace that no XSD can have, and gives a warning for each that only some validators take.
pub(crate) fn check_namespaces(grammar: &Grammar) -> Result<Vec<Diagnostic>, Diagnostic> {
    let is_doubtful = |set: &NameSet| {
        let listed = set.mentioned().iter().map(|name| &name.namespace).dedup();
        let doubtful = listed.chain(set.namespaces()).find(|namespace| judge_namespace(namespace) != Namespace::Sound);
        doubtful.or(set.namespaces().iter().find(|namespace| namespace.contains(' '))).cloned()
    };
    let namespaces =
        grammar.name_sets().flat_map(|set| set.mentioned().iter().map(|name| &name.namespace).chain(set.namespaces()));
    if namespaces
        .dedup()
        .unique()
        .all(|namespace| judge_namespace(namespace) == Namespace::Sound && !namespace.contains(' '))
    {
        return Ok(Vec::new());
    }
    let mut bare = OrderedSet::default();
    for (names, span) in grammar.names_in_use() {
        match is_doubtful(names) {
            Some(namespace) if judge_namespace(&namespace) == Namespace::Bare => _ = bare.insert(namespace),
            Some(namespace) => {
                return Err(Diagnostic::new(
                    span,
                    format!("the namespace `{namespace}` is not a URI, so no XSD can name it"),
                ));
            }
            None => {}
        }
    }
    Ok(bare.iter().map(|namespace| Diagnostic::new(Span::NONE, bare_namespace(namespace))).collect())
}
