//! Datatypes and values, from the libraries that RELAX NG knows.

use hedgerow_datatypes::{Builtin, Context, Datatype};

use super::Lowering;
use crate::schema::{DatatypeName, Namespace, Parameter, Pattern, PatternKind, XSD_DATATYPES};
use crate::{Diagnostic, Expr, ExprId, Memo, Note, Span};

const DTD_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// The reader has resolved the one prefix that a value can have.
struct Resolved<'a>(&'a str);

impl<'a> Resolved<'a> {
    fn of(namespace: &'a Option<Namespace>) -> Self {
        Self(namespace.as_ref().and_then(|namespace| namespace.as_deref()).unwrap_or(""))
    }
}

impl Context for Resolved<'_> {
    fn namespace(&self, _: &str) -> Option<&str> {
        Some(self.0)
    }
}

/// The built-in type, or `None` if the library is unknown.
fn builtin(name: &DatatypeName, span: Span) -> Result<Option<Builtin>, Diagnostic> {
    let known: &[Builtin] = match &*name.library {
        "" => &[Builtin::String, Builtin::Token],
        DTD_DATATYPES => &[Builtin::Id, Builtin::IdRef, Builtin::IdRefs],
        XSD_DATATYPES => Builtin::ALL,
        _ => return Ok(None),
    };
    known.iter().copied().find(|builtin| *builtin.name() == *name.local).map(Some).ok_or_else(|| {
        let error = Diagnostic::new(span, format!("there is no datatype `{}` in this library", name.local));
        match Builtin::named(&name.local) {
            Some(_) => error.help(format!("it is in the library {XSD_DATATYPES}")),
            None => error.suggest(&name.local, known.iter().map(|builtin| builtin.name())),
        }
    })
}

fn restricted(builtin: Builtin, name: &DatatypeName, parameters: &[Parameter]) -> Result<Datatype, Diagnostic> {
    const FACETS: &str = "length minLength maxLength pattern totalDigits fractionDigits minInclusive minExclusive maxInclusive maxExclusive";
    let mut datatype = Datatype::from(builtin);
    for Parameter { kind: (facet, value), span, .. } in parameters {
        if *name.library != *XSD_DATATYPES {
            let error = Diagnostic::new(*span, format!("this `{}` takes no parameters", name.local));
            return Err(error.help(format!("use `xsd:{}`", name.local)));
        }
        // A name is suggested only if the facet is unknown, and not if its value is wrong.
        let others = || FACETS.split(' ').filter(|_| !FACETS.split(' ').any(|known| known == facet));
        datatype.restrict(facet, value).map_err(|message| Diagnostic::new(*span, message).suggest(facet, others()))?;
    }
    Ok(datatype)
}

/// The datatype of a correct `data` or `value` pattern, or `None` if its library is unknown.
pub fn datatype_of(pattern: &Pattern) -> Option<Datatype> {
    match &pattern.kind {
        PatternKind::Data(name, parameters) => restricted(builtin(name, pattern.span).ok()??, name, parameters).ok(),
        PatternKind::Value(name, text, namespace) => {
            Datatype::value(builtin(name, pattern.span).ok()??, text, &Resolved::of(namespace)).ok()
        }
        _ => None,
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn data(&mut self, pattern: &'a Pattern, negated: bool) -> Result<ExprId, Diagnostic> {
        let (PatternKind::Data(name, _) | PatternKind::Value(name, ..)) = &pattern.kind else {
            unreachable!("the caller passes only data and values");
        };
        match (builtin(name, pattern.span)?, &pattern.kind) {
            (Some(builtin), PatternKind::Value(_, text, namespace)) => {
                let datatype = Datatype::value(builtin, text, &Resolved::of(namespace))
                    .map_err(|message| Diagnostic::new(pattern.span, message))?;
                Ok(self.grammar.data(datatype))
            }
            (Some(builtin), PatternKind::Data(_, parameters)) => {
                // Only XSD's library takes parameters. For any other, the cache must not hide the error.
                let key = (builtin, parameters.iter().map(|parameter| &parameter.kind).collect());
                if let Some(&known) = self.datatypes.get(&key).filter(|_| *name.library == *XSD_DATATYPES) {
                    return Ok(known);
                }
                let id = self.grammar.data(restricted(builtin, name, parameters)?);
                self.datatypes.insert(key, id);
                Ok(id)
            }
            _ => {
                self.unknown_datatypes
                    .push((pattern.span, format!("`{}` of the library {}", name.local, name.library)));
                // A value of an unknown type is read as any string, and inside an exception as none. Either way the
                // result errs towards accepting more.
                let string = if negated { ExprId::NOT_ALLOWED } else { self.grammar.data(Builtin::String.into()) };
                // By this note, `without_unknown_datatypes` finds the stand-in again.
                let note = self.grammar.add_note(Note { span: pattern.span, ..Note::default() });
                Ok(self.grammar.noted(note, string))
            }
        }
    }

    /// A definition as it must read inside an exception, where an unknown datatype may exclude nothing.
    pub(super) fn without_unknown_datatypes(&mut self, id: ExprId) -> ExprId {
        let unknown = &self.unknown_datatypes;
        self.grammar.rewrite(id, &mut Memo::default(), &mut |grammar, part| match grammar[part] {
            Expr::Noted(note, _) if unknown.iter().any(|(span, _)| *span == grammar[note].span) => {
                Some(ExprId::NOT_ALLOWED)
            }
            _ => None,
        })
    }
}
