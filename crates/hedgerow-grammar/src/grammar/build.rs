//! The constructors. They drop what says nothing, and keep the author's order and names.

use std::sync::Arc;

use hedgerow_automata::{Symbol, Term, TermId, Terms};
use hedgerow_datatypes::Datatype;
use indexmap::map::Entry;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::{Expr, ExprId, Facts, Grammar, Has, NamesId, Note, NoteId, Role, Rule, RuleId};
use crate::{Annotations, NameSet, Occurs, Span};

/// A sequence inside a sequence is spliced into it, unless it has more members than this; likewise an interleave. So a
/// definition that doubles at each level, as in `a = b, b` and `b = c, c`, stays small.
const LONGEST_SPLICED: usize = 1000;

/// Most operators have at most this many members. So few need no heap while they are gathered, and no set to find repeats.
const FEW_MEMBERS: usize = 16;

type Members = SmallVec<[ExprId; FEW_MEMBERS]>;

/// Keeps the first of each group of equal members.
fn drop_repeats(members: &mut Members) {
    let has_repeats = || (1..members.len()).any(|index| members[..index].contains(&members[index]));
    if members.len() > FEW_MEMBERS || has_repeats() {
        let mut seen = FxHashSet::with_capacity_and_hasher(members.len(), FxBuildHasher);
        members.retain(|member| seen.insert(*member));
    }
}

impl Grammar {
    /// The id of the expression, which is added if it is new. It is taken as it is, with no simplifying.
    pub(super) fn intern(&mut self, expr: Expr) -> ExprId {
        let entry = self.exprs.entry(expr);
        let id = ExprId(entry.index() as u32);
        if let Entry::Vacant(slot) = entry {
            // The facts come from those of the parts, which cannot be read while the entry is held.
            slot.insert(Facts::default());
            self.exprs[id.index()] = self.facts_of(&self[id]);
        }
        id
    }

    fn facts_of(&self, expr: &Expr) -> Facts {
        let add = |sum: Facts, part: &ExprId| {
            let part = &self.exprs[part.index()];
            let size = sum.size.saturating_add(part.size);
            let depth = sum.depth.max(part.depth + 1);
            Facts { has: sum.has | part.has, nullable: sum.nullable && part.nullable, size, depth, span: Span::NONE }
        };
        let all = |parts: &[ExprId]| parts.iter().fold(Facts { nullable: true, ..Facts::default() }, add);
        let leaf =
            |has, inside: &[ExprId]| Facts { has, nullable: false, size: all(inside).size.max(1), ..all(inside) };
        let with = |facts: Facts, has| Facts { has: facts.has | has, ..facts };
        match expr {
            Expr::NotAllowed => Facts::default(),
            Expr::Empty => all(&[]),
            Expr::Text => Facts { nullable: true, ..leaf(Has::TEXT, &[]) },
            Expr::Chars => leaf(Has::TEXT, &[]),
            Expr::Element(_) => leaf(Has::ELEMENTS, &[]),
            // An attribute is one leaf of its model, however large its value is.
            Expr::Attribute(_, value) => Facts { size: 1, ..leaf(Has::ATTRIBUTES, &[*value]) },
            Expr::Data(_) => leaf(Has::DATA, &[]),
            Expr::List(tokens) => leaf(Has::DATA, &[*tokens]),
            Expr::Except(base, except) => leaf(Has::DATA, &[*base, *except]),
            Expr::Seq(parts) => all(parts),
            Expr::Interleave(parts) => with(all(parts), Has::INTERLEAVE),
            Expr::Choice(parts) => Facts { nullable: parts.iter().any(|&part| self.nullable(part)), ..all(parts) },
            Expr::Repeat(body, occurs) => {
                let facts = with(all(&[*body]), if occurs.is_counter() { Has::COUNTER } else { Has::default() });
                Facts { nullable: facts.nullable || occurs.min == 0, ..facts }
            }
            Expr::Noted(_, inner) => all(&[*inner]),
        }
    }

    /// Records where an expression stands, unless that is known.
    pub fn at(&mut self, id: ExprId, span: Span) -> ExprId {
        // The four constant expressions stand all over a schema, so any one place would mislead.
        if id > ExprId::CHARS {
            let known = &mut self.exprs[id.index()].span;
            *known = known.or(span);
        }
        id
    }

    /// Interns a set of names.
    pub fn names(&mut self, set: NameSet) -> NamesId {
        NamesId(self.names.get_index_of(&set).unwrap_or_else(|| self.names.insert_full(Arc::new(set)).0) as u32)
    }

