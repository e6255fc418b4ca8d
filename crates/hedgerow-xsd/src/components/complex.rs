//! A complex type with what it inherits (XSD 1.0 part 1, section 3.4.2).

use std::rc::Rc;
use std::sync::LazyLock;

use hedgerow_grammar::{Name, NameSet, Occurs, OrderedMap, Span};

use super::value_space::ValueSpace;
use crate::model::{Assertion, Compositor, NameConstraint, Namespaces, Particle, Term, UseId, Wildcard};
use crate::options::ProcessContents;

/// Attributes, with their groups written out.
#[derive(Clone, Default)]
pub(crate) struct AttributeSet {
    pub uses: OrderedMap<Name, UseId>,
    pub wildcard: Option<(NameSet, ProcessContents)>,
    /// If the wildcard has `##defined`, the names that it would have without.
    pub(super) before_defined: Option<NameSet>,
    /// The `xsi:` attributes that are required, by their local names.
    pub required_xsi: Vec<(&'static str, Span)>,
    /// The uses that have the name of an earlier one, which counts.
    pub repeated: Vec<UseId>,
}

#[derive(Clone, Copy)]
pub(super) enum Join {
    Union,
    Intersection,
}

impl AttributeSet {
    pub(super) fn add(&mut self, name: &Name, id: UseId) {
        if *self.uses.entry(name.clone()).or_insert(id) != id {
            self.repeated.push(id);
        }
    }

    pub(super) fn require_xsi(&mut self, required: &[(&'static str, Span)]) {
        for demand in required {
            if !self.required_xsi.contains(demand) {
                self.required_xsi.push(*demand);
            }
        }
    }

    /// A set that has just this wildcard.
    pub(super) fn with_wildcard(wildcard: &Wildcard) -> Self {
        let before_defined = match &wildcard.namespaces {
            Namespaces::Xsd11(names) if names.defined.is_some() => Some(names.written.clone()),
            _ => None,
        };
        Self { wildcard: Some((wildcard.namespaces.names(), wildcard.mode)), before_defined, ..Self::default() }
    }

    /// Joins its wildcard with a later one. The first says how to treat what they match. `##defined` stays in an
    /// intersection if either has it, and in a union if both do (XSD 1.1 part 1, section 3.10.6).
    pub(super) fn join_wildcard(&mut self, later: &AttributeSet, how: Join) {
        let (Some((ours, mode)), Some((theirs, _))) = (&self.wildcard, &later.wildcard) else {
            self.wildcard = self.wildcard.take().or_else(|| later.wildcard.clone());
            self.before_defined = self.before_defined.take().or_else(|| later.before_defined.clone());
            return;
        };
        let have_it = [self.before_defined.is_some(), later.before_defined.is_some()];
        let (join, stays): (fn(&NameSet, &NameSet) -> NameSet, _) = match how {
            Join::Union => (NameSet::union, have_it == [true; 2]),
            Join::Intersection => (NameSet::intersect, have_it != [false; 2]),
        };
        let written =
            join(self.before_defined.as_ref().unwrap_or(ours), later.before_defined.as_ref().unwrap_or(theirs));
        self.wildcard = Some((if stays { join(ours, theirs) } else { written.clone() }, *mode));
        self.before_defined = stays.then_some(written);
    }
}

#[derive(Clone)]
pub(crate) enum ContentType<'a> {
    Simple(Rc<ValueSpace<'a>>),
    /// The particles in turn, the inherited ones first. With none and no text, the content is empty.
    Elements {
        is_mixed: bool,
        parts: Vec<&'a Particle>,
    },
}

pub(crate) struct Complex<'a> {
    /// The attributes that it spells out itself.
    pub own: AttributeSet,
    pub attributes: AttributeSet,
    pub content: ContentType<'a>,
    pub open: Option<Open>,
    /// Its own, and those of its bases.
    pub assertions: Vec<&'a Assertion>,
}

/// Open content, with that which an extension inherits.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Open {
    pub is_suffix: bool,
    pub names: NameSet,
    pub excludes_siblings: bool,
    pub mode: ProcessContents,
}

impl Open {
    /// Open content that allows all that either does.
    pub fn union(&self, other: &Open) -> Open {
        Open {
            is_suffix: self.is_suffix && other.is_suffix,
            names: self.names.union(&other.names),
            excludes_siblings: self.excludes_siblings && other.excludes_siblings,
            mode: self.mode.weaker(other.mode),
        }
    }

    /// Its wildcard, as XSD 1.1 writes it.
    pub fn wildcard(&self) -> Wildcard {
        let constraint = NameConstraint { written: self.names.clone(), defined: None, excludes_siblings: true };
        let namespaces = if self.excludes_siblings {
            Namespaces::Xsd11(Box::new(constraint))
        } else {
            Namespaces::exactly(&self.names)
        };
        Wildcard { namespaces, mode: self.mode }
    }
}

impl<'a> Complex<'a> {
    /// `anyType`.
    pub(super) fn any() -> Self {
        static ANY: LazyLock<Particle> = LazyLock::new(|| {
            let wildcard = Wildcard { namespaces: Namespaces::Any, mode: ProcessContents::Lax };
            Particle::sequence(vec![Particle { occurs: Occurs::STAR, ..Term::Any(wildcard).into() }])
        });
        let attributes =
            AttributeSet { wildcard: Some((NameSet::any(), ProcessContents::Lax)), ..AttributeSet::default() };
        Self {
            own: attributes.clone(),
            attributes,
            content: ContentType::Elements { is_mixed: true, parts: vec![&ANY] },
            open: None,
            assertions: Vec::new(),
        }
    }

    /// A simple type, as an element has it.
    pub(super) fn simple(space: Rc<ValueSpace<'a>>) -> Self {
        Self {
            own: AttributeSet::default(),
            attributes: AttributeSet::default(),
            content: ContentType::Simple(space),
            open: None,
            assertions: Vec::new(),
        }
    }

    pub fn space(&self) -> Option<&Rc<ValueSpace<'a>>> {
        if let ContentType::Simple(space) = &self.content { Some(space) } else { None }
    }

    pub fn parts(&self) -> &[&'a Particle] {
        if let ContentType::Elements { parts, .. } = &self.content { parts } else { &[] }
    }

    pub fn is_mixed(&self) -> bool {
        matches!(self.content, ContentType::Elements { is_mixed: true, .. })
    }
}

/// Whether a type with this particle counts as having none.
pub(super) fn says_nothing(particle: &Particle) -> bool {
    match particle.term {
        _ if particle.occurs.max == Some(0) => true,
        Term::Model(compositor, ref parts) => {
            parts.is_empty() && (compositor != Compositor::Choice || particle.occurs.min == 0)
        }
        _ => false,
    }
}
