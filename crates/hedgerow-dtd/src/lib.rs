//! Document type definitions.
//!
//! A DTD has two grammars. Its meaning has expanded names, and goes to the other syntaxes. The other has the names as
//! they are spelled, which is how a DTD judges documents; it serves validation, and goes from DTD to DTD.

mod alterations;
mod declarations;
mod files;
mod fit;
mod lower;
mod namespaces;
mod nesting;
mod open;
mod options;
mod prefixes;
mod print;
mod read;
mod simplify;
mod spelling;
mod subset;
#[cfg(test)]
mod tests;
mod values;
mod workarounds;

use std::any::Any;
use std::sync::Arc;

use hedgerow_format::subset::Subset;
use hedgerow_format::{
    Assumption, Draft, Files, Format, Narrowed, Read, ReadOptions, Signature, Target, Unfit, Written,
};
use hedgerow_grammar::{
    Advice, Diagnostic, Doctype, FileId, Gaps, Grammar, NameMatching, Origin, RuleId, Span, Style, budgets,
};
use hedgerow_rewrite::Rewriting;
use hedgerow_xml::dtd;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub use options::DtdOptions;

use namespaces::{Namespaces, prefix_of};

/// The [`Format`] of XML DTDs.
pub struct Dtd;

/// A DTD as it was written, with what its second grammar and its assumptions are made from.
struct DtdSchema {
    dtd: dtd::Dtd,
    /// For each rule of the meaning, the number of the element that it is a variant of.
    elements: Vec<usize>,
    open: Vec<open::OpenPrefix>,
    /// Whether the user chose a namespace, which a DTD that is written must then fix.
    has_choices: bool,
    /// What a subset of it is read with.
    options: DtdOptions,
    file_count: usize,
}

