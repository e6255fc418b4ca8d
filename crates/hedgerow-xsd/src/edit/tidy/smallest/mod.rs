//! The smallest form of an XSD: what is used once is written out, and what is repeated gets a definition.
//!
//! Size is counted in [lines](size). A round takes each kind of step once, and rounds go on while they save any. So a
//! second run, which starts where the first has stopped, changes nothing.
//!
//! No document can see a group or an attribute group. It can see a type, by naming it with `xsi:type`, so a type comes
//! or goes only where [no element could name it](types).

mod inline;
mod lists;
mod members;
mod names;
mod shrinking;
mod size;
mod survey;
mod types;
mod values;

use hedgerow_grammar::{Budget, budgets};

use crate::edit::editor::Editing;
use crate::edit::repair::ensure_correct;
use crate::model::{Compositor, Item, Schema};
use crate::workarounds::xmlschema::refused_models::is_refused;
use lists::Lists;
use shrinking::Shrinking;
pub(in crate::edit) use shrinking::TypeNames;
use survey::Survey;

/// A round that saves something makes room for less each time. Real schemas take up to five.
const MOST_ROUNDS: usize = 16;

#[derive(Clone, Copy)]
enum Step {
    Inline,
    /// Names types where that beats groups for their contents.
    NameFreeTypes,
    Share(Lists),
    NameTypes,
    ShareValues,
}

const ROUND: [Step; 9] = [
    Step::Inline,
    Step::NameFreeTypes,
    Step::Share(Lists::Models),
    Step::Share(Lists::Members(Compositor::Sequence)),
    Step::Share(Lists::Members(Compositor::Choice)),
    Step::Share(Lists::Attributes),
    Step::NameTypes,
    Step::ShareValues,
    Step::Inline,
];

/// The smallest form, unless that is the schema itself. It must have no redefinition.
pub(super) fn smallest(schema: &Schema, type_names: TypeNames) -> Editing<Option<Schema>> {
    let start = || Shrinking { schema: schema.clone(), type_names, made: Vec::new() };
    let refused = refused_by_xmlschema(schema);
    let loads = |schema: &Schema| refused_by_xmlschema(schema) <= refused && ensure_correct(schema).is_ok();
    let mut result = start().shrunk(&[&ROUND], |_| true)?;
    // The steps keep clear of what could break a rule, and checking costs more than they do. So only if that was not
    // enough is each step checked, and taken back if it has to be.
    if result.as_ref().is_some_and(|result| !loads(&result.schema)) {
        result = start().shrunk(&ROUND.each_ref().map(std::slice::from_ref), loads)?;
    }
    Ok(result.map(|Shrinking { mut schema, made, .. }| {
        names::name(&mut schema, &made);
        schema
    }))
}

/// How many content models the Python package xmlschema would refuse, which is promised to load XSD 1.1.
fn refused_by_xmlschema(schema: &Schema) -> usize {
    if !schema.is_xsd11() {
        return 0;
    }
    let survey = Survey::of(schema);
    let types = survey.places.keys().filter(|item| matches!(item, Item::Complex(_)));
    types.filter_map(|&item| schema.particle_of(item)).filter(|model| is_refused(schema, model)).count()
}

impl Shrinking {
    /// Takes each batch of steps that saves lines and passes the test, until none does. Gives nothing if none ever did.
    fn shrunk(mut self, batches: &[&[Step]], passes: impl Fn(&Schema) -> bool) -> Editing<Option<Self>> {
        let budget = &mut Budget::new(budgets::SHARED_PARTS);
        let at_first = size::of_schema(&self.schema);
        let mut lines = at_first;
        for _ in 0..MOST_ROUNDS {
            let before = lines;
            for batch in batches {
                let mut trial = self.clone();
                batch.iter().try_for_each(|&step| trial.take(step, budget))?;
                let fewer = size::of_schema(&trial.schema);
                if fewer < lines && passes(&trial.schema) {
                    (self, lines) = (trial, fewer);
                }
            }
            if lines == before {
                break;
            }
        }
        Ok((lines < at_first).then_some(self))
    }

    fn take(&mut self, step: Step, budget: &mut Budget) -> Editing<()> {
        match step {
            Step::Inline => inline::inline(self)?,
            Step::Share(which) => lists::share(self, which, budget),
            Step::NameFreeTypes if self.type_names == TypeNames::Visible => {}
            Step::NameFreeTypes | Step::NameTypes => types::share(self)?,
            Step::ShareValues => values::share(self, budget)?,
        }
        Ok(())
    }
}