    /// Adds a rule.
    pub fn add_rule(&mut self, rule: Rule) -> RuleId {
        self.rules.push(rule);
        RuleId(self.rules.len() as u32 - 1)
    }

    /// Adds a note.
    pub fn add_note(&mut self, note: Note) -> NoteId {
        self.notes.push(note);
        NoteId(self.notes.len() as u32 - 1)
    }

    /// One element that follows the rule.
    pub fn element(&mut self, rule: RuleId) -> ExprId {
        let id = self.intern(Expr::Element(rule));
        self.at(id, self[rule].span)
    }

    /// One element that follows any of the rules.
    pub fn any_of(&mut self, rules: impl IntoIterator<Item = RuleId>) -> ExprId {
        let elements = rules.into_iter().map(|rule| self.element(rule)).collect_vec();
        self.choice(elements)
    }

    /// One attribute.
    pub fn attribute(&mut self, names: NamesId, value: ExprId) -> ExprId {
        let impossible = value == ExprId::NOT_ALLOWED || self[names].is_empty();
        if impossible { ExprId::NOT_ALLOWED } else { self.intern(Expr::Attribute(names, value)) }
    }

    /// Any number of attributes with these names and any values.
    pub fn any_attributes(&mut self, names: NameSet) -> ExprId {
        let names = self.names(names);
        let one = self.attribute(names, ExprId::TEXT);
        self.repeat(one, Occurs::STAR)
    }

    /// A value of the datatype.
    pub fn data(&mut self, datatype: Datatype) -> ExprId {
        if datatype.is_contradictory() { ExprId::NOT_ALLOWED } else { self.intern(Expr::Data(Arc::new(datatype))) }
    }

    /// A string whose tokens match.
    pub fn list(&mut self, tokens: ExprId) -> ExprId {
        if tokens == ExprId::NOT_ALLOWED { tokens } else { self.intern(Expr::List(tokens)) }
    }

    /// The values of `base` that are not in `except`.
    pub fn except(&mut self, base: ExprId, except: ExprId) -> ExprId {
        if base == ExprId::NOT_ALLOWED || except == ExprId::NOT_ALLOWED {
            base
        } else {
            self.intern(Expr::Except(base, except))
        }
    }

    /// The values that are in both.
    pub fn both(&mut self, a: ExprId, b: ExprId) -> ExprId {
        // There is no node for an intersection, but `a ∩ b` is `a - (string - b)`.
        let string = self.data(hedgerow_datatypes::Builtin::String.into());
        let outside = self.except(string, b);
        self.except(a, outside)
    }

    /// The parts in order.
    pub fn seq(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.product(parts, Expr::Seq)
    }

    /// The parts, shuffled.
    pub fn interleave(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.product(parts, Expr::Interleave)
    }

    /// A sequence or an interleave, as `make` decides. They simplify alike.
    fn product(&mut self, parts: impl IntoIterator<Item = ExprId>, make: fn(Arc<[ExprId]>) -> Expr) -> ExprId {
        let kind = std::mem::discriminant(&make(Arc::default()));
        let mut members = Members::new();
        for part in parts {
            match &self[part] {
                Expr::NotAllowed => return part,
                Expr::Empty => {}
                same @ (Expr::Seq(inner) | Expr::Interleave(inner))
                    if std::mem::discriminant(same) == kind && inner.len() <= LONGEST_SPLICED =>
                {
                    members.extend_from_slice(inner);
                }
                _ => members.push(part),
            }
        }
        match members[..] {
            [] => ExprId::EMPTY,
            [only] => only,
            _ => self.intern(make(members[..].into())),
        }
    }

    /// Any one of the parts. A choice with the empty sequence becomes an optional choice.
    pub fn choice(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let mut members = Members::new();
        let mut occurs = Occurs::ONCE;
        for part in parts {
            match &self[part] {
                Expr::NotAllowed => {}
                Expr::Empty => occurs = Occurs::OPTIONAL,
                Expr::Choice(inner) => members.extend_from_slice(inner),
                _ => members.push(part),
            }
        }
        drop_repeats(&mut members);
        let choice = match members.len() {
            0 => ExprId::NOT_ALLOWED,
            1 => members[0],
            _ => self.intern(Expr::Choice(members[..].into())),
        };
        self.repeat(choice, occurs)
    }

