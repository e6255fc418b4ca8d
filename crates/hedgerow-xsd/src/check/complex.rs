//! The rules for the content of a derived complex type.

use hedgerow_grammar::Diagnostic;

use super::declarations::not_final;
use super::restriction::Restrictions;
use crate::components::{Components, ContentType};
use crate::findings::{Findings, Remedy};
use crate::model::{ComplexId, Content, DerivationMethods, Particle, Type};

/// Whether the type extends one that is mixed and has no elements, and so inherits an empty sequence.
fn starts_with_text_alone(components: &Components<'_>, kind: Type) -> bool {
    let schema = components.schema;
    let steps = schema.lineage(kind).filter_map(|step| schema.base(step));
    let mut bases =
        steps.take_while(|step| step.1 == DerivationMethods::EXTENSION).map(|step| components.complex(step.0));
    bases.any(|base| base.is_mixed() && base.parts().is_empty())
}

/// Judges the content of a type against that of its base (XSD 1.0 part 1, section 3.4.6).
pub(super) fn derivation(
    components: &Components<'_>,
    id: ComplexId,
    restrictions: &mut Restrictions<'_>,
    findings: &mut Findings,
) {
    let schema = components.schema;
    let written = &schema[id];
    let Some(derivation) = &written.derivation else { return };
    let span = derivation.step.span;
    not_final(schema, derivation.base, derivation.method, span, findings);
    let own = components.complex(Type::Complex(id));
    let base = components.complex(derivation.base);
    let problem = |what: &str| Diagnostic::new(span, format!("the base, {}, {what}", schema.describe(derivation.base)));
    let objection = if derivation.method == DerivationMethods::EXTENSION {
        // XSD 1.0 lets complex content that adds no elements inherit simple content. XSD 1.1 does not (section 3.4.6.2).
        if schema.is_xsd11() && base.space().is_some() && matches!(written.content, Content::Elements(_)) {
            let simple = Remedy::mend(move |schema| {
                schema[id].content = Content::Simple(None, Vec::new());
                schema[id].open_content = None;
            });
            let problem = problem("has simple content, which `complexContent` cannot extend in XSD 1.1");
            return findings.breach(problem, "it is read, and written, as `simpleContent`", simple);
        }
        let adds_elements = own.parts().len() > base.parts().len();
        if base.is_mixed() && !written.is_mixed && adds_elements {
            let mixed = Remedy::mend(move |schema| schema[id].is_mixed = true);
            return findings.breach(
                problem("is mixed, so its extension must be"),
                "it is read, and written, as mixed",
                mixed,
            );
        }
        (written.is_mixed && !base.is_mixed() && !base.parts().is_empty())
            .then(|| problem("is not mixed, so its extension cannot be"))
    } else {
        match (&written.content, &base.content) {
            _ if derivation.base == Type::Any => None,
            (Content::Simple(start, _), ContentType::Simple(space)) => start
                .filter(|&start| !components.derives(Type::Simple(start), space.kind, DerivationMethods::NONE))
                .map(|_| problem("has values of another type, from which this one's must derive")),
            (Content::Simple(..), _) => (!restrictions.is_emptiable(base.parts()))
                .then(|| problem("needs elements, so simple content cannot restrict it")),
            _ if own.is_mixed() && !base.is_mixed() => Some(problem("is not mixed, so its restriction cannot be")),
            // XSD 1.1 compares the languages, which is done for all types at once.
            _ if schema.is_xsd11() => None,
            _ => {
                let nothing = Particle::sequence(Vec::new());
                let first = starts_with_text_alone(components, derivation.base).then_some(&nothing);
                let of_base = first.into_iter().chain(base.parts().iter().copied()).collect::<Vec<_>>();
                restrictions.objection(own.parts(), own.is_mixed(), &of_base, span, findings)
            }
        }
    };
    objection.into_iter().for_each(|problem| findings.repairable(problem, Remedy::Rebuild(id)));
}
