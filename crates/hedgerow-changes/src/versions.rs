//! Both versions in one grammar, and the definitions that each has.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, FileId, Grammar, Has, Memo, Name, NoteId, Role, RuleId, Span};
use hedgerow_xml::XSI;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Change;
use crate::constraint::Constraint;
use crate::lineage::Lineage;
use crate::pair::Pair;

/// The files of the new version are numbered from here. No schema has as many.
pub(crate) const FIRST_NEW_FILE: FileId = FileId::from_index(1 << 30);
const FIRST_FILES: Pair<FileId> = [FileId::MAIN, FIRST_NEW_FILE];
/// The namespace of the built-in types, which every XSD has.
pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// What a definition is known by in any version.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Pattern(Arc<str>),
    Element(Arc<str>),
    Type(Name),
    Substitutes(Name),
}

impl Identity {
    /// The name under which its changes are listed.
    pub fn title(&self) -> String {
        match self {
            Identity::Pattern(name) | Identity::Element(name) => name.to_string(),
            Identity::Type(name) | Identity::Substitutes(name) => name.local.to_string(),
        }
    }
}

/// Which attributes [`Versions::without`] rules out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum XsiAttributes {
    Type,
    TypeAndNil,
}

/// The two versions, with what is known of their definitions.
pub(crate) struct Versions<'a> {
    pub originals: Pair<&'a Grammar>,
    /// Both in one, so that equal datatypes and attributes have equal ids.
    pub grammar: Grammar,
    pub starts: Pair,
    /// Whether both know `xsi:type` and `xsi:nil`. Otherwise those are left out of the comparison.
    pub have_types: bool,
    /// The place of each definition.
    places: Pair<FxHashMap<Identity, Span>>,
    /// The definitions that match something, and more than empty content. The others leave a note but no expression.
    with_content: Pair<FxHashSet<Identity>>,
    /// The declared elements that match nothing.
    impossible: Pair<FxHashMap<Identity, ExprId>>,
    pub lineage: Lineage,
    /// For each [`XsiAttributes`], the results of [`Self::without`].
    without: [Memo; 2],
}

fn identity_of_note(grammar: &Grammar, note: NoteId) -> Option<Identity> {
    match &grammar[note].role {
        Role::Pattern => grammar[note].name.clone().map(Identity::Pattern),
        Role::Type(name, _) | Role::TypesFor(name) => Some(Identity::Type(name.clone())),
        Role::SubstitutesFor(name) => Some(Identity::Substitutes(name.clone())),
        Role::Wildcard => None,
    }
}

/// The identity of a named definition or a declared element. `None` for any other expression.
pub(crate) fn identity(grammar: &Grammar, id: ExprId) -> Option<Identity> {
    match grammar[id] {
        Expr::Noted(note, _) => identity_of_note(grammar, note),
        Expr::Element(rule) if grammar[rule].declared => Some(Identity::Element(grammar[rule].name.clone())),
        _ => None,
    }
}

pub(crate) fn title(grammar: &Grammar, id: ExprId) -> Option<String> {
    identity(grammar, id).as_ref().map(Identity::title)
}

pub(crate) fn role(grammar: &Grammar, id: ExprId) -> Option<&Role> {
    if let Expr::Noted(note, _) = grammar[id] { Some(&grammar[note].role) } else { None }
}

/// The type that an expression is, or that an element with this content has by default.
pub(crate) fn type_name(grammar: &Grammar, id: ExprId) -> Option<Name> {
    if let Identity::Type(name) = identity(grammar, id)? { Some(name) } else { None }
}

/// What a definition stands for, or an element holds.
pub(crate) fn body(grammar: &Grammar, id: ExprId) -> ExprId {
    match grammar[id] {
        Expr::Noted(_, inner) => inner,
        Expr::Element(rule) => grammar[rule].content,
        _ => id,
    }
}

/// The place of a definition or of an element.
pub(crate) fn place(grammar: &Grammar, id: ExprId) -> Span {
    match grammar[id] {
        Expr::Noted(note, _) => grammar[note].span,
        Expr::Element(rule) => grammar[rule].span,
        _ => grammar.span(id),
    }
}

/// The start of a version's main file.
pub(crate) fn first_line(side: usize) -> Span {
    Span::new(FIRST_FILES[side], 0..0)
}

impl<'a> Versions<'a> {
    pub fn new(originals: Pair<&'a Grammar>) -> Self {
        let mut grammar = originals[0].clone();
        let copies = grammar.import(originals[1], FIRST_NEW_FILE);
        let mut versions = Self {
            originals,
            grammar,
            starts: [originals[0].start, copies[originals[1].start.index()]],
            have_types: originals.iter().all(|one| one.knows_types()),
            places: Pair::default(),
            with_content: Pair::default(),
            impossible: Pair::default(),
            lineage: Lineage::default(),
            without: Default::default(),
        };
        versions.list_definitions(0, |id| id);
        versions.list_definitions(1, |id| copies[id.index()]);
        versions
    }

