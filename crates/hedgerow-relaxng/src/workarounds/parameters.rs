//! Repairs the datatypes and values of a copy where they stand, so that each parameter keeps its comments.
//!
//! A grammar's datatypes are in a normal form, but an author's are not. So beside what [`literals`](super::literals)
//! mends, there are two more faults of Jing 20220510 here:
//!
//! - It reads each bound as a value of the type so far, and so refuses `{ totalDigits = "2" maxInclusive = "1000" }`,
//!   and bounds that leave no value: `relaxng/late-bound` and `relaxng/empty-range`.
//! - It refuses a length on a qualified name, which XSD allows and ignores: `relaxng/length-of-qname`.

use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::schema::{DatatypeName, Module, Parameter, Pattern, PatternKind, Visit, XSD_DATATYPES};
use hedgerow_grammar::{Annotations, Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::calendar::respelled;
use super::literals::{beyond_calendar, fit_datatype, needs_fitting};

/// Whether a repair may make the schema accept more documents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Widening {
    Allowed,
    /// What has no exact repair stays, with a warning.
    Forbidden,
}

/// A repair that may have made the schema accept more.
pub(super) struct Loss {
    pub span: Span,
    pub message: String,
    /// The type as it was.
    pub datatype: Datatype,
}

#[derive(Default)]
pub(super) struct Repairs {
    pub warnings: Vec<Diagnostic>,
    pub losses: Vec<Loss>,
}

/// What more values in a pattern mean for the schema: more documents, or inside an exception, fewer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Polarity {
    Positive,
    Negative,
}

struct Repairer {
    widening: Widening,
    repairs: Repairs,
    /// Whether an exception names a pattern that stands elsewhere, and whose polarity is therefore not known there.
    excepts_by_reference: bool,
    /// The spelling for each pattern so far. Schemas repeat a few of them, and they are slow to parse.
    patterns: FxHashMap<String, String>,
}

/// Repairs all modules. `None` if a repair may have taken documents away.
pub(super) fn repair(modules: &mut [Module], widening: Widening) -> Option<Repairs> {
    let mut repairer =
        Repairer { widening, repairs: Repairs::default(), excepts_by_reference: false, patterns: FxHashMap::default() };
    for module in modules {
        repairer.walk(Visit::Pattern(&mut module.body), Polarity::Positive);
    }
    (repairer.repairs.losses.is_empty() || !repairer.excepts_by_reference).then_some(repairer.repairs)
}

fn xsd_type(name: &DatatypeName) -> Option<Builtin> {
    (*name.library == *XSD_DATATYPES).then(|| Builtin::named(&name.local))?
}

fn is_bound(parameter: &Parameter) -> bool {
    parameter.kind.0.ends_with("clusive")
}

/// `None` if the parameters are wrong. A module that has no grammar is copied with such mistakes.
fn restricted(builtin: Builtin, parameters: &[Parameter]) -> Option<Datatype> {
    let mut datatype = Datatype::from(builtin);
    parameters.iter().try_for_each(|Parameter { kind: (name, text), .. }| datatype.restrict(name, text)).ok()?;
    Some(datatype)
}

/// The place of the first bound that is no value of the type that the parameters before it make.
fn refused_bound(builtin: Builtin, parameters: &[Parameter]) -> Option<Span> {
    let mut so_far = Datatype::from(builtin);
    for parameter in parameters {
        let (name, text) = &parameter.kind;
        if is_bound(parameter) && !so_far.accepts(text, &Detached) {
            return Some(parameter.span);
        }
        so_far.restrict(name, text).ok()?;
    }
    None
}

/// Removes the parameters that are not to be kept, and saves their comments.
fn retain(parameters: &mut Vec<Parameter>, comments: &mut Vec<String>, mut keep: impl FnMut(&mut Parameter) -> bool) {
    parameters.retain_mut(|parameter| {
        let is_kept = keep(parameter);
        if !is_kept {
            let Annotations { comments: before, trailing, .. } = parameter.take_annotations();
            comments.extend(before.into_iter().chain(trailing));
        }
        is_kept
    });
}

