//! Compares two definitions, elements, attributes, wildcards or values.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, Role};
use itertools::Itertools;

use super::Differ;
use super::list::{List, Operator};
use crate::ChangeKind;
use crate::edit::Edit;
use crate::items::{Depth, Item, Sort, is_definition, is_value, items, named_type, parts_with_items};
use crate::pair::{Pair, SIDES};
use crate::proposals;
use crate::sentence::Sentence;
use crate::stated::element_mode;
use crate::versions::{body, identity, role, type_name};

/// Which elements [`Differ::link_namesakes`] pairs.
#[derive(Clone, Copy, PartialEq)]
enum Elements {
    /// Those that are definitions of their own.
    Declared,
    /// Local ones too, by their names in documents.
    All,
}

fn names_of(grammar: &Grammar, leaf: ExprId) -> Option<&NameSet> {
    match grammar[leaf] {
        Expr::Element(rule) => Some(grammar.label(rule)),
        Expr::Attribute(names, _) => Some(&grammar[names]),
        _ => None,
    }
}

fn is_wildcard(grammar: &Grammar, id: ExprId) -> bool {
    role(grammar, id) == Some(&Role::Wildcard) || names_of(grammar, id).is_some_and(NameSet::is_wildcard)
}

/// Splits an element's content into the alternatives that `xsi:type` names, and the choice of the others.
fn by_naming(grammar: &mut Grammar, content: ExprId) -> (Vec<ExprId>, ExprId) {
    let members = List::around(grammar, content, Operator::Choice).members.into_iter();
    let (named, own): (Vec<_>, Vec<_>) = members.partition(|&member| named_type(grammar, member).is_some());
    (named, grammar.choice(own))
}

impl Differ<'_, '_> {
    /// The edits, if the two are leaves of one sort. `None` if they must be taken apart in another way.
    pub(super) fn leaves(&mut self, pair: Pair) -> Option<Vec<Edit>> {
        let grammar = &self.versions.grammar;
        let are_all = |test: fn(&Grammar, ExprId) -> bool| pair.iter().all(|&id| test(grammar, id));
        let have_one_name = names_of(grammar, pair[0]) == names_of(grammar, pair[1]);
        Some(match pair.map(|id| grammar[id].clone()) {
            _ if are_all(|grammar, id| named_type(grammar, id).is_some()) => self.named_types(pair)?,
            _ if are_all(is_definition) => self.definitions(pair)?,
            _ if are_all(is_wildcard) && grammar.has(pair[0], Has::ELEMENTS) == grammar.has(pair[1], Has::ELEMENTS) => {
                self.wildcards(pair)
            }
            [Expr::Element(_), Expr::Element(_)] if have_one_name => self.elements(pair),
            [Expr::Attribute(..), Expr::Attribute(..)] if have_one_name => self.attributes(pair),
            [Expr::Element(_), Expr::Element(_)] | [Expr::Attribute(..), Expr::Attribute(..)] => self.renamed(pair)?,
            [Expr::List(old), Expr::List(new)] => {
                let inner = self.diff([old, new]).into_iter();
                inner.map(|edit| edit.within(|_, tokens| self.versions.grammar.list(tokens))).collect()
            }
            [Expr::Except(old, was), Expr::Except(new, is)] => {
                // What an exception gains, the whole loses, so an edit in there would be described the wrong way round.
                if !self.diff([was, is]).is_empty() {
                    return Some(self.replaced(pair));
                }
                let inner = self.diff([old, new]).into_iter();
                inner
                    .map(|edit| edit.within(|side, base| self.versions.grammar.except(base, [was, is][side])))
                    .collect()
            }
            // Two single values are left to the lists, which report one as removed and one as added.
            _ if are_all(|grammar, id| is_value(grammar, id) && grammar.operands(id).is_empty())
                && !are_all(|grammar, id| matches!(&grammar[id], Expr::Data(value) if value.literal().is_some())) =>
            {
                self.replaced(pair)
            }
            _ => return None,
        })
    }

    /// Whether one definition has been put in the place of another, rather than renamed.
    fn is_replacement(&self, pair: Pair) -> bool {
        let grammar = self.grammar();
        let is_in_both = |side: usize| {
            self.versions.place_in(1 - side, pair[side]).is_some()
                || identity(grammar, pair[side]).is_some_and(|own| self.versions.defines(1 - side, &own))
        };
        let are_other_types = || {
            let [Some(old), Some(new)] = pair.map(|id| type_name(grammar, id)) else { return false };
            let [before, after] = pair.map(|id| items(grammar, id, Depth::Through));
            [old, new].iter().any(|name| self.versions.lineage.is_regrouped(name)) || before.is_disjoint(&after)
        };
        identity(grammar, pair[0]) != identity(grammar, pair[1])
            && (SIDES.into_iter().any(is_in_both) || are_other_types())
    }

