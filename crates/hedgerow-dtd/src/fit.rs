//! Fits a grammar to a DTD: no wildcards, one type for each name, few datatypes, and every element a root.

use hedgerow_datatypes::Builtin;
use hedgerow_format::fitting::{OptionalCopies, unroll_counters};
use hedgerow_format::{Alteration, Target};
use hedgerow_grammar::{
    Exhausted, Expr, ExprId, Grammar, Has, LossKind, Memo, NameSet, Occurs, OrderedMap, RuleId, Span, Values,
};
use hedgerow_rewrite::ids::ids_and_references_as_names;
use hedgerow_rewrite::references::{self, Targets};
use hedgerow_rewrite::separate::{
    Attributes, Shape, attribute_uses, expand_interleaves, free_interleaves, mixed, relax_interleaves,
};
use hedgerow_rewrite::{Class, Determinizer, Rewriting, Suspect, tighten};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::alterations::needs_plain_type;
use super::values::{Spelled, spelled, widened};

/// The shape of each element, in the order of the source.
pub(crate) fn fit(work: &mut Rewriting, target: &Target) -> Result<OrderedMap<RuleId, Shape>, Exhausted> {
    hedgerow_format::fitting::note_foreign_annotations(work);
    let listed = |names: &NameSet| names.is_wildcard().then(|| names.listed().cloned().collect());
    hedgerow_format::fitting::drop_names(work, Has::ELEMENTS | Has::ATTRIBUTES, listed, |_| "a DTD has no wildcards");
    allow_escaped_blanks(work);
    note_other_prefixes(work);
    // What references can point at is noted before types are merged, which can turn an ID into a plain token.
    let targets = Targets::of(&work.grammar);
    // A DTD is a local tree grammar: each name has one content model.
    tighten(work, Class::Ltg)?;
    // Any earlier, it would make a root differ from a local element of the same name and type.
    hedgerow_format::fitting::allow_schema_locations(&mut work.grammar);
    hedgerow_format::fitting::each_part(work, |grammar, id| {
        if grammar.has(id, Has::ELEMENTS) { unroll_counters(grammar, id, OptionalCopies::Nested) } else { id.into() }
    });

    let mut attributes = Attributes::default();
    let mut types = AttributeTypes::default();
    let mut shapes = OrderedMap::default();
    let mut determinizer = Determinizer::expanding_interleaves(&work.grammar);
    let rules = work.grammar.reachable().into_iter().sorted_by_key(|&rule| work.grammar[rule].span).collect_vec();
    for &rule in &rules {
        let mut shape = attributes.separate(work, Some(rule));
        types.fit(work, rule, &mut shape, &target.noticed);
        mixed(work, Some(rule), &mut shape);
        hedgerow_format::fitting::bound_size(work, Some(rule), &mut shape);
        fit_children(work, &mut determinizer, rule, &mut shape, target.has_rules);
        shapes.insert(rule, shape);
    }
    if targets.are_lost_in(&work.grammar) {
        shapes.iter_mut().for_each(|(&rule, shape)| loosen_references(work, rule, shape));
        work.notes.insert(references::NOTE.into());
    }
    work.notes.extend(target.noticed.iter().map(|alteration| match alteration {
        Alteration::Default(name, value) => {
            format!("the default `{value}` of attribute `{name}` was dropped: a rule would take it for given")
        }
        Alteration::Trimming(name) => {
            format!("attribute `{name}` became CDATA: a parser would trim the blanks that a rule must see")
        }
    }));
    // A DTD names no root.
    let all = work.grammar.any_of(rules);
    work.widen(None, all, vec![Suspect::new(LossKind::Root, Span::NONE, "every element of a DTD may be the root")]);
    Ok(shapes)
}

/// Gives each attribute the least type of a DTD that includes its values.
#[derive(Default)]
struct AttributeTypes {
    values: Values,
    widened: Memo,
}

impl AttributeTypes {
    fn fit(&mut self, work: &mut Rewriting, rule: RuleId, shape: &mut Shape, noticed: &[Alteration]) {
        let grammar = &mut work.grammar;
        let mut suspects = Vec::new();
        let memo = &mut Memo::default();
        let mut has_id = false;
        // An element has one ID at most, and `xml:id` is one whatever a DTD says.
        let is_xml_id = |names: &NameSet| names.single().is_some_and(|name| name.is(XML, "id"));
        let uses = attribute_uses(grammar, shape.attributes);
        for attribute in uses.into_iter().sorted_by_key(|attribute| !is_xml_id(&grammar[attribute.names])) {
            let mut value = attribute.value;
            match spelled(grammar, &attribute) {
                _ if needs_plain_type(grammar, &attribute, noticed) => value = ExprId::TEXT,
                None => value = *self.widened.entry(value).or_insert_with(|| widened(grammar, &mut self.values, value)),
                Some(Spelled::Keyword(_)) => {}
                // Listed values are plain tokens, whatever they were.
                Some(_) => value = ids_and_references_as_names(grammar, value),
            }
            if matches!(&grammar[grammar.peel(value)], Expr::Data(kind) if kind.builtin() == Builtin::Id)
                && std::mem::replace(&mut has_id, true)
            {
                value = grammar.data(Builtin::NmToken.into());
            }
            if value != attribute.value {
                let before = grammar.attribute(attribute.names, attribute.value);
                let after = grammar.attribute(attribute.names, value);
                let message =
                    format!("a DTD has no type for just the values of attribute `{}`", grammar[attribute.names]);
                suspects.push(Suspect::of_part(LossKind::Datatype, grammar, before, after, message));
                memo.insert(before, after);
            }
        }
        // The memo holds each replacement already.
        shape.attributes = grammar.map_leaves(shape.attributes, Has::ATTRIBUTES, memo, &mut |_, leaf| leaf);
        shape.commit(work, Some(rule), suspects);
    }
}