impl Repairer {
    fn warn(&mut self, span: Span, message: String) {
        self.repairs.warnings.push(Diagnostic::new(span, message));
    }

    /// Records that something has no exact repair, and says whether it may be dropped.
    fn may_drop(&mut self, loss: Loss) -> bool {
        if self.widening == Widening::Forbidden {
            self.warn(loss.span, format!("Jing will refuse this module: {}", loss.message));
            return false;
        }
        self.warn(loss.span, format!("{}, so it is left out", loss.message));
        self.repairs.losses.push(loss);
        true
    }

    fn walk(&mut self, mut visit: Visit<'_>, polarity: Polarity) {
        if let Visit::Pattern(pattern) = &mut visit {
            match &mut pattern.kind {
                PatternKind::Data(..) | PatternKind::Value(..) => return self.datatype(pattern, polarity),
                PatternKind::Except(base, excepted) => {
                    let opposite = if polarity == Polarity::Positive { Polarity::Negative } else { Polarity::Positive };
                    self.walk(Visit::Pattern(base), polarity);
                    self.walk(Visit::Pattern(excepted), opposite);
                    // In XML the base is no element of its own, so comments that were saved on it go to the whole.
                    let saved = std::mem::take(&mut base.annotations_mut().comments);
                    // Only a datatype can have an exception.
                    if matches!(base.kind, PatternKind::NotAllowed) {
                        pattern.kind = PatternKind::NotAllowed;
                    }
                    pattern.annotations_mut().comments.extend(saved);
                    return;
                }
                PatternKind::Ref(_)
                | PatternKind::ParentRef(_)
                | PatternKind::External(_)
                | PatternKind::Grammar(_) => {
                    self.excepts_by_reference |= polarity == Polarity::Negative;
                }
                _ => {}
            }
        }
        visit.children().into_iter().for_each(|child| self.walk(child, polarity));
    }

    fn datatype(&mut self, pattern: &mut Pattern, polarity: Polarity) {
        let losses_before = self.repairs.losses.len();
        let mut comments = Vec::new();
        let replacement = match &mut pattern.kind {
            PatternKind::Value(name, text, None) => self.value(name, text, pattern.span),
            PatternKind::Data(name, parameters) if !parameters.is_empty() => {
                xsd_type(name).and_then(|builtin| self.parameters(builtin, parameters, &mut comments))
            }
            _ => None,
        };
        if polarity == Polarity::Negative && self.repairs.losses.len() > losses_before {
            // What is excepted must not be widened, so a member that cannot be kept is left out.
            pattern.kind = PatternKind::NotAllowed;
        } else if let Some(replacement) = replacement {
            pattern.kind = replacement;
        }
        if !comments.is_empty() {
            pattern.annotations_mut().comments.extend(comments);
        }
    }

    /// What is to stand for a value, if it cannot stay.
    fn value(&mut self, name: &DatatypeName, text: &str, span: Span) -> Option<PatternKind> {
        let builtin = xsd_type(name).filter(|builtin| builtin.is_ordered() || builtin.is_entity())?;
        let datatype = Datatype::value(builtin, text, &Detached).ok().filter(needs_fitting)?;
        let (fitted, loss) = fit_datatype(&datatype);
        if let Some(message) = loss {
            let is_dropped = self.may_drop(Loss { span, message, datatype });
            return is_dropped.then(|| PatternKind::Data(name.clone(), Vec::new()));
        }
        Some(if let Some(value) = fitted.literal() {
            self.warn(span, format!("Jing would refuse `{}`, so it is written as `{}`", text.trim(), value.text()));
            PatternKind::Value(name.clone(), value.text().into(), None)
        } else {
            self.warn(span, "Jing would refuse the name of an entity as a value, so it is written as a pattern".into());
            let parameters =
                fitted.facets().into_iter().map(|(facet, text)| Parameter::new((facet.into(), text), span));
            PatternKind::Data(name.clone(), parameters.collect())
        })
    }

