//! One step of restriction, with the rules for its facets (XSD 1.0 part 2, section 4.3).
//!
//! A restriction can only narrow. So a facet that would widen its base, as `maxLength="9"` on a base that has
//! `maxLength="5"`, is a breach that counts as absent. Facets that contradict each other are an error.

use std::cmp::Ordering;
use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Whitespace};
use hedgerow_grammar::Diagnostic;
use itertools::Itertools;

use super::value_space::{Enumeration, Limit, ValueSpace, Variety, order, zone_pattern};
use crate::findings::{Findings, Read, Remedy};
use crate::model::FacetKind::{
    Assertion, ExplicitTimezone, FractionDigits, Length, MaxExclusive, MaxLength, MaxScale, MinExclusive, MinInclusive,
    MinLength, MinScale, Pattern, TotalDigits, WhiteSpace,
};
use crate::model::{Facet, FacetKind, Type};

/// The values of `whiteSpace`, in the order of the variants.
const WHITESPACE: [(&str, Whitespace); 3] =
    [("preserve", Whitespace::Preserve), ("replace", Whitespace::Replace), ("collapse", Whitespace::Collapse)];

fn error(facet: &Facet, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(facet.meta.span, message)
}

impl Limit<'_> {
    fn describe(&self) -> String {
        format!("`{}` {}", self.kind.name(), self.value.literal().map_or("", |literal| literal.text()))
    }

    fn is_lower(&self) -> bool {
        matches!(self.kind, MinLength | MinInclusive | MinExclusive)
    }

    fn is_exclusive(&self) -> bool {
        matches!(self.kind, MinExclusive | MaxExclusive)
    }

    /// Whether the two limit one thing from one side.
    fn is_rival_of(&self, other: &Limit<'_>) -> bool {
        self.kind == other.kind
            || (self.kind.is_bound() && other.kind.is_bound() && self.is_lower() == other.is_lower())
    }

    /// Whether it lets through something that its rival does not. `None` if the values have no order, as a date with a
    /// zone and one without may not.
    fn is_looser(&self, rival: &Limit<'_>) -> Option<bool> {
        Some(match order(&self.value, &rival.value)? {
            Ordering::Equal => rival.is_exclusive() && !self.is_exclusive(),
            other => other.is_lt() == self.is_lower(),
        })
    }

    /// Whether the two leave no room between them. `is_inherited` says whether `other` is a facet of the base.
    fn contradicts(&self, other: &Limit<'_>, is_inherited: bool) -> bool {
        let are_lengths = self.kind.is_length() && other.kind.is_length();
        let are_bounds = self.kind.is_bound() && other.kind.is_bound();
        let (low, high) = match (self.kind, other.kind) {
            (Length, Length) => return order(&self.value, &other.value) != Some(Ordering::Equal),
            _ if self.is_rival_of(other) || !(are_lengths || are_bounds) => return false,
            _ if self.is_lower() || other.kind == MaxLength => (self, other),
            _ => (other, self),
        };
        // Whether the specification lets the two be equal. It does for some pairs that leave no value.
        let may_meet = match (low.is_exclusive(), high.is_exclusive()) {
            (true, true) => !is_inherited,
            (true, false) => is_inherited && self.kind == MinExclusive,
            (false, is_exclusive) => !is_exclusive,
        };
        !order(&low.value, &high.value).is_some_and(|order| order.is_lt() || (order.is_eq() && may_meet))
    }
}

/// A type whose facets are being applied.
struct Restriction<'a, 'b> {
    base: &'b ValueSpace<'a>,
    space: ValueSpace<'a>,
    /// The limits that it has added so far.
    own: Vec<Limit<'a>>,
    findings: &'b mut Findings,
}

