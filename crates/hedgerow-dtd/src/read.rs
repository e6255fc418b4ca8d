//! Reads a DTD with its modules, and checks it.

use hedgerow_format::{Entities, Files, Mark, Signature, join, relative_folder};
use hedgerow_grammar::{Diagnostic, FileId};
use hedgerow_xml::dtd::{self, Dtd, Particle};
use itertools::Itertools;

use super::lower::span;

pub(crate) const SIGNATURE: Signature = Signature {
    name: "dtd",
    description: "a DTD",
    mark: Mark::Text(|head, _| ["<!element", "<!entity", "<!attlist"].iter().any(|start| head.starts_with(start))),
};

pub(crate) fn read(files: &mut Files<'_>, file: FileId) -> Result<Dtd, Diagnostic> {
    let text = files.text(file);
    let misnamed = files.misnamed(file, &SIGNATURE);
    let mut loader = Entities::needed(files);
    // The file may be a whole document, of which the DOCTYPE is meant.
    let dtd = dtd::read_doctype_of(text.clone(), file, &mut loader)
        .unwrap_or_else(|| dtd::read(text.clone(), file, &mut loader));
    let mut dtd = dtd.map_err(|problem| {
        loader.error.or(misnamed.clone()).unwrap_or_else(|| Diagnostic::new(span(problem.place), problem.message))
    })?;
    // An empty file, for one, scans without an error.
    if dtd.elements.is_empty()
        && let Some(misnamed) = misnamed
    {
        return Err(misnamed);
    }
    let breaches = dtd.malformed.iter().chain(&dtd.invalid).sorted_by_key(|breach| span(breach.place));
    files.breaches.extend(breaches.map(|breach| Diagnostic::new(span(breach.place), breach.message.clone())));
    let mut elements = dtd.elements.values();
    if let Some(element) = elements.find(|element| element.model.as_ref().is_some_and(|model| !is_well_mixed(model))) {
        let message = "`#PCDATA` must stand alone, or first in a starred choice of names";
        return Err(Diagnostic::new(span(element.place), message));
    }
    // A system identifier is relative to the module that declares it, but what is written has no modules.
    for entity in dtd.entities.values_mut() {
        let folder = relative_folder(files.path(file).parent(), files.path(entity.place.file).parent());
        entity.replacement.system_mut().into_iter().for_each(|system| *system = join(&folder, system));
    }
    Ok(dtd)
}

/// Whether the model has no `#PCDATA`, or has it where its meaning is clear: alone, or anywhere in a starred choice.
/// XML is stricter, and the scanner has recorded that breach.
fn is_well_mixed(model: &Particle) -> bool {
    fn leaves<'a>(particle: &'a Particle, only_choices: &mut bool, found: &mut Vec<&'a Particle>) {
        *only_choices &= !matches!(particle, Particle::Seq(_) | Particle::Repeat(..));
        match particle {
            Particle::Seq(parts) | Particle::Choice(parts) => {
                parts.iter().for_each(|part| leaves(part, only_choices, found))
            }
            Particle::Repeat(inner, _) | Particle::Named(_, inner) => leaves(inner, only_choices, found),
            leaf => found.push(leaf),
        }
    }
    let (body, is_starred) = match model {
        Particle::Named(_, inner) => return is_well_mixed(inner),
        Particle::Repeat(body, '*') => (&**body, true),
        _ => (model, false),
    };
    let mut only_choices = true;
    let mut found = Vec::new();
    leaves(body, &mut only_choices, &mut found);
    !found.contains(&&Particle::Text) || (only_choices && (is_starred || found.len() == 1))
}
