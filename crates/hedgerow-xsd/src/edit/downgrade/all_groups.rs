//! In XSD 1.1 an `all` may refer to another, and may extend another. In 1.0 all its members must stand in one place.
//!
//! Say `Car` is `all(wheel)`, and `Van` extends it by `all(hatch)`. If no element is declared as a `Car`, then `Van` leaves
//! it, and becomes `all(wheel, hatch)`, which is exact. Otherwise `xsi:type="Van"` must stay valid there. Then `Car` becomes
//! `all(wheel, hatch?)`, and `Van` extends it by its attributes alone.

use hedgerow_grammar::{LossKind, Occurs};
use itertools::Itertools;

use crate::components::Components;
use crate::edit::editor::{Editing, Editor};
use crate::edit::rebuild::Round;
use crate::edit::scope::are_alike;
use crate::model::{
    AttributeItem, ComplexId, Compositor, Content, Derivation, DerivationMethods, Item, Particle, Schema, Term, Type,
};

pub(super) fn join(editor: &mut Editor) -> Editing<()> {
    let components = Components::of(&editor.schema)?;
    let has_nested = components.all.iter().any(|&item| nested_all(&editor.schema, item).is_some());
    let has_extensions = !extensions(&components).is_empty();
    drop(components);
    if has_nested {
        Round::run(editor, |round| round.components.all.iter().for_each(|&item| round.write_out_nested(item)))?;
    }
    if has_extensions {
        Round::run(editor, |round| round.detach_unseen_extensions())?;
        Round::run(editor, |round| extensions(round.components).into_iter().for_each(|id| round.move_members_up(id)))?;
    }
    Ok(())
}

/// The particle of a type or a group, if that is an `all` which refers to another.
fn nested_all(schema: &Schema, owner: Item) -> Option<&Particle> {
    schema.particle_of(owner).filter(|all| all.is_all() && all.parts().any(|member| schema.is_all(member)))
}

/// The types that extend an `all` by one of their own.
fn extensions(components: &Components<'_>) -> Vec<ComplexId> {
    let schema = components.schema;
    let extends_all = |&id: &ComplexId| {
        let [own, inherited] = [Type::Complex(id), schema[id].base().0].map(|kind| components.complex(kind).parts());
        let is_extension = schema[id].base().1 == DerivationMethods::EXTENSION;
        is_extension && !inherited.is_empty() && own.len() > inherited.len() && schema.is_one_all(own)
    };
    components.complex_types().filter(extends_all).collect()
}

impl Round<'_> {
    fn write_out_nested(&mut self, owner: Item) {
        let schema = self.components.schema;
        let Some(all) = nested_all(schema, owner) else { return };
        let document = self.document_of(owner);
        let mut members = Vec::new();
        for member in all.parts() {
            if schema.is_all(member) {
                members.extend(schema.members_of_all(member).into_iter().map(|inner| self.particle(inner, document)));
            } else {
                members.push(member.clone());
            }
        }
        self.editor.schema.set_particle(owner, Particle { term: Term::Model(Compositor::All, members), ..all.clone() });
    }

    /// Has each such extension leave the bases that have an `all`, unless a document could tell.
    fn detach_unseen_extensions(&mut self) {
        let components = self.components;
        let schema = components.schema;
        let declared = self.declared_types();
        for id in extensions(components) {
            // The nearest base without children can stay, if the line of extensions reaches it.
            let is_extension = |kind: &Type| matches!(schema.base(*kind), Some((_, DerivationMethods::EXTENSION)));
            let line = schema.lineage(Type::Complex(id)).take_while_inclusive(is_extension).skip(1);
            let bases = line.take_while_inclusive(|&base| !components.complex(base).parts().is_empty()).collect_vec();
            let kept = bases.last().copied().filter(|&base| components.complex(base).parts().is_empty());
            let is_seen = match kept {
                Some(_) => bases[..bases.len() - 1].iter().any(|base| declared.contains(base)),
                None => true,
            };
            if is_seen && self.derivation_shows(id, &declared) {
                continue;
            }
            let mut body = self.standalone_body(id);
            if let Some(base) = kept {
                let inherited = &components.complex(base).attributes.uses;
                let edited = &self.editor.schema;
                body.attributes.items.retain(|item| {
                    !matches!(item, AttributeItem::Use(id) if inherited.contains_key(&edited[edited[*id].attribute].name))
                });
                body.derivation = Some(Derivation::new(DerivationMethods::EXTENSION, base));
            }
            self.replace_body(id, body);
            let base = schema.describe(schema[id].base().0);
            let warning = format!("an `all` cannot be extended, so this type spells out what it had from {base}");
            self.editor.changed(self.span(id), warning);
        }
    }

    /// Moves the members of an extension's `all` into the first `all` of its bases, as options.
    fn move_members_up(&mut self, id: ComplexId) {
        let components = self.components;
        let schema = components.schema;
        let has_first_part = |kind: &Type| match (*kind, components.complex(*kind).parts()) {
            (Type::Complex(own), [only]) => {
                schema[own].particle().is_some_and(|particle| std::ptr::eq(particle, *only))
            }
            _ => false,
        };
        let Some(Type::Complex(top)) = schema.lineage(Type::Complex(id)).find(has_first_part) else { return };
        let document = self.document_of(Item::Complex(top));
        let own = schema[id].particle().expect("it extends by an `all`");
        let added = schema.members_of_all(own).into_iter().map(|member| self.particle(member, document)).collect_vec();
        self.editor.schema[id].content = Content::Elements(None);

        let mut all = self.editor.schema[top].particle().expect("it has the first `all`").clone();
        if let Term::Group(group) = all.term {
            // Other types may use the group.
            all.term = self.particle(&schema[group].model, document).term;
        }
        let Term::Model(_, members) = &mut all.term else { unreachable!("an `all` is a model") };
        for member in added {
            let occurs = member.occurs.hull(Occurs::new(0, Some(0)));
            let edited = &self.editor.schema;
            let is_alike = |known: &&mut Particle| {
                known
                    .term
                    .element()
                    .zip(member.term.element())
                    .is_some_and(|(ours, theirs)| are_alike(edited, ours, theirs))
            };
            // Two extensions of one base may add the same element.
            match members.iter_mut().find(is_alike) {
                Some(known) => known.occurs = known.occurs.hull(occurs),
                None => members.push(Particle { occurs, ..member }),
            }
        }
        all.occurs = all.occurs.hull(own.occurs);
        self.editor.schema.set_particle(Item::Complex(top), all);

        let [derived, base] = [id, top].map(|id| schema.describe(Type::Complex(id)));
        let warning =
            format!("an `all` cannot be extended, so the elements of this one are now options in that of {base}");
        self.editor.changed(self.span(id), warning);
        let message =
            format!("XSD 1.0 cannot extend an `all`, so the elements that {derived} adds became optional in {base}");
        self.editor.may_widen(LossKind::Interleave, Type::Complex(top), self.span(id), message);
    }
}
