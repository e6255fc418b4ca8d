//! Open content becomes a wildcard at each place where it applies, with the same `processContents`.
//!
//! With `other` for any number of its elements, `sequence(head, link*)` becomes `sequence(other, head, other, (link, other)*)`
//! in the mode `interleave`, and `sequence(head, link*, other)` in the mode `suffix`. Both are exact, unless the wildcard
//! also matches the type's own elements, or the type extends one that ends in such a wildcard already.

use hedgerow_grammar::{LossKind, Occurs, OrderedMap, Span};
use rustc_hash::FxHashMap;

use crate::check::Models;
use crate::components::{Components, Open};
use crate::edit::editor::{Editing, Editor};
use crate::edit::rebuild::Round;
use crate::model::{
    ComplexId, Compositor, Content, DerivationMethods, DocumentId, GroupId, Item, Meta, Particle, Term, Type, Wildcard,
};

pub(super) fn write_out(editor: &mut Editor) -> Editing<()> {
    if editor.schema.complex_types.iter().all(|kind| kind.open_content.is_none()) {
        return Ok(());
    }
    Round::run(editor, |round| round.detach_more_open_extensions())?;
    Round::run(editor, |round| {
        let open = round.open_content_of_families();
        let mut models = Models::new(round.components);
        let mut twins = Twins::default();
        for id in round.components.complex_types() {
            let own = round.editor.schema[id].open_content.take();
            let Some(wanted) = open.get(&id) else {
                own.iter().for_each(|own| round.editor.schema[id].meta.absorb_notes(&own.meta));
                continue;
            };
            let is_inherited = extended(round.components, id).is_some_and(|base| open.contains_key(&base));
            let particle = round.components.schema[id].particle();
            let is_emptiable = particle.is_none_or(|own| {
                let model = models.model(&[own]);
                models.grammar.nullable(model)
            });
            let mut meta = own.as_ref().map_or(Meta::at(round.span(id)), |own| own.meta.clone());
            own.and_then(|own| own.wildcard).into_iter().for_each(|(of_wildcard, _)| meta.absorb(of_wildcard));
            let span = meta.span.or(round.span(id));
            let mut padder =
                Padder { round, twins: &mut twins, wildcard: wanted.wildcard(), span, first_meta: Some(meta) };
            let placement = match (wanted.is_suffix, is_inherited) {
                (false, false) => Placement::Everywhere,
                // Nothing but the elements could tell the base's last wildcard from one after an empty particle.
                (false, true) => Placement::AfterEachElement,
                (true, true) if is_emptiable => Placement::AfterEachElement,
                (true, _) => Placement::AtTheEnd,
            };
            padder.pad_type(id, placement);
            if is_inherited && wanted.is_suffix && particle.is_some() {
                let message =
                    "in XSD 1.0, the open content at the end of a base can also stand before what an extension adds";
                round.editor.may_widen(LossKind::Wildcard, Type::Complex(id), round.span(id), message);
            }
        }
    })
}

/// The complex type that this one extends.
fn extended(components: &Components<'_>, id: ComplexId) -> Option<ComplexId> {
    match components.schema[id].base() {
        (Type::Complex(base), DerivationMethods::EXTENSION) => Some(base),
        _ => None,
    }
}

/// Whether an extension's open content also reaches in among what its base has, where that allows less. In XSD 1.0 an
/// extension can only append.
fn reaches_into_base(own: &Open, of_base: Option<&Open>, base_has_particles: bool) -> bool {
    match of_base {
        Some(of_base) => of_base.union(own) != *of_base,
        None => !own.is_suffix && base_has_particles,
    }
}

impl Round<'_> {
    /// Has each extension that [reaches into its base](reaches_into_base) leave that, unless a document could tell.
    fn detach_more_open_extensions(&mut self) {
        let components = self.components;
        let declared = self.declared_types();
        for id in components.complex_types() {
            let (Some(own), Some(base)) = (&components.complex(Type::Complex(id)).open, extended(components, id))
            else {
                continue;
            };
            let base = components.complex(Type::Complex(base));
            if reaches_into_base(own, base.open.as_ref(), !base.parts().is_empty())
                && !self.derivation_shows(id, &declared)
            {
                let body = self.standalone_body(id);
                self.replace_body(id, body);
                let warning =
                    "this type is more open than its base, so it now spells out all its attributes and content";
                self.editor.changed(self.span(id), warning);
            }
        }
    }

    /// The open content that each type is to have. A base gets that of the extensions which reach into it, and passes it
    /// on to its other extensions.
    fn open_content_of_families(&mut self) -> OrderedMap<ComplexId, Open> {
        let components = self.components;
        let own = |id| components.complex(Type::Complex(id)).open.clone();
        let with_elements =
            || components.complex_types().filter(|&id| components.complex(Type::Complex(id)).space().is_none());
        let mut open: OrderedMap<ComplexId, Open> = with_elements().filter_map(|id| Some((id, own(id)?))).collect();
        // Open content only ever grows here, so this ends.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, base) in with_elements().filter_map(|id| Some((id, extended(components, id)?))) {
                let has_particles = !components.complex(Type::Complex(base)).parts().is_empty();
                let mut add = |open: &mut OrderedMap<ComplexId, Open>, to: ComplexId, more: Open| {
                    let united = open.get(&to).map_or(more.clone(), |known| known.union(&more));
                    has_grown |= open.insert(to, united.clone()) != Some(united);
                };
                if let Some(more) =
                    open.get(&id).filter(|own| reaches_into_base(own, open.get(&base), has_particles)).cloned()
                {
                    add(&mut open, base, more);
                }
                if let Some(inherited) = open.get(&base).cloned() {
                    add(&mut open, id, inherited);
                }
            }
        }
        for (&id, _) in open.iter().filter(|&(&id, wanted)| own(id).as_ref() != Some(wanted)) {
            let message =
                "in XSD 1.0 a type and its extensions must share their open content, so this has more of that";
            self.editor.may_widen(LossKind::Wildcard, Type::Complex(id), self.span(id), message);
        }
        open
    }
}

