//! Simple types, as the strings that they take.

use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings};
use hedgerow_grammar::{ExprId, Span};
use itertools::Itertools;

use super::lowering::{Instances, Lowering, annotations};
use crate::components::{Value, ValueSpace, Variety};
use crate::model::{Facet, Item, Literal};

/// The value as one of this type, if the type's built-in one has it. Patterns do not count.
fn respelled(value: &Datatype, datatype: &Datatype) -> Option<Datatype> {
    let builtin = ValueSpace::literal_type(datatype);
    let text = value.literal()?.text();
    if value.builtin() == builtin {
        return Some(value.clone());
    }
    // `1.0` is an integer, but is not spelled like one.
    let whole = text.split_once('.').filter(|parts| parts.1.bytes().all(|digit| digit == b'0')).map(|parts| parts.0);
    let text = match whole.filter(|_| builtin.derives_from(Builtin::Integer)) {
        Some("" | "+" | "-") => "0",
        whole => whole.unwrap_or(text),
    };
    let is_kin = value.builtin().primitive() == builtin.primitive() && builtin.whitespace().apply(text) == text;
    Datatype::value(builtin, text, &Detached).ok().filter(|_| is_kin)
}

/// A number just inside a bound may round to it.
fn with_inclusive_bounds(datatype: &Datatype) -> Datatype {
    let mut wider = Datatype::from(datatype.builtin());
    for (facet, value) in datatype.facets() {
        _ = wider.restrict(&facet.replace("Exclusive", "Inclusive"), &value);
    }
    wider
}

impl<'a> Lowering<'a> {
    pub(super) fn simple(&mut self, space: &Rc<ValueSpace<'a>>) -> ExprId {
        if let Some(known) = self.spaces.get(&Rc::as_ptr(space)) {
            return known.1;
        }
        let mut expr = match (&space.same_as, &space.enumeration) {
            (Some(base), _) => self.simple(base),
            (None, Some(listed)) => self.enumerated(space, &listed.values),
            (None, None) => self.unenumerated(space),
        };
        if space.same_as.is_none() && !self.leaves_tests_to_validator() {
            expr = self.asserted_values(space, expr);
        }
        if space.is_precision_decimal {
            self.leave_unchecked(Span::NONE, "the type `precisionDecimal`, as far as it is no `double`,");
        }
        for facet in space.xsd11_facets.iter().unique_by(|facet| facet.kind) {
            self.leave_unchecked(facet.meta.span, format!("`{}` with `{}`", facet.kind.name(), facet.value.text));
        }
        if let Some(id) = space.definition {
            expr = self.defined(Item::Simple(id), expr);
        }
        self.spaces.insert(Rc::as_ptr(space), (space.clone(), expr));
        expr
    }

    pub(super) fn strings(&mut self, expr: ExprId) -> Strings {
        self.values.strings(&self.grammar, expr)
    }

    /// What all facets but the enumeration allow.
    fn unenumerated(&mut self, space: &ValueSpace<'a>) -> ExprId {
        match &space.variety {
            Variety::Atomic(datatype) => {
                // They lie outside the verdict, unless the type itself names one.
                let is_wanted =
                    space.is_precision_decimal || self.instances == Instances::All && self.components.schema.is_xsd11();
                let builtin11 = match space.xsd11_facets[..] {
                    [] => is_wanted.then(|| space.certain_xsd11_values()).flatten(),
                    _ => space.possible_xsd11_values(),
                };
                let older = if space.is_precision_decimal {
                    with_inclusive_bounds(datatype)
                } else {
                    Datatype::clone(datatype)
                };
                let members =
                    [older].into_iter().chain(builtin11).map(|member| self.grammar.data(member)).collect_vec();
                self.grammar.choice(members)
            }
            Variety::Union(union) => {
                let members = union.written.iter().map(|member| self.simple(member)).collect_vec();
                self.grammar.choice(members)
            }
            Variety::List(item, length, spelling) => {
                let item = self.simple(item);
                let items = self.grammar.repeat(item, *length);
                let list = self.grammar.list(items);
                let token = self.grammar.data(Datatype::clone(spelling));
                if spelling.has_patterns() { self.grammar.both(list, token) } else { list }
            }
        }
    }

    fn enumerated(&mut self, space: &ValueSpace<'a>, listed: &[(&Facet, Value)]) -> ExprId {
        let open = self.unenumerated(space);
        let strings = self.strings(open);
        let has_patterns = strings.datatypes().iter().any(|datatype| datatype.has_patterns());
        // A string has one normalized spelling, so a pattern settles each value. A number has many, and it may split them.
        let is_string = space.datatype().is_some_and(|datatype| datatype.builtin().primitive() == Builtin::String);
        let may_split = has_patterns && !is_string;
        let mut values = Vec::new();
        for (facet, value) in listed.iter().filter(|(_, value)| may_split || strings.contains(&value.text(), &Detached))
        {
            let spellings = self.spellings(space, value);
            values.push(self.noted(&facet.meta, annotations(&facet.meta), spellings));
        }
        let values = self.grammar.choice(values);
        if may_split { self.within_strings(values, open) } else { values }
    }