    /// Repairs the parameters in place, or gives what is to stand for the whole datatype.
    fn parameters(
        &mut self,
        builtin: Builtin,
        parameters: &mut Vec<Parameter>,
        comments: &mut Vec<String>,
    ) -> Option<PatternKind> {
        parameters.iter_mut().filter(|parameter| parameter.kind.0 == "pattern").for_each(|one| self.pattern(one));
        if builtin.is_qualified() {
            retain(parameters, comments, |parameter| {
                let is_length = matches!(&*parameter.kind.0, "length" | "minLength" | "maxLength");
                if is_length {
                    let message = "Jing would refuse a length on a qualified name; it has no effect, and is left out";
                    self.warn(parameter.span, message.into());
                }
                !is_length
            });
        }
        if !parameters.iter().any(is_bound) {
            return None;
        }
        let datatype = restricted(builtin, parameters)?;
        if datatype.is_contradictory()
            && let Some(span) = refused_bound(builtin, parameters)
        {
            self.warn(
                span,
                "Jing would refuse bounds that leave no value, so the type is written as `notAllowed`".into(),
            );
            retain(parameters, comments, |_| false);
            return Some(PatternKind::NotAllowed);
        }
        retain(parameters, comments, |parameter| !is_bound(parameter) || self.keeps_bound(&datatype, parameter));
        self.order_bounds(builtin, parameters, comments);
        None
    }

    fn pattern(&mut self, parameter: &mut Parameter) {
        let text = &mut parameter.kind.1;
        let for_jing = |text: &String| match hedgerow_datatypes::Pattern::new(text) {
            // A parsed pattern has its hyphens escaped already.
            Ok(pattern) => pattern.for_loading_in_jing().unwrap_or_else(|| pattern.source().into()),
            Err(_) => text.clone(),
        };
        let new = self.patterns.entry(text.clone()).or_insert_with_key(for_jing).clone();
        if new != *text {
            self.warn(parameter.span, format!("Jing would refuse or misread the pattern `{text}`, so it is respelled"));
            *text = new;
        }
    }

    /// Respells a bound of the datatype if it must, and says whether it stays.
    fn keeps_bound(&mut self, datatype: &Datatype, bound: &mut Parameter) -> bool {
        let span = bound.span;
        let (name, text) = &mut bound.kind;
        let Some(new) = respelled(datatype.builtin(), text.trim()) else {
            return !self.may_drop(Loss {
                span,
                message: beyond_calendar(name, text.trim()),
                datatype: datatype.clone(),
            });
        };
        if new != text.trim() {
            self.warn(span, format!("Jing would refuse `{}`, so it is written as `{new}`", text.trim()));
            *text = new;
        }
        true
    }

    /// If Jing would refuse a bound where it stands, puts the bounds in force first, and drops those that they imply.
    fn order_bounds(&mut self, builtin: Builtin, parameters: &mut Vec<Parameter>, comments: &mut Vec<String>) {
        let Some(span) = refused_bound(builtin, parameters) else { return };
        let Some(datatype) = restricted(builtin, parameters) else { return };
        let mut in_force = datatype.facets();
        retain(parameters, comments, |parameter| {
            let (name, text) = &parameter.kind;
            // Each is taken from the list as it is found, so a bound that is given twice stays once.
            let place = in_force.iter().position(|facet| facet.0 == name && facet.1 == text.trim());
            !is_bound(parameter) || place.map(|place| in_force.remove(place)).is_some()
        });
        parameters.sort_by_key(|parameter| !is_bound(parameter));
        let message =
            "Jing would refuse a bound that the parameters before it exclude, so the tightest bounds go first";
        self.warn(span, message.into());
    }
}