    /// `copy` gives, for an expression of that version, its id in the joint grammar.
    fn list_definitions(&mut self, side: usize, copy: impl Fn(ExprId) -> ExprId) {
        let original = self.originals[side];
        let shifted = |span: Span| span.numbered_from(FIRST_FILES[side]);
        for note in original.note_ids() {
            if let Some(identity) = identity_of_note(original, note) {
                self.places[side].entry(identity).or_insert(shifted(original[note].span));
            }
        }
        let costs = original.costs();
        for (id, expr) in original.exprs() {
            let Some(identity) = identity(original, id) else { continue };
            // An expression without a cost has no finite document.
            if matches!(expr, Expr::Element(_)) && costs[id.index()].is_none() {
                self.impossible[side].insert(identity.clone(), copy(id));
            }
            self.places[side].entry(identity.clone()).or_insert(shifted(place(original, id)));
            self.with_content[side].insert(identity);
            role(original, id).into_iter().for_each(|role| self.lineage.add(side, copy(id), role));
        }
    }

    /// Where one version has the definition that this expression is, whichever version the expression is from.
    pub fn place_in(&self, side: usize, id: ExprId) -> Option<Span> {
        let identity = identity(&self.grammar, id)?;
        // An element that has no substitutes there is just its declaration.
        let head = || {
            if let Identity::Substitutes(head) = &identity { Some(Identity::Element(head.local.clone())) } else { None }
        };
        self.places[side].get(&identity).or_else(|| self.places[side].get(&head()?)).copied()
    }

    /// Whether a version has such a definition, even one that no document can use.
    pub fn defines(&self, side: usize, identity: &Identity) -> bool {
        let origin = &self.originals[side].origin;
        self.places[side].contains_key(identity)
            || match identity {
                Identity::Type(name) => {
                    origin.type_names.contains(name) || origin.interprets_xsi && *name.namespace == *XSD
                }
                Identity::Element(local) => origin.abstract_elements.iter().any(|name| name.local == *local),
                _ => false,
            }
    }

    /// Whether the element is a root of this version because it is declared, and the other does not declare it.
    pub fn is_declared_only_in(&self, side: usize, element: &Name) -> bool {
        self.has_implied_roots(side) && !self.defines(1 - side, &Identity::Element(element.local.clone()))
    }

    /// The content that has none of these attributes. A wildcard may still match them.
    pub fn without(&mut self, attributes: XsiAttributes, content: ExprId) -> ExprId {
        let memo = &mut self.without[attributes as usize];
        self.grammar.map_leaves(content, Has::ATTRIBUTES, memo, &mut |grammar, leaf| {
            let name = if let Expr::Attribute(names, _) = grammar[leaf] { grammar[names].single() } else { None };
            let is_out =
                |name: &Name| name.is(XSI, "type") || attributes == XsiAttributes::TypeAndNil && name.is(XSI, "nil");
            if name.is_some_and(is_out) { ExprId::NOT_ALLOWED } else { leaf }
        })
    }

    /// The rule of an element of this side, as that version numbers it.
    fn original_rule(&self, side: usize, element: ExprId) -> Option<u32> {
        let first = if side == 0 { 0 } else { self.originals[0].rule_count() as u32 };
        self.grammar.rule_of(element)?.0.checked_sub(first)
    }

    /// The value that an element of this side takes if it is empty: its default, or its fixed value.
    pub fn default_of(&self, side: usize, element: ExprId) -> Option<Arc<str>> {
        let original = self.originals[side];
        let span = original[RuleId(self.original_rule(side, element)?)].span;
        let default = original.origin.element_defaults.get(&span).map(|text| text.as_str().into());
        default.or_else(|| original.origin.stated.get(&span)?.fixed.get(&None).cloned())
    }

    /// The identity constraints that an element of this side declares.
    pub fn constraints_of(&self, side: usize, element: ExprId) -> Vec<Constraint> {
        let keys = &self.originals[side].origin.keys;
        let declaration = self.original_rule(side, element).and_then(|rule| keys.declarations.get(&rule));
        declaration.iter().flat_map(|own| &own.constraints).map(|&at| Constraint::new(keys, at)).collect()
    }

    /// The element of that name in a version, if there it matches nothing.
    pub fn impossible_in(&self, side: usize, id: ExprId) -> Option<ExprId> {
        self.impossible[side].get(&identity(&self.grammar, id)?).copied()
    }

    /// Whether a version has that definition too, but as one that is empty or matches nothing.
    pub fn is_empty_in(&self, side: usize, id: ExprId) -> bool {
        identity(&self.grammar, id).is_some_and(|identity| {
            self.places[side].contains_key(&identity) && !self.with_content[side].contains(&identity)
        })
    }

    /// Whether each element that the version declares may be its root, as in XSD and DTD, and not just those that its
    /// author chose.
    pub fn has_implied_roots(&self, side: usize) -> bool {
        self.originals[side].origin.has_implied_roots
    }

    /// The change, with its place in the new version numbered as that version numbers its own files.
    pub fn placed(&self, mut change: Change) -> Change {
        let place = &mut change.places[1];
        *place = place.file.relative_to(FIRST_NEW_FILE).map_or(Span::NONE, |file| Span { file, ..*place });
        change
    }
}
