//! The defaults and the namespaces that an XSD can have.

use hedgerow_datatypes::{Builtin, Detached, Strings};
use hedgerow_grammar::{Diagnostic, Expr, ExprId, Grammar, NameSet, OrderedSet, Span, Values};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::separate::attribute_uses;
use itertools::Itertools;

use super::standard_attributes::StandardAttributes;
use crate::workarounds::defaults;
use crate::workarounds::xerces::namespaces::{NamespaceForm, scheme_only_warning};

/// Whether the text can be the default of an attribute that takes these strings.
pub(crate) fn can_default(strings: &Strings, text: &str) -> bool {
    // A qualified name would depend on the prefixes of the schema, and XSD 1.0 allows an ID no default.
    let is_barred = |builtin: Builtin| builtin.is_qualified() || builtin == Builtin::Id;
    strings.contains(text, &Detached)
        && !strings.datatypes().iter().any(|datatype| is_barred(datatype.builtin()))
        && defaults::is_loadable(strings, text)
}

/// Notes the defaults of these attribute lists that cannot be written.
pub(super) fn note_defaults(work: &mut Rewriting, lists: impl Iterator<Item = ExprId>, standard: &StandardAttributes) {
    let grammar = &work.grammar;
    let mut values = Values::default();
    // The lists share most of their parts, so each expression is visited once.
    let mut seen = vec![false; grammar.expr_count()];
    let mut pending = lists.collect_vec();
    while let Some(id) = pending.pop() {
        match grammar[id] {
            _ if std::mem::replace(&mut seen[id.index()], true) => {}
            Expr::Noted(note, _) if grammar[note].annotations.default_value().is_some() => {
                for attribute in attribute_uses(grammar, id) {
                    let strings = values.strings(grammar, attribute.value);
                    let name = &grammar[attribute.names];
                    let is_usual = |text| name.single().is_none_or(|name| standard.allows_default(name, text));
                    let lost =
                        attribute.default_value(grammar).filter(|text| !can_default(&strings, text) || !is_usual(text));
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
    let faulty_namespace = |set: &NameSet| {
        let listed = set.mentioned().iter().map(|name| &name.namespace).dedup();
        let faulty =
            listed.chain(set.namespaces()).find(|namespace| NamespaceForm::of(namespace) != NamespaceForm::Uri);
        // A wildcard lists its namespaces with spaces between them, so there a URI cannot have one.
        faulty.or(set.namespaces().iter().find(|namespace| namespace.contains(' '))).cloned()
    };
    // Nearly always all are sound, and there is no need to find out which are in use, and where.
    let namespaces =
        grammar.name_sets().flat_map(|set| set.mentioned().iter().map(|name| &name.namespace).chain(set.namespaces()));
    if namespaces
        .dedup()
        .unique()
        .all(|namespace| NamespaceForm::of(namespace) == NamespaceForm::Uri && !namespace.contains(' '))
    {
        return Ok(Vec::new());
    }
    let mut schemes = OrderedSet::default();
    for (names, span) in grammar.names_in_use() {
        match faulty_namespace(names) {
            Some(namespace) if NamespaceForm::of(&namespace) == NamespaceForm::SchemeOnly => {
                _ = schemes.insert(namespace)
            }
            Some(namespace) => {
                return Err(Diagnostic::new(
                    span,
                    format!("the namespace `{namespace}` is not a URI, so no XSD can name it"),
                ));
            }
            None => {}
        }
    }
    Ok(schemes.iter().map(|namespace| Diagnostic::new(Span::NONE, scheme_only_warning(namespace))).collect())
}