    /// The strings of `values` that `open` has too.
    fn within_strings(&mut self, values: ExprId, open: ExprId) -> ExprId {
        if self.strings(open).includes(&self.strings(values)) { values } else { self.grammar.both(open, values) }
    }

    /// The strings that have this value in the type, though its own facets may rule some out.
    fn spellings(&mut self, space: &ValueSpace<'a>, value: &Value) -> ExprId {
        match (&space.variety, value) {
            (Variety::Atomic(datatype), Value::Atom(atom)) => {
                respelled(atom, datatype).map_or(ExprId::NOT_ALLOWED, |literal| self.grammar.data(literal))
            }
            (Variety::List(item, ..), Value::List(items)) => {
                let items = items.iter().map(|value| self.spellings(item, value)).collect_vec();
                let items = self.grammar.seq(items);
                self.grammar.list(items)
            }
            (Variety::Union(union), _) => self.spellings_in_union(&union.members, value),
            _ => ExprId::NOT_ALLOWED,
        }
    }

    /// A string has the value that the first member to take it gives it. In a union of `int` and `decimal`, the value
    /// one is spelled `1` and `1.0`; in a union of `int` and `string`, no string spells the string "1".
    fn spellings_in_union(&mut self, members: &[Rc<ValueSpace<'a>>], value: &Value) -> ExprId {
        let reading =
            |member: &ValueSpace<'_>| member.datatype().map(|own| (own.builtin().primitive(), member.whitespace()));
        let mut found = Vec::new();
        for (index, member) in members.iter().enumerate() {
            let mut piece = self.spellings(member, value);
            if piece == ExprId::NOT_ALLOWED || found.contains(&piece) {
                continue;
            }
            let whole = self.simple(member);
            if self.are_disjoint(piece, whole) {
                continue;
            }
            piece = self.within_strings(piece, whole);
            for earlier in members[..index]
                .iter()
                .filter(|earlier| reading(earlier).is_none_or(|own| Some(own) != reading(member)))
            {
                let taken = self.simple(earlier);
                if self.strings(taken).includes(&self.strings(piece)) {
                    piece = ExprId::NOT_ALLOWED;
                } else if !self.are_disjoint(piece, taken) {
                    piece = self.grammar.except(piece, taken);
                }
            }
            let strings = self.strings(piece);
            found.retain(|&known| !strings.includes(&self.values.strings(&self.grammar, known)));
            let known = self.grammar.choice(found.iter().copied());
            found.extend((!self.strings(known).includes(&strings)).then_some(piece));
        }
        self.grammar.choice(found)
    }

    fn are_disjoint(&mut self, ours: ExprId, theirs: ExprId) -> bool {
        let ours = self.strings(ours);
        let theirs = self.strings(theirs);
        ours.plainly_disjoint(&theirs) || Strings::union([]).includes(&ours.intersect(theirs))
    }

    /// The strings of a type that has this default.
    pub(super) fn with_default(&mut self, space: &Rc<ValueSpace<'a>>, default: &Literal) -> ExprId {
        let builtin11 = space.possible_xsd11_values().filter(|builtin11| builtin11.accepts(&default.text, &Detached));
        let builtin11 = builtin11.map_or(ExprId::NOT_ALLOWED, |builtin11| self.grammar.data(builtin11));
        let older = self.simple(space);
        self.grammar.choice([older, builtin11])
    }

    /// The strings of the type that have the value of this literal.
    pub(super) fn fixed(&mut self, space: &Rc<ValueSpace<'a>>, literal: &Literal) -> ExprId {
        if space.has_xsd11_value(&literal.text) && literal.text.trim() == "+INF" {
            // That is another spelling of `INF`.
            let older = self.fixed(space, &Literal::new("INF"));
            let newer = space.certain_xsd11_values().map_or(ExprId::NOT_ALLOWED, |newer| self.grammar.data(newer));
            return self.grammar.choice([older, newer]);
        } else if space.has_xsd11_value(&literal.text) {
            self.leave_unchecked(literal.span, format!("the fixed value `{}`", literal.text));
            return self.with_default(space, literal);
        }
        let Some(value) = space.value(&literal.text, literal) else { return ExprId::NOT_ALLOWED };
        let spellings = self.spellings(space, &value);
        let open = self.simple(space);
        self.within_strings(spellings, open)
    }
}
