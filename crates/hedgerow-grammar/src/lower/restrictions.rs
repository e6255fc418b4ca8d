//! Section 7 of RELAX NG: what may not stand inside or beside what.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::schema::Dialect;
use crate::{Diagnostic, Expr, ExprId, Grammar, Has, NamesId, Occurs, Span};

/// What a pattern stands in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Inside {
    Start,
    Element,
    Repetition,
    RepeatedGroup,
    Attribute,
    List,
    Exception,
}

/// Which leaves of an expression are meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Leaves {
    Elements,
    Attributes,
}

impl From<Leaves> for Has {
    fn from(leaves: Leaves) -> Has {
        match leaves {
            Leaves::Elements => Has::ELEMENTS,
            Leaves::Attributes => Has::ATTRIBUTES,
        }
    }
}

/// The names of the elements, or of the attributes, that an expression holds.
type Named = Rc<[(NamesId, ExprId)]>;

struct Checker<'a> {
    grammar: &'a Grammar,
    /// Whether all of section 7 applies, as in [`Dialect::RelaxNg`].
    strict: bool,
    /// Where an interleave breaks section 7.4, which leaves its meaning clear.
    breaches: Vec<Diagnostic>,
    checked: FxHashSet<(ExprId, Inside)>,
    named: FxHashMap<(ExprId, Leaves), Named>,
}

/// Gives the breaches that leave the meaning clear. Any other is an error.
pub(super) fn check(grammar: &Grammar, dialect: Dialect, whole: Span) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut checker = Checker {
        grammar,
        strict: dialect == Dialect::RelaxNg,
        breaches: Vec::new(),
        checked: FxHashSet::with_capacity_and_hasher(grammar.expr_count(), FxBuildHasher),
        named: FxHashMap::default(),
    };
    checker.check(grammar.start, Inside::Start, whole)?;
    grammar
        .reachable()
        .into_iter()
        .try_for_each(|rule| checker.check(grammar[rule].content, Inside::Element, grammar[rule].span))?;
    Ok(checker.breaches)
}