/// Makes mixed content of the models in which documents are known to have a reference such as `&#13;` between children.
fn allow_escaped_blanks(work: &mut Rewriting) {
    let origin = work.grammar.origin.clone();
    if origin.doctype.escaped_blanks.is_empty() {
        return;
    }
    for rule in work.grammar.reachable() {
        let span = work.grammar[rule].span;
        if origin.doctype.escaped_blanks.contains(&span) {
            let with_text = work.grammar.interleave([work.grammar[rule].content, ExprId::TEXT]);
            let message =
                "an example has a character reference between children, which a DTD allows only in mixed content";
            work.widen(Some(rule), with_text, vec![Suspect::new(LossKind::MixedContent, span, message)]);
        }
    }
    work.seal();
}

/// Says so if the documents that a schema was learned from do not keep to one spelling, as a DTD demands.
fn note_other_prefixes(work: &mut Rewriting) {
    let declared = &work.grammar.origin.doctype.declared_prefixes;
    let is_one_to_one = declared.iter().map(|binding| &binding.0).all_unique()
        && declared.iter().all(|binding| !binding.1.is_empty())
        && declared.iter().map(|binding| &binding.1).all_unique();
    let note = "a DTD fixes one prefix for each namespace, so an example that declares its namespaces otherwise may not be \
                valid under it";
    work.notes.extend((!is_one_to_one).then(|| note.into()));
}

/// Makes name tokens of the references, since a validator would look in vain for some of the IDs that they refer to.
fn loosen_references(work: &mut Rewriting, rule: RuleId, shape: &mut Shape) {
    let mut suspects = Vec::new();
    shape.attributes =
        work.grammar.map_leaves(shape.attributes, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| {
            let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
            let tokens = match &grammar[grammar.peel(value)] {
                Expr::Data(kind) if kind.builtin() == Builtin::IdRef => Builtin::NmToken,
                Expr::Data(kind) if kind.builtin() == Builtin::IdRefs => Builtin::NmTokens,
                _ => return leaf,
            };
            let tokens = grammar.data(tokens.into());
            let after = grammar.attribute(names, tokens);
            let message =
                format!("attribute `{}` may refer to what is no ID in a DTD, so it takes any token", grammar[names]);
            suspects.push(Suspect::of_part(LossKind::Datatype, grammar, leaf, after, message));
            after
        });
    shape.commit(work, Some(rule), suspects);
}

/// The elements of a model as a choice, with the names of the choices that it has.
fn as_choice(grammar: &mut Grammar, id: ExprId, seen: &mut rustc_hash::FxHashSet<ExprId>) -> ExprId {
    if !seen.insert(id) {
        return ExprId::NOT_ALLOWED;
    }
    let parts = grammar.operands(id).to_vec().into_iter().map(|part| as_choice(grammar, part, seen)).collect_vec();
    match grammar[id] {
        Expr::Element(_) => id,
        Expr::Noted(note, inner)
            if parts == [inner] || matches!(grammar[inner], Expr::Repeat(body, _) if parts == [body]) =>
        {
            grammar.noted(note, parts[0])
        }
        _ => grammar.choice(parts),
    }
}

/// Makes the children one of the three kinds of content that a DTD has: mixed, text alone, or a deterministic model.
fn fit_children(
    work: &mut Rewriting,
    determinizer: &mut Determinizer,
    rule: RuleId,
    shape: &mut Shape,
    has_rules: bool,
) {
    let grammar = &mut work.grammar;
    let owner = Some(rule);
    let mut suspects = Vec::new();
    if shape.is_mixed {
        let any = as_choice(grammar, shape.children, &mut Default::default());
        shape.children = grammar.repeat(any, Occurs::STAR);
        suspects.push(Suspect::new(
            LossKind::MixedContent,
            Span::NONE,
            "among text, a DTD cannot order or count elements",
        ));
    } else if grammar.has(shape.children, Has::TEXT | Has::DATA) {
        shape.children = ExprId::TEXT;
        suspects.push(Suspect::new(LossKind::Datatype, Span::NONE, "a DTD has no types for the content of elements"));
    } else {
        if grammar.has(shape.children, Has::INTERLEAVE) {
            let exact = expand_interleaves(grammar, determinizer, shape.children).map(|exact| (exact, Vec::new()));
            // With Schematron beside the DTD, the members may come freely, since its rules can say the rest.
            let relax = if has_rules { free_interleaves } else { relax_interleaves };
            let (model, suspects) = exact.unwrap_or_else(|| relax(grammar, determinizer, shape.children));
            shape.children = model;
            shape.commit(work, owner, suspects);
        }
        shape.children = determinizer.determinize_or_widen(&mut work.grammar, shape.children, &mut suspects);
    }
    shape.commit(work, owner, suspects);
}
