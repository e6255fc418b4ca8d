//! A complex type with what it inherits (XSD 1.0 part 1, section 3.4.2).

use std::rc::Rc;
use std::sync::LazyLock;

use hedgerow_grammar::{Name, NameSet, Occurs, OrderedMap};

use super::space::Space;
use crate::xsd::model::{Assertion, Compositor, Namespaces, Particle, Term, UseId, Wildcard};
use crate::xsd::options::ProcessContents;

/// Attributes, with their groups written out.
#[derive(Clone, Default)]
pub(in crate::xsd) struct AttributeSet {
    pub uses: OrderedMap<Name, UseId>,
    pub wildcard: Option<(NameSet, ProcessContents)>,
    /// The uses that have the name of an earlier one, which counts.
    pub repeated: Vec<UseId>,
}

impl AttributeSet {
    pub(super) fn add(&mut self, name: &Name, id: UseId) {
        if *self.uses.entry(name.clone()).or_insert(id) != id {
            self.repeated.push(id);
        }
    }

    /// Joins its wildcard with a later one. The first says how to treat what they match.
    pub(super) fn join_wildcard(&mut self, later: &AttributeSet, join: fn(&NameSet, &NameSet) -> NameSet) {
        let both = self.wildcard.take().into_iter().chain(later.wildcard.clone());
        self.wildcard = both.reduce(|first, later| (join(&first.0, &later.0), first.1));
    }
}

#[derive(Clone)]
pub(in crate::xsd) enum ContentType<'a> {
    Simple(Rc<Space<'a>>),
    /// The particles in turn, the inherited ones first. With none and no text, the content is empty.
    Elements {
        is_mixed: bool,
        parts: Vec<&'a Particle>,
    },
}

pub(in crate::xsd) struct Complex<'a> {
    /// The attributes that it spells out itself.
    pub own: AttributeSet,
    pub attributes: AttributeSet,
    pub content: ContentType<'a>,
    pub open: Option<Open>,
    /// Its own, and those of its bases.
    pub assertions: Vec<&'a Assertion>,
}

/// Open content.
#[derive(Clone)]
pub(in crate::xsd) struct Open {
    pub is_suffix: bool,
    pub names: NameSet,
    pub excludes_siblings: bool,
    pub mode: ProcessContents,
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
    pub(super) fn simple(space: Rc<Space<'a>>) -> Self {
        Self {
            own: AttributeSet::default(),
            attributes: AttributeSet::default(),
            content: ContentType::Simple(space),
            open: None,
            assertions: Vec::new(),
        }
    }

    pub fn space(&self) -> Option<&Rc<Space<'a>>> {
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