/// The space of the type `owner`, which puts these facets on its base.
pub(super) fn restrict<'a>(
    base: &Rc<ValueSpace<'a>>,
    owner: Type,
    facets: &'a [Facet],
    is_xsd11: bool,
    findings: &mut Findings,
) -> Read<ValueSpace<'a>> {
    let same_as = facets.is_empty().then(|| base.clone());
    let mut space = ValueSpace { kind: owner, definition: None, same_as, ..ValueSpace::clone(base) };
    if let Variety::Union(union) = &mut space.variety
        && !facets.is_empty()
    {
        union.unrestricted.get_or_insert_with(|| base.clone());
    }
    let mut restriction = Restriction { base, space, own: Vec::new(), findings };
    facets.iter().try_for_each(|facet| restriction.check_applies(facet))?;
    let has_xsd11_value = |facet: &&Facet| {
        let is_of_value = facet.kind.is_bound() || facet.kind == FacetKind::Enumeration;
        is_xsd11 && is_of_value && base.has_xsd11_value(&facet.value.text)
    };
    restriction.space.xsd11_facets.extend(facets.iter().filter(has_xsd11_value));
    // Digits and scale mean something else for `precisionDecimal`, and are not checked.
    let is_precision = |kind| base.is_precision_decimal && matches!(kind, TotalDigits | MinScale | MaxScale);
    let is_limit =
        |kind| !matches!(kind, Pattern | FacetKind::Enumeration | Assertion | ExplicitTimezone) && !is_precision(kind);
    let single = facets.iter().filter(|facet| is_limit(facet.kind) && !has_xsd11_value(facet));
    // `length` and `totalDigits` go first, so that where another facet does not fit with one, that other counts as
    // absent.
    single
        .sorted_by_key(|facet| !matches!(facet.kind, Length | TotalDigits))
        .try_for_each(|facet| restriction.add_limit(facet))?;
    // An enumeration without one of its values would refuse valid documents, so then none of it is in force.
    if !facets.iter().filter(has_xsd11_value).any(|facet| facet.kind == FacetKind::Enumeration) {
        restriction.enumerate(facets)?;
    }
    // The patterns of one restriction are alternatives.
    let patterns = facets.iter().filter(|facet| facet.kind == Pattern).map(|facet| &facet.value.text).collect_vec();
    if !patterns.is_empty() {
        add_pattern(&mut restriction.space, &patterns.into_iter().join("|"));
    }
    for facet in facets.iter().filter(|facet| facet.kind == ExplicitTimezone) {
        let builtin = base.datatype().map_or(Builtin::DateTime, Datatype::builtin);
        match facet.value.text.trim() {
            "optional" => {}
            word @ ("required" | "prohibited") => {
                add_pattern(&mut restriction.space, zone_pattern(builtin, word == "required"))
            }
            _ => return Err(error(facet, "`explicitTimezone` takes `required`, `prohibited` or `optional`")),
        }
    }
    restriction.space.assertions.extend(facets.iter().filter(|facet| facet.kind == Assertion));
    Ok(restriction.space)
}

fn add_pattern(space: &mut ValueSpace<'_>, pattern: &str) {
    match &mut space.variety {
        // The reader has parsed each alternative of the pattern.
        Variety::Atomic(datatype) | Variety::List(_, _, datatype) => _ = datatype.restrict("pattern", pattern),
        Variety::Union(union) => {
            // A union has no datatype of its own, so each member gets the pattern, and is no longer the type that it
            // was.
            for member in &mut union.members {
                let member = Rc::make_mut(member);
                member.definition = None;
                member.same_as = None;
                add_pattern(member, pattern);
            }
            union.written = union.members.clone();
        }
    }
}