    /// Two references to definitions. If they are counterparts, they are paired, and their edits are found later.
    fn definitions(&mut self, pair: Pair) -> Option<Vec<Edit>> {
        let grammar = self.grammar();
        let has_types = pair.map(|id| matches!(role(grammar, id), Some(Role::TypesFor(_))));
        let holds_the_other = |side: usize| {
            let other = identity(grammar, pair[1 - side]).map(Item::Definition);
            let is_new = self.versions.place_in(1 - side, pair[side]).is_none();
            is_new && other.is_some_and(|other| items(grammar, body(grammar, pair[side]), Depth::Own).contains(&other))
        };
        // A new definition that only wraps the old one is written out, so that the old one meets itself.
        let is_wrapper =
            |&side: &usize| !matches!(role(grammar, pair[side]), Some(Role::Type(..))) && holds_the_other(side);
        if let Some(side) = SIDES.into_iter().find(is_wrapper).filter(|&side| !has_types[side]) {
            return Some(self.written_out(pair, side));
        } else if self.is_replacement(pair) {
            return Some(self.replaced(pair));
        } else if has_types[0] != has_types[1] {
            return Some(self.written_out(pair, usize::from(has_types[1])));
        }
        self.link(pair);
        Some(Vec::new())
    }

    fn elements(&mut self, pair: Pair) -> Vec<Edit> {
        if pair.iter().all(|&id| identity(self.grammar(), id).is_some()) && self.is_replacement(pair) {
            return self.replaced(pair);
        }
        self.link(pair);
        Vec::new()
    }

    fn attributes(&mut self, pair: Pair) -> Vec<Edit> {
        let values = pair.map(|id| self.grammar().parts(id)[0]);
        let inner = self.diff(values);
        let grammar = &mut self.versions.grammar;
        let names = names_of(grammar, pair[1]).cloned();
        let in_attribute = |mut edit: Edit| {
            if edit.definition.is_none() {
                edit.attribute.clone_from(&names);
            }
            edit.within(|side, value| grammar.rebuild(pair[side], &[value]))
        };
        inner.into_iter().map(in_attribute).collect()
    }

    /// Two elements or attributes with several names each, of which some have come or gone. `None` if they share no
    /// name.
    fn renamed(&mut self, pair: Pair) -> Option<Vec<Edit>> {
        let [Some(old), Some(new)] = pair.map(|id| names_of(self.grammar(), id)) else { return None };
        let is_element = self.grammar().rule_of(pair[0]).is_some();
        let gone = old.minus(new);
        let come = new.minus(old);
        let kind = match (is_element, gone.is_empty()) {
            _ if !old.overlaps(new) => return None,
            (true, true) => ChangeKind::ElementAdded,
            (true, false) => ChangeKind::ElementRemoved,
            (false, true) => ChangeKind::AttributeAdded,
            (false, false) => ChangeKind::AttributeRemoved,
        };
        let item = |name: &Name| if is_element { Item::Element(name.clone()) } else { Item::Attribute(name.clone()) };
        let proposal = proposals::about(gone.listed().chain(come.listed()).map(item));
        self.link_namesakes(pair.map(|id| body(self.grammar(), id)), Elements::All);
        Some(vec![Edit::replacing((kind, proposal), pair)])
    }

    /// Compares two wildcards. The names that an XSD's wildcard leaves out follow from the declarations, and are no
    /// edit.
    fn wildcards(&mut self, pair: Pair) -> Vec<Edit> {
        let grammar = self.grammar();
        let open = pair.map(|id| {
            grammar.leaves(id, Has::ELEMENTS | Has::ATTRIBUTES).into_iter().find(|&leaf| is_wildcard(grammar, leaf))
        });
        let names = SIDES.map(|side| match open[side].and_then(|leaf| names_of(grammar, leaf)) {
            Some(names) if self.versions.originals[side].origin.interprets_xsi => names.wildcard_hull(),
            names => names.cloned().unwrap_or_default(),
        });
        // The note of an XSD's wildcard is named for how it checks what it matches.
        let modes = pair.map(|id| match grammar[id] {
            Expr::Noted(note, _) => grammar[note].name.clone(),
            _ => None,
        });
        let are_checked_alike = modes[0] == modes[1] || modes.contains(&None);
        let (sort, item, stated) = if grammar.has(pair[0], Has::ELEMENTS) {
            (Sort::Element, Item::AnyElement, pair.map(|id| element_mode(grammar, id)))
        } else {
            let owners = self.pairings.pair(self.here);
            let mode = |side| self.versions.attribute_wildcard(side, owners[side]).map(|wildcard| wildcard.1);
            (Sort::Attribute, Item::AnyAttribute, SIDES.map(mode))
        };
        let checking = stated[0].zip(stated[1]).filter(|(old, new)| old != new);
        if names[0] != names[1] || !are_checked_alike || checking.is_some() {
            let mut proposal = proposals::about([item]);
            // Content can have several wildcards for elements, so the edit must say which it is about.
            if sort == Sort::Element {
                let checking = checking.map(|(old, new)| Sentence::Checking { sort, modes: [old.into(), new.into()] });
                let has_modes = !stated.contains(&None);
                proposal
                    .sentences
                    .extend(has_modes.then_some(Sentence::Wildcard { sort, names }).into_iter().chain(checking));
            }
            return vec![Edit::replacing((ChangeKind::WildcardChanged, proposal), pair)];
        }
        match open {
            // The wildcard stands for every declaration. Those are compared where they are, so it counts as done.
            _ if modes.iter().any(Option::is_some) => {
                self.pairings.entry(pair).or_default().bodies = Some(pair);
                self.link_namesakes(pair.map(|id| body(self.grammar(), id)), Elements::All);
            }
            [Some(old), Some(new)] if grammar.rule_of(old).is_none() => return self.attributes([old, new]),
            _ => self.link(pair),
        }
        Vec::new()
    }