impl Format for Dtd {
    fn signature(&self) -> Signature {
        read::SIGNATURE
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic> {
        let options = options.settings.get::<DtdOptions>();
        let dtd = read::read(files, file)?;
        let count = files.sources.files.len();
        meaning(dtd, options, file, count, &mut files.warnings)
    }

    fn keeps_spelling_of(&self, written: &dyn Written) -> bool {
        (written as &dyn Any).downcast_ref::<DtdSchema>().is_some_and(|declared| !declared.has_choices)
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        let unfitted = target.is_simplified().then(|| work.grammar.clone());
        let mut shapes = fit::fit(work, target)?;
        // A grammar as spelled has the prefixes in its names already.
        if !work.grammar.origin.is_as_spelled() {
            prefixes::choose_prefixes(&mut work.grammar);
            prefixes::suspect_default(work);
        }
        let mut fitted = work.grammar.clone();
        hedgerow_format::fitting::share_in_shapes(&mut fitted, shapes.values_mut(), target);
        unfitted.iter().for_each(|unfitted| simplify::simplify(&mut fitted, &mut shapes, unfitted, target));
        let with_rules = shapes.values().filter(|_| target.has_rules);
        let alterations = alterations::alterations(&fitted, with_rules, &target.noticed);
        let target = target.clone();
        let warnings = workarounds::models_too_deep(&fitted, &shapes);
        Ok(Draft { warnings, alterations, ..Draft::new(move || print::print(&fitted, &shapes, &target)) })
    }

    fn takes_rules(&self) -> bool {
        true
    }

    fn style(&self, target: &Target) -> Style {
        Style { every_element: true, ..target.style() }
    }
}

/// The schema that some declarations make. They were read from `file_count` files, of which `file` is the first.
fn meaning(
    dtd: dtd::Dtd,
    options: DtdOptions,
    file: FileId,
    file_count: usize,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Read, Diagnostic> {
    let namespaces = Namespaces::by_context(&dtd, &options).map_err(|_| {
        let limit = budgets::DTD_NAMESPACE_COPIES;
        let message = format!("a copy of each element for its namespaces passes the limit of {limit} constructs");
        Diagnostic::new(Span::new(file, 0..0), message)
    })?;
    warnings.extend(undeclared_prefixes(&namespaces));
    let unmodelled = namespaces.always_in_a_namespace().map(|element| {
        format!("as the root, an element such as `{element}` must declare the namespace that it has inside a document")
    });
    let origin = Origin {
        prefixes: namespaces.bindings(),
        names: NameMatching::WithFixedPrefixes,
        has_implied_roots: true,
        idle_files: idle_files(&dtd, &namespaces, file_count),
        doctype: Doctype {
            outline: Some(Arc::new((&dtd).into())),
            entities: dtd.entities.clone(),
            notations: dtd.notations.clone(),
            comments: dtd.comments.clone(),
            ..Doctype::default()
        },
        gaps: Gaps { unmodelled: unmodelled.into_iter().collect(), ..Gaps::default() },
        ..Origin::default()
    };
    let grammar = lower::lower(&dtd, &namespaces, origin);
    let elements = namespaces.variants.iter().map(|variant| variant.0).collect();
    let open = open::find(&namespaces);
    let has_choices = options.namespace.is_some() || !options.prefixes.is_empty();
    Ok(Read {
        grammar: Ok(grammar),
        written: Some(Box::new(DtdSchema { dtd, elements, open, has_choices, options, file_count })),
    })
}

impl Written for DtdSchema {
    fn narrowed(&self, subset: &Subset<'_>) -> Option<Result<Narrowed, Diagnostic>> {
        let (dtd, stays) = subset::narrow(&self.dtd, subset);
        let read = meaning(dtd, self.options.clone(), FileId::MAIN, self.file_count, &mut Vec::new());
        Some(read.map(|read| Narrowed { read, stays, notes: Vec::new() }))
    }

    fn grammar_as_spelled(&self, meaning: &Grammar) -> Option<Grammar> {
        let origin = Origin { names: NameMatching::AsSpelled, gaps: Gaps::default(), ..Origin::clone(&meaning.origin) };
        let mut grammar = lower::lower(&self.dtd, &Namespaces::ignored(&self.dtd), origin);
        // The user may have chosen the roots of the meaning. Here each element has one rule, which has the element's
        // number.
        let roots = meaning.children(meaning.start).into_iter().map(|rule| self.elements[rule.index()]);
        grammar.start = grammar.any_of(roots.map(|element| RuleId(element as u32)));
        Some(grammar)
    }

    fn assumptions<'a>(&self, meaning: &Grammar, spelled: &dyn Fn() -> &'a Grammar) -> Vec<Assumption> {
        self.open.iter().filter_map(|open| open.assumption(spelled(), meaning)).collect()
    }
}

/// The files that declare no element, no attribute and no parameter entity.
fn idle_files(dtd: &dtd::Dtd, namespaces: &Namespaces<'_>, count: usize) -> Vec<FileId> {
    let of_elements = namespaces.elements.iter().flat_map(|element| {
        element.written.binding_attributes().into_iter().map(|one| one.place).chain([element.written.place])
    });
    let places = of_elements.chain(dtd.parameters.values().map(|entity| entity.place));
    let declaring: FxHashSet<FileId> = places.map(|place| place.file).collect();
    (0..count).map(FileId::from_index).filter(|file| !declaring.contains(file)).collect()
}

/// A warning for each prefix that no `xmlns` attribute gives a namespace, at its first use.
fn undeclared_prefixes(namespaces: &Namespaces<'_>) -> Vec<Diagnostic> {
    let names = namespaces.elements.iter().filter(|_| !namespaces.undeclared.is_empty()).flat_map(|element| {
        let attributes = element.written.binding_attributes().into_iter();
        [(element.name, element.written.place)].into_iter().chain(attributes.map(|one| (&*one.name, one.place)))
    });
    let uses = names.filter_map(|(name, place)| Some((*namespaces.undeclared.get(prefix_of(name)?)?, place)));
    let warning = |(prefix, place): (&str, dtd::FileOffset)| {
        let namespace = &namespaces.meanings[prefix][0];
        let message = format!("the prefix `{prefix}` has no namespace, and is read as {namespace}");
        Diagnostic::new(lower::span(place), message).advise(Advice::BindPrefix { prefix: prefix.into() })
    };
    uses.unique_by(|entry| entry.0).map(warning).collect()
}