impl<'a> Restriction<'a, '_> {
    /// Records a breach by a facet that counts as absent, with the remedy that takes it out.
    fn ignore(&mut self, facet: &Facet, problem: Diagnostic) {
        let owner = self.space.kind;
        let gone = (facet.meta.span, facet.kind, facet.value.text.clone());
        let remedy = Remedy::mend(move |schema| {
            if let Some(facets) = schema.facets_mut(owner) {
                let found =
                    facets.iter().rposition(|facet| (facet.meta.span, facet.kind, facet.value.text.clone()) == gone);
                found.into_iter().for_each(|index| drop(facets.remove(index)));
            }
        });
        self.findings.ignored(problem, remedy);
    }

    /// Refuses a facet that the base cannot have.
    fn check_applies(&self, facet: &Facet) -> Read<()> {
        let (applies, what) = match (&self.base.variety, facet.kind) {
            (_, Pattern | Assertion) => (true, ""),
            (Variety::Union(_), kind) => (kind == FacetKind::Enumeration, "a union"),
            (Variety::List(..), kind) => {
                (kind.is_length() || matches!(kind, FacetKind::Enumeration | WhiteSpace), "a list")
            }
            (Variety::Atomic(datatype), kind) => {
                let builtin = datatype.builtin();
                let applies = match kind {
                    WhiteSpace => true,
                    _ if builtin == Builtin::Boolean => false,
                    TotalDigits | MinScale | MaxScale if self.base.is_precision_decimal => true,
                    MinScale | MaxScale => false,
                    ExplicitTimezone => (Builtin::DateTime..=Builtin::GMonth).contains(&builtin),
                    TotalDigits | FractionDigits => builtin.primitive() == Builtin::Decimal,
                    FacetKind::Enumeration => true,
                    // Ordered types have bounds, and the others lengths.
                    _ => kind.is_bound() == builtin.is_ordered(),
                };
                (applies, builtin.name())
            }
        };
        if applies { Ok(()) } else { Err(error(facet, format!("{what} has no facet `{}`", facet.kind.name()))) }
    }

    /// The facet with its value parsed.
    fn limit(&self, facet: &'a Facet) -> Read<Limit<'a>> {
        let builtin = match (facet.kind, self.base.datatype().map(Datatype::builtin)) {
            (WhiteSpace, _) => Builtin::Token,
            (TotalDigits, _) => Builtin::PositiveInteger,
            // A bound past the range of a `byte` is still a number, and is then found to be looser than the base's.
            (kind, Some(builtin)) if kind.is_bound() && builtin.derives_from(Builtin::Integer) => Builtin::Integer,
            (kind, Some(builtin)) if kind.is_bound() => builtin,
            _ => Builtin::NonNegativeInteger,
        };
        let value = Datatype::value(builtin, &facet.value.text, &Detached);
        Ok(Limit {
            kind: facet.kind,
            value: value.map_err(|why| Diagnostic::new(facet.value.span, why))?,
            facet: Some(facet),
        })
    }

    /// Checks a facet that has one value against the others and those of the base, and applies it unless it counts as
    /// absent.
    fn add_limit(&mut self, facet: &'a Facet) -> Read<()> {
        let limit = self.limit(facet)?;
        let against = |other: &Limit<'_>, how: &str| {
            let problem = error(facet, format!("{} {how} {}", limit.describe(), other.describe()));
            problem.related(other.facet.map(|facet| facet.meta.span).unwrap_or_default(), "the other facet")
        };
        let inherited = self.base.limits.iter().map(|other| (other, true));
        let others = self
            .own
            .iter()
            .map(|other| (other, false))
            .chain(inherited)
            .map(|(other, is_inherited)| (other.clone(), is_inherited));
        let others = others.collect_vec();
        if let Some((other, _)) = others.iter().find(|(other, is_inherited)| limit.contradicts(other, *is_inherited)) {
            return Err(against(other, "leaves no value beside"));
        }
        for (other, is_inherited) in &others {
            let is_same = order(&limit.value, &other.value) == Some(Ordering::Equal) && limit.kind == other.kind;
            let restates = || self.base.limits.iter().any(|old| old.kind == limit.kind && old.value == limit.value);
            let reason_to_ignore = match (limit.kind, other.kind) {
                // Beside `length`, one of these may only repeat what the base has.
                (MinLength | MaxLength, Length) if !restates() => "cannot stand beside",
                (FractionDigits, TotalDigits) if limit.is_looser(other) == Some(true) => "is more than",
                _ if !limit.is_rival_of(other) || (is_same && *is_inherited) => continue,
                _ if is_same => "repeats",
                _ if !is_inherited => return Err(against(other, "cannot stand in one restriction with")),
                // Its values are words, which `apply` compares.
                (WhiteSpace, _) => continue,
                _ => match limit.is_looser(other) {
                    Some(true) => "is looser than the base's",
                    Some(false) => continue,
                    None => return Err(against(other, "cannot be compared with the base's")),
                },
            };
            self.ignore(facet, against(other, reason_to_ignore));
            return Ok(());
        }
        if !self.apply(facet)? {
            return Ok(());
        }
        // The facet is in force, but may still break a rule about those of the base.
        for other in &self.base.limits {
            let differs = order(&limit.value, &other.value) != Some(Ordering::Equal);
            if let Some(fixed) = other.facet.filter(|fixed| fixed.is_fixed && fixed.kind == limit.kind && differs) {
                self.findings.breach(
                    against(other, "changes the base's fixed"),
                    "that is read as not fixed",
                    unfix(fixed),
                );
            } else if (limit.kind, other.kind) == (TotalDigits, FractionDigits) && other.is_looser(&limit) == Some(true)
            {
                self.findings.repairable(against(other, "is less than the base's"), Remedy::Anew);
            }
        }
        self.space.limits.retain(|old| !old.is_rival_of(&limit));
        self.space.limits.push(limit.clone());
        self.own.push(limit);
        Ok(())
    }

    /// Narrows the space. Says `false` if the facet counts as absent.
    fn apply(&mut self, facet: &'a Facet) -> Read<bool> {
        let text = facet.value.text.trim();
        if facet.kind == WhiteSpace {
            let words = WHITESPACE.map(|entry| entry.0);
            let unknown =
                || error(facet, "`whiteSpace` takes `preserve`, `replace` or `collapse`").suggest(text, words);
            let wanted = WHITESPACE.iter().find(|entry| entry.0 == text).ok_or_else(unknown)?.1;
            if wanted < self.base.whitespace() {
                let base = words[self.base.whitespace() as usize];
                self.ignore(facet, error(facet, format!("`whiteSpace` {text} is looser than the base's {base}")));
                return Ok(false);
            } else if let Variety::Atomic(datatype) = &mut self.space.variety {
                datatype.normalize(wanted);
            }
            return Ok(true);
        }
        // An exclusive bound is not a value of the base, and may be repeated all the same.
        let is_restated = self.base.limits.iter().any(|old| old.is_exclusive() && old.kind == facet.kind);
        if facet.kind.is_bound() && !is_restated && self.base.value(text, &Detached).is_none() {
            self.findings
                .repairable(error(facet, format!("the bound `{text}` is not a value of the base type")), Remedy::Anew);
        }
        match &mut self.space.variety {
            Variety::Atomic(datatype) => datatype.restrict(facet.kind.name(), text).map_err(|why| error(facet, why))?,
            Variety::List(_, length, _) => {
                let count = text.trim_start_matches(['+', '-']).parse().unwrap_or(u64::MAX);
                length.min = length.min.max(if facet.kind == MaxLength { 0 } else { count });
                length.max = length.max.into_iter().chain((facet.kind != MinLength).then_some(count)).min();
            }
            Variety::Union(_) => {}
        }
        Ok(true)
    }

    /// Applies the `enumeration` facets. A value that the base does not have counts as absent, unless none would be
    /// left.
    fn enumerate(&mut self, facets: &'a [Facet]) -> Read<()> {
        let mut values = Vec::new();
        let mut invalid = Vec::new();
        for facet in facets.iter().filter(|facet| facet.kind == FacetKind::Enumeration) {
            match self.base.value(&facet.value.text, &facet.value) {
                Some(value) => values.push((facet, value)),
                None => invalid.push(facet),
            }
        }
        for facet in invalid {
            let problem = error(facet, format!("`{}` is not a value of the base type", facet.value.text));
            if values.is_empty() {
                return Err(problem);
            }
            self.ignore(facet, problem);
        }
        if !values.is_empty() {
            self.space.enumeration = Some(Rc::new(Enumeration::new(values)));
        }
        Ok(())
    }
}

/// The remedy that takes `fixed` off a facet.
fn unfix(fixed: &Facet) -> Remedy {
    let span = fixed.meta.span;
    Remedy::mend(move |schema| {
        schema.all_facets().flatten().filter(|facet| facet.meta.span == span).for_each(|facet| facet.is_fixed = false);
    })
}