    /// The body, repeated.
    pub fn repeat(&mut self, body: ExprId, occurs: Occurs) -> ExprId {
        match self[body] {
            _ if occurs == Occurs::ONCE => body,
            _ if occurs.max == Some(0) => ExprId::EMPTY,
            Expr::NotAllowed if occurs.min == 0 => ExprId::EMPTY,
            // Text that is not blank, or else nothing, is any text.
            Expr::Chars if occurs.min == 0 => ExprId::TEXT,
            Expr::NotAllowed | Expr::Empty | Expr::Text | Expr::Chars => body,
            // Two counts merge only if that leaves no gap: `(a{2})?` is not `a{0,2}`.
            Expr::Repeat(inner, count) if count.nested_in(occurs).is_some() => self.repeat(inner, count.times(occurs)),
            _ => self.intern(Expr::Repeat(body, occurs)),
        }
    }

    /// The body, or nothing.
    pub fn optional(&mut self, body: ExprId) -> ExprId {
        self.repeat(body, Occurs::OPTIONAL)
    }

    /// The expression under a note. There is nothing to say of `empty` or `notAllowed`.
    pub fn noted(&mut self, note: NoteId, inner: ExprId) -> ExprId {
        if inner <= ExprId::EMPTY {
            return inner;
        }
        let id = self.intern(Expr::Noted(note, inner));
        self.at(id, self.span(inner).or(self[note].span))
    }

    /// The expression as a new named definition.
    pub fn define(&mut self, name: impl Into<Arc<str>>, span: Span, inner: ExprId) -> ExprId {
        self.define_as(Role::Pattern, name, span, inner)
    }

    /// The same, for a definition that is more than a pattern in its source.
    pub fn define_as(&mut self, role: Role, name: impl Into<Arc<str>>, span: Span, inner: ExprId) -> ExprId {
        let note = self.add_note(Note { name: Some(name.into()), span, role, ..Note::default() });
        self.noted(note, inner)
    }

    /// The expression as a definition that the author named. If its body is written as one element (`is_element`), the
    /// name goes to that element's rule, and otherwise to a note around the expression.
    pub fn declare(
        &mut self,
        name: Arc<str>,
        span: Span,
        mut annotations: Annotations,
        id: ExprId,
        is_element: bool,
    ) -> ExprId {
        let Some(rule) = self.rule_of(id).filter(|_| is_element) else {
            let note =
                self.add_note(Note { name: Some(name), annotations: Arc::new(annotations), span, ..Note::default() });
            return self.noted(note, id);
        };
        let rule = &mut self[rule];
        annotations.absorb(Annotations::clone(&rule.annotations));
        rule.name = name;
        rule.declared = true;
        rule.annotations = Arc::new(annotations);
        id
    }

    /// The expression for a term, with what `leaf` gives for each symbol. A shared part is walked each time that it is
    /// used, so the term must be small.
    pub fn of_term(
        &mut self,
        terms: &Terms,
        id: TermId,
        leaf: &mut impl FnMut(&mut Grammar, Symbol) -> ExprId,
    ) -> ExprId {
        let parts = terms.parts(id).into_iter().map(|part| self.of_term(terms, part, leaf)).collect_vec();
        match &terms[id] {
            Term::Fail => ExprId::NOT_ALLOWED,
            Term::Empty => ExprId::EMPTY,
            Term::Unordered(symbol) => leaf(self, *symbol),
            Term::OneOf(symbols) => {
                let leaves = symbols.iter().map(|&symbol| leaf(self, symbol)).collect_vec();
                self.choice(leaves)
            }
            Term::Seq(..) => self.seq(parts),
            Term::Choice(_) => self.choice(parts),
            Term::Interleave(_) => self.interleave(parts),
            Term::Repeat(_, occurs) => self.repeat(parts[0], *occurs),
        }
    }

    /// A node of the same kind and at the same place as `like`, but with these parts.
    pub fn rebuild(&mut self, like: ExprId, parts: &[ExprId]) -> ExprId {
        let id = self.assemble(self[like].clone(), parts);
        self.at(id, self.span(like))
    }

    /// A node of the same kind as `shape`, but with these parts, simplified as its constructor does.
    pub(super) fn assemble(&mut self, shape: Expr, parts: &[ExprId]) -> ExprId {
        match shape {
            Expr::Attribute(names, _) => self.attribute(names, parts[0]),
            Expr::List(_) => self.list(parts[0]),
            Expr::Except(..) => self.except(parts[0], parts[1]),
            Expr::Seq(_) => self.seq(parts.iter().copied()),
            Expr::Choice(_) => self.choice(parts.iter().copied()),
            Expr::Interleave(_) => self.interleave(parts.iter().copied()),
            Expr::Repeat(_, occurs) => self.repeat(parts[0], occurs),
            Expr::Noted(note, _) => self.noted(note, parts[0]),
            leaf => self.intern(leaf),
        }
    }
}
