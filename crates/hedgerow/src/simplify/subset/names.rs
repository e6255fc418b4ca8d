//! The names that a subset is to drop, and what is said of them.

use hedgerow_format::subset::{Dropped, Reason, Stay};
use hedgerow_grammar::{Diagnostic, Expr, Grammar, NameSet, OrderedMap, Sources, Span};
use itertools::Itertools;

use crate::Location;
use crate::roots::spells;

/// How many of the places in which a name stays are given with their line. The others are only named.
const MOST_LOCATED: usize = 5;

/// The names that the elements and the attributes of a grammar can have.
pub(super) struct Vocabulary {
    /// Those that are declared one by one.
    pub elements: NameSet,
    pub attributes: NameSet,
    /// Those that wildcards match.
    any_elements: NameSet,
    any_attributes: NameSet,
}

impl Vocabulary {
    pub fn of(grammar: &Grammar) -> Self {
        let (mut of_elements, mut of_attributes) = (Vec::new(), Vec::new());
        for id in grammar.exprs_in_use() {
            match grammar[id] {
                Expr::Element(rule) => of_elements.push(grammar[rule].label),
                Expr::Attribute(names, _) => of_attributes.push(names),
                _ => {}
            }
        }
        let [(elements, any_elements), (mut attributes, any_attributes)] = [of_elements, of_attributes].map(|all| {
            let sets = all.into_iter().unique().map(|names| &grammar[names]).collect_vec();
            let listed: NameSet = sets.iter().flat_map(|set| set.listed()).cloned().collect();
            (listed, NameSet::union_all(sets.into_iter().filter(|set| set.is_wildcard()).cloned()))
        });
        if grammar.origin.interprets_xsi {
            // No XSD declares those.
            attributes = attributes.minus(&NameSet::namespace(hedgerow_xml::XSI.into()));
        }
        Self { elements, attributes, any_elements, any_attributes }
    }

    /// The names that these texts spell.
    pub fn resolve(&self, texts: &[String], grammar: &Grammar) -> Result<Dropped, Diagnostic> {
        let mut dropped = Dropped::default();
        for text in texts {
            let of_attribute = text.strip_prefix('@');
            let spelling = of_attribute.unwrap_or(text);
            let found = |all: &NameSet| {
                all.listed().filter(|name| spells(grammar, spelling, name)).cloned().collect::<NameSet>()
            };
            let elements = if of_attribute.is_some() { NameSet::default() } else { found(&self.elements) };
            let attributes = found(&self.attributes);
            if elements.is_empty() && attributes.is_empty() {
                let what = if of_attribute.is_some() { "attribute" } else { "element or attribute" };
                let known = self.elements.listed().filter(|_| of_attribute.is_none()).chain(self.attributes.listed());
                let problem = Diagnostic::new(Span::NONE, format!("the schema has no {what} `{spelling}` to drop"));
                let local = spelling.rsplit([':', '}']).next().unwrap_or(spelling);
                return Err(problem.suggest(local, known.map(|name| &*name.local)));
            }
            dropped.elements = dropped.elements.union(&elements);
            dropped.attributes = dropped.attributes.union(&attributes);
        }
        Ok(dropped)
    }

    /// A note for each dropped name that a wildcard of the result matches.
    pub fn notes_on_wildcards(&self, dropped: &Dropped) -> Vec<String> {
        let kinds = [
            ("element", &dropped.elements, &self.any_elements),
            ("attribute", &dropped.attributes, &self.any_attributes),
        ];
        let of_kind = |(kind, dropped, any): (&str, &NameSet, &NameSet)| {
            let matched = dropped.intersect(any);
            let note =
                |name| format!("a wildcard still matches the {kind} `{}`, as it did before", NameSet::from(name));
            matched.listed().cloned().map(note).collect_vec()
        };
        kinds.into_iter().flat_map(of_kind).unique().collect()
    }
}

/// A note for each dropped name and each reason for which it stays, with the places.
pub(super) fn notes_on_stays(stays: &[Stay], sources: &Sources) -> Vec<String> {
    let mut groups = OrderedMap::<_, Vec<&Stay>>::default();
    for stay in stays.iter().sorted_by_key(|stay| stay.span) {
        groups.entry((stay.is_attribute, &stay.name, stay.reason, stay.owner.is_some())).or_default().push(stay);
    }
    let note = |((is_attribute, name, reason, has_owner), stays): (
        (bool, &hedgerow_grammar::Name, Reason, bool),
        Vec<&Stay>,
    )| {
        let subject =
            format!("the {} `{}`", if is_attribute { "attribute" } else { "element" }, NameSet::from(name.clone()));
        if !has_owner {
            return format!("{subject} stays as a root");
        }
        let place = |(index, stay): (usize, &Stay)| {
            let location = Location::of(sources, stay.span).filter(|_| index < MOST_LOCATED);
            let location = location.map(|location| format!(" ({location})")).unwrap_or_default();
            format!("`{}`{location}", stay.owner.as_deref().unwrap_or_default())
        };
        let places = stays.into_iter().unique_by(|stay| &stay.owner).enumerate().map(place).join(", ");
        let why = match reason {
            Reason::Required => "it is required",
            Reason::Wildcard => "a wildcard would take it unchecked",
            Reason::Restriction => "a restriction and its base need it to agree",
            Reason::Substitution => "its substitution group does, since it is needed elsewhere",
            Reason::Constraint => "a key or a test depends on it",
        };
        format!("{subject} stays where {why}: in {places}")
    };
    groups.into_iter().map(note).collect()
}