    /// Two alternatives that `xsi:type` chooses. `None` unless they name one type.
    fn named_types(&mut self, pair: Pair) -> Option<Vec<Edit>> {
        let grammar = &mut self.versions.grammar;
        (named_type(grammar, pair[0]) == named_type(grammar, pair[1])).then_some(())?;
        let contents = pair.map(|id| grammar.seq(grammar.operands(id).iter().skip(1).copied().collect_vec()));
        // This is only to pair the two types. Their edits are listed under the type, and not at each use.
        self.diff(contents);
        Some(Vec::new())
    }

    /// Compares two contents, of which the one on `side` also lets `xsi:type` name other types than its own.
    pub(super) fn with_named_types(&mut self, mut pair: Pair, side: usize) -> Vec<Edit> {
        let grammar = &mut self.versions.grammar;
        let whole = pair;
        let (named, own) = by_naming(grammar, pair[side]);
        pair[side] = own;
        let theirs = List::around(grammar, pair[1 - side], Operator::Choice).members;
        if pair[side] == ExprId::NOT_ALLOWED || theirs.iter().any(|&member| named_type(grammar, member).is_some()) {
            return self.as_alternatives(whole);
        }
        let mut edits = self.diff(pair);
        if edits.is_empty() {
            edits.extend(named.into_iter().map(|member| self.unmatched_member(member, side, Operator::Choice)));
        }
        edits
    }

    /// One edit for all that differs. The definitions and elements that both sides have by name are still paired.
    pub(super) fn replaced(&mut self, pair: Pair) -> Vec<Edit> {
        let words = proposals::replacement(self.grammar(), pair);
        self.link_namesakes(
            pair,
            if words.0 == ChangeKind::ContentChanged { Elements::All } else { Elements::Declared },
        );
        vec![Edit::replacing(words, pair)]
    }

    /// Pairs the definitions and the elements that both expressions hold under the same name.
    fn link_namesakes(&mut self, pair: Pair, elements: Elements) {
        let with_locals = elements == Elements::All;
        let grammar = &self.versions.grammar;
        let [old, new] = pair.map(|id| {
            let parts = parts_with_items(grammar, id, Depth::Through).into_iter();
            parts.filter(|&(part, _)| matches!(grammar[part], Expr::Element(_)) || is_definition(grammar, part))
        });
        let key = |(part, items): &(ExprId, Vec<Item>)| {
            let has_types = matches!(role(grammar, *part), Some(Role::TypesFor(_)));
            (
                identity(grammar, *part).filter(|_| !with_locals || is_definition(grammar, *part)),
                has_types,
                items.clone(),
            )
        };
        let mut namesakes = new.into_group_map_by(key);
        let mut pairs = Vec::new();
        for part in old.filter(|part| with_locals || identity(grammar, part.0).is_some()) {
            let Some(others) = namesakes.get_mut(&key(&part)) else { continue };
            let is_alike = |other: &(ExprId, _)| identity(grammar, other.0) == identity(grammar, part.0);
            let at = others.iter().position(is_alike).unwrap_or(0);
            // The last candidate stays, so that every further namesake of the old side has a counterpart too.
            pairs.push([part.0, if others.len() > 1 { others.remove(at).0 } else { others[0].0 }]);
        }
        _ = self.budget.spend(pairs.len() + namesakes.len());
        pairs.into_iter().for_each(|pair| self.link(pair));
    }
}