impl Checker<'_> {
    /// Checks an expression and all inside it. `around` is the place to blame for one that has no place of its own.
    fn check(&mut self, id: ExprId, inside: Inside, around: Span) -> Result<(), Diagnostic> {
        if !self.checked.insert((id, inside)) {
            return Ok(());
        }
        let grammar = self.grammar;
        let span = grammar.span(id).or(around);
        if let Some(message) = self.violation(id, inside) {
            return Err(Diagnostic::new(span, message).related(around, "used here"));
        }
        let repeated = matches!(inside, Inside::Repetition | Inside::RepeatedGroup);
        let inner = match &grammar[id] {
            Expr::Attribute(..) => Inside::Attribute,
            Expr::List(_) => Inside::List,
            Expr::Except(..) => Inside::Exception,
            Expr::Repeat(_, occurs) if occurs.repeats() && inside == Inside::Element => Inside::Repetition,
            Expr::Seq(_) | Expr::Interleave(_) if repeated => Inside::RepeatedGroup,
            _ => inside,
        };
        // A note stands where its definition does, and "used here" should point at the reference.
        let around = if matches!(grammar[id], Expr::Noted(..)) { around } else { span };
        grammar.iter_parts(id).try_for_each(|part| self.check(part, inner, around))?;
        if let Expr::Seq(parts) | Expr::Interleave(parts) = &grammar[id] {
            self.distinct(parts, Leaves::Attributes, span)?;
            if self.strict && matches!(grammar[id], Expr::Interleave(_)) {
                let shared = self.distinct(parts, Leaves::Elements, span).err();
                let shares_text = parts.iter().filter(|&&part| grammar.has(part, Has::TEXT)).count() > 1;
                let text = shares_text.then(|| Diagnostic::new(span, "only one part of an interleave may hold text"));
                self.breaches.extend(text.or(shared).filter(|breach| !self.breaches.contains(breach)));
            }
        }
        Ok(())
    }

    /// Why this node may not stand where it does, if it may not. Its parts are not looked at.
    fn violation(&self, id: ExprId, inside: Inside) -> Option<String> {
        use Inside::*;
        let grammar = self.grammar;
        let holding = |parts: &[ExprId], kinds| parts.iter().filter(|&&part| grammar.has(part, kinds)).count();
        let mixes_data = match &grammar[id] {
            Expr::Seq(parts) | Expr::Interleave(parts) => {
                holding(parts, Has::DATA) > 0 && holding(parts, Has::CHILDREN) > 1
            }
            Expr::Repeat(body, occurs) => occurs.repeats() && grammar.has(*body, Has::DATA),
            _ => false,
        };
        let what = match (&grammar[id], inside) {
            (Expr::NotAllowed | Expr::Choice(_) | Expr::Noted(..), _) | (Expr::Element(_), Start) => return None,
            (Expr::Empty | Expr::Repeat(_, Occurs::OPTIONAL) | Expr::List(_) | Expr::Text | Expr::Chars, Exception)
                if !self.strict =>
            {
                return None;
            }
            (Expr::Element(_), Attribute | List | Exception) => "an element",
            (Expr::Attribute(..), Start | RepeatedGroup | Attribute | List | Exception) => "an attribute",
            (Expr::Text | Expr::Chars, Start | List | Exception) => "text",
            (Expr::List(_), Start | List | Exception) => "a list",
            (Expr::Interleave(_), Start | List | Exception) => "an interleave",
            (Expr::Seq(_), Start | Exception) => "a group",
            (Expr::Repeat(..), Start | Exception) => "an optional or repeated pattern",
            (Expr::Empty, Start | Exception) => "`empty`",
            (Expr::Data(_) | Expr::Except(..), Start) => "a value",
            (Expr::Attribute(names, _), Element) if grammar[*names].is_wildcard() => {
                return Some("an attribute with a wildcard name must be repeated".into());
            }
            (Expr::Repeat(body, occurs), _) if occurs.is_counter() && grammar.has(*body, Has::ATTRIBUTES) => {
                return Some("attributes cannot be counted".into());
            }
            _ if mixes_data && inside != List => {
                return Some("a typed value must be all the content: it cannot be repeated, or stand beside text, elements or other values".into());
            }
            _ => return None,
        };
        Some(match inside {
            Start => format!("{what} cannot stand at the start, which must be a choice of elements"),
            Attribute => format!("{what} cannot stand inside an attribute"),
            List => format!("{what} cannot stand inside a list"),
            Exception => format!("{what} cannot stand inside an exception"),
            _ => format!("{what} cannot stand in a group that is repeated"),
        })
    }

    fn named(&mut self, id: ExprId, which: Leaves) -> Named {
        if let Some(known) = self.named.get(&(id, which)) {
            return known.clone();
        }
        let grammar = self.grammar;
        let names = |leaf| match grammar[leaf] {
            Expr::Element(rule) => Some((grammar[rule].label, leaf)),
            Expr::Attribute(names, _) => Some((names, leaf)),
            _ => None,
        };
        let leaves = grammar.leaves(id, which.into());
        let found: Named = leaves.into_iter().filter_map(names).collect();
        self.named.insert((id, which), found.clone());
        found
    }

    /// Checks that no name is in two of the parts.
    fn distinct(&mut self, parts: &[ExprId], which: Leaves, span: Span) -> Result<(), Diagnostic> {
        let grammar = self.grammar;
        let kinds = Has::from(which);
        let parts = parts.iter().copied().filter(|&part| grammar.has(part, kinds)).collect_vec();
        if parts.len() < 2 {
            return Ok(());
        }
        let mut all = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            all.extend(self.named(part, which).iter().map(|&(names, leaf)| (names, index, leaf)));
        }
        // Equal sets have one id, and so become neighbours. Only a set of several names must be held against all
        // others.
        all.sort_unstable();
        let same = all.iter().tuple_windows().filter(|(a, b)| a.0 == b.0);
        let classes = all.iter().filter(|entry| grammar[entry.0].single().is_none());
        let overlapping = classes.cartesian_product(&all).filter(|(a, b)| grammar[a.0].overlaps(&grammar[b.0]));
        let Some((a, b)) = same.chain(overlapping).find(|(a, b)| a.1 != b.1) else { return Ok(()) };
        let name = grammar[a.0].intersect(&grammar[b.0]);
        let message = if which == Leaves::Elements {
            format!("element `{name}` is in two parts of an interleave")
        } else {
            format!("attribute `{name}` is given twice")
        };
        Err(Diagnostic::new(span, message).related(grammar.span(a.2), "here").related(grammar.span(b.2), "and here"))
    }
}