/// Where the wildcards go in the particle of a type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    /// At the start, and after each element.
    Everywhere,
    AfterEachElement,
    AtTheEnd,
}

/// The copy of each group that has a wildcard after each element. The group itself may have users that are not open.
type Twins = FxHashMap<(GroupId, Wildcard), GroupId>;

struct Padder<'r, 'a> {
    round: &'r mut Round<'a>,
    twins: &'r mut Twins,
    wildcard: Wildcard,
    span: Span,
    /// The annotations of the `openContent`, until a wildcard has taken them.
    first_meta: Option<Meta>,
}

impl Padder<'_, '_> {
    /// Any number of the open content's elements.
    fn any(&mut self) -> Particle {
        let meta = Meta { span: self.span, ..self.first_meta.take().unwrap_or_default() };
        Particle { meta, occurs: Occurs::STAR, term: Term::Any(self.wildcard.clone()) }
    }

    fn pad_type(&mut self, id: ComplexId, placement: Placement) {
        let schema = self.round.components.schema;
        let document = self.round.document_of(Item::Complex(id));
        let is_all = schema[id].particle().is_some_and(|own| schema.is_all(own));
        // The wildcards of an `all` join it, and need none before it.
        let mut parts = Vec::from_iter((placement == Placement::Everywhere && !is_all).then(|| self.any()));
        // Copying a group may have turned some of the type's own elements into references, so the editor has the latest.
        if let Some(own) = self.round.editor.schema[id].particle().cloned() {
            parts.push(if placement == Placement::AtTheEnd { own } else { self.padded(own, document) });
        }
        parts.extend((placement == Placement::AtTheEnd).then(|| self.any()));
        self.round.editor.schema[id].content = Content::Elements(match parts.len() {
            0 => None,
            _ if is_all && placement != Placement::AtTheEnd => parts.pop(),
            _ => Some(Particle::flat_sequence(parts)),
        });
    }

    /// The particle with a wildcard after each element.
    fn padded(&mut self, mut particle: Particle, document: DocumentId) -> Particle {
        let schema = self.round.components.schema;
        // A group that an edit has made around one declaration counts as that declaration.
        let holders = &self.round.editor.holders;
        let is_holder = |id: GroupId| id.0 >= schema.groups.len() || holders.values().any(|&holder| holder == id);
        match particle.term {
            Term::Group(id) if !is_holder(id) && schema[id].model.is_all() => {
                particle.term = self.round.particle(&schema[id].model, document).term;
                return self.padded(particle, document);
            }
            Term::Group(id) if !is_holder(id) => particle.term = Term::Group(self.twin(id)),
            Term::Model(Compositor::All, mut members) => {
                // With its elements all left out, an optional `all` still has its open content.
                members.push(self.any());
                particle.term = Term::Model(Compositor::All, members);
                if particle.occurs.min == 0 {
                    let only_open = Particle::sequence(vec![self.any()]);
                    return Term::Model(Compositor::Choice, vec![particle, only_open]).into();
                }
            }
            Term::Model(compositor, members) => {
                let members = members.into_iter().map(|member| self.padded(member, document)).collect();
                particle.term = match compositor {
                    Compositor::Sequence => Particle::flat_sequence(members).term,
                    _ => Term::Model(compositor, members),
                };
            }
            Term::Element(_) | Term::Any(_) | Term::Group(_) => {
                let occurs = std::mem::replace(&mut particle.occurs, Occurs::ONCE);
                return Particle { occurs, ..Particle::sequence(vec![particle, self.any()]) };
            }
        }
        particle
    }

    fn twin(&mut self, id: GroupId) -> GroupId {
        if let Some(&twin) = self.twins.get(&(id, self.wildcard.clone())) {
            return twin;
        }
        let group = &self.round.components.schema[id];
        let document = self.round.document_of(Item::Group(id));
        let copy = self.round.particle(&group.model, document);
        let padded = self.padded(copy, document);
        let twin = self.round.group_around(padded.term, document, &format!("{}.open", group.name.local));
        self.twins.insert((id, self.wildcard.clone()), twin);
        twin
    }
}
