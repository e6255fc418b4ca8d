//! Gives the names of a grammar the prefixes that a DTD must fix.

use std::sync::Arc;

use hedgerow_analysis::generate::{Generator, Piece, Tree};
use hedgerow_grammar::{Alphabet, Expr, Grammar, LossKind, Name, NameMatching, OrderedSet, Prefixes};
use hedgerow_rewrite::{Rewriting, Suspect};
use hedgerow_xml::XML;
use itertools::Itertools;

/// Fixes one prefix for each namespace. That of the first root is the default, if no name forbids it.
pub(crate) fn choose_prefixes(grammar: &mut Grammar) {
    let mut elements = OrderedSet::<Name>::default();
    let mut attributes = OrderedSet::<Arc<str>>::default();
    for id in grammar.exprs_in_use() {
        match grammar[id] {
            Expr::Element(rule) => elements.extend(grammar.label(rule).listed().cloned()),
            Expr::Attribute(names, _) => attributes.extend(grammar[names].listed().map(|name| name.namespace.clone())),
            _ => {}
        }
    }
    let origin = &grammar.origin;
    let namespaces = elements.iter().map(|name| name.namespace.clone()).collect::<OrderedSet<_>>();
    let hinted =
        origin.prefixes.iter().filter(|hint| hint.0.is_empty() && namespaces.contains(&hint.1)).map(|hint| &hint.1);
    // The candidates for a default namespace. An attribute in a namespace needs a prefix, which rules that namespace
    // out.
    let mut unprefixed = hinted
        .chain(namespaces.first().filter(|_| !origin.fixes_prefixes() && !origin.is_inferred))
        .filter(|namespace| !attributes.contains(*namespace) && ***namespace != *XML)
        .collect_vec();
    // A DTD may have had several default namespaces. They can stay while no two elements would be spelled alike.
    let is_distinct = elements
        .iter()
        .filter(|name| name.namespace.is_empty() || unprefixed.contains(&&name.namespace))
        .map(|name| &name.local)
        .all_unique();
    if !origin.fixes_prefixes() || !is_distinct {
        // Keep one, or none if some element is in no namespace and so has the unprefixed names for itself.
        unprefixed.truncate(if namespaces.contains("") { 0 } else { 1 });
    }
    let mut prefixes = Prefixes::new(origin.prefixes.iter().cloned());
    let binding = |namespace: &Arc<str>| {
        (
            if namespace.is_empty() || unprefixed.contains(&namespace) {
                Arc::default()
            } else {
                prefixes.get(namespace)
            },
            namespace.clone(),
        )
    };
    let mut bindings: Vec<(Arc<str>, Arc<str>)> = namespaces
        .iter()
        .chain(attributes.iter().filter(|namespace| !namespace.is_empty()))
        .unique()
        .map(binding)
        .collect();
    for declared in &origin.doctype.declared_prefixes {
        if !declared.0.is_empty() && bindings.iter().all(|binding| binding.0 != declared.0) {
            bindings.push(declared.clone());
        }
    }
    let origin = Arc::make_mut(&mut grammar.origin);
    origin.prefixes = bindings;
    origin.names = NameMatching::WithFixedPrefixes;
    origin.doctype.outline = None;
}

/// Records the loss that comes with a default namespace. A DTD supplies that, and so cannot demand that a document
/// declare it. The likely witness is a valid document with the declaration left out.
pub(crate) fn suspect_default(work: &mut Rewriting) {
    fn undeclare(tree: &mut Tree, is_default: &impl Fn(&str) -> bool) {
        if is_default(&tree.name.namespace) {
            tree.name.namespace = Arc::default();
        }
        tree.pieces
            .iter_mut()
            .filter_map(|piece| if let Piece::Element(child) = piece { Some(child) } else { None })
            .for_each(|child| undeclare(child, is_default));
    }
    let grammar = &work.grammar;
    let is_default = |namespace: &str| {
        !namespace.is_empty()
            && grammar.origin.prefixes.iter().any(|binding| binding.0.is_empty() && *binding.1 == *namespace)
    };
    let Some(root) = grammar
        .children(grammar.start)
        .into_iter()
        .find(|&rule| grammar.label(rule).listed().all(|name| is_default(&name.namespace)))
    else {
        return;
    };
    let mut generator = Generator::new(grammar, Alphabet::new(grammar.name_sets()));
    if let Some(mut tree) = generator.element_of(root).and_then(|element| generator.document_with(element, None)) {
        undeclare(&mut tree, &is_default);
        work.suspect_undeclared(
            Suspect::new(LossKind::Root, grammar[root].span, "a DTD cannot demand that the root declare its namespace"),
            tree,
        );
    }
}
