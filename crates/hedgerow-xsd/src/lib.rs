//! W3C XML Schema, 1.0 and 1.1.
//!
//! ```text
//! text --read--> model --components, check--> findings
//!                  |  \--lower--> Grammar --fit, build--> model --print--> text
//!                  \--------------------edit--------------/
//! ```

mod any_content;
mod build;
mod check;
mod components;
mod edit;
mod embedded;
mod findings;
mod fit;
mod identity_role;
mod lower;
mod model;
mod moving;
mod options;
mod print;
mod read;
mod rules;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tests_of_xsd11;
mod workarounds;
mod xpath_tests;

use std::any::Any;

use hedgerow_format::fitting::share_in_shapes;
use hedgerow_format::rules::{IncomingRule, OutgoingTest, TestSite, Types, WithRules};
use hedgerow_format::subset::Subset;
use hedgerow_format::{
    Draft, Edit, Edited, Embedded, Files, Format, Narrowed, NotEdited, NotLaidOut, Read, ReadOptions, Signature,
    Target, TradeOff, Unfit, Written, XPathTest, lay_out_xml,
};
use hedgerow_grammar::{Advice, Diagnostic, FileId, Grammar, LossKind, NamespaceMap, Span};
use hedgerow_rewrite::{Cause, Rewriting};
use hedgerow_xml::Layout;
use hedgerow_xml::markup::Vocabulary;

pub use options::{AttributeGroups, ProcessContents, XsdOptions};

use components::Components;
use edit::Checked;
use findings::{Findings, Remedy};
use lower::{Instances, lower};
pub use model::Version;

/// The format of one version. A schema that needs XSD 1.1 is read as that, whichever is asked for.
pub struct Xsd(pub Version);

const XSD11_NAME: &str = "xsd11";

impl Written for Checked {
    fn syntax_name(&self) -> Option<&'static str> {
        Some(if self.schema.is_xsd11() { XSD11_NAME } else { read::SIGNATURE.name })
    }

    fn definitions(&self) -> Option<usize> {
        Some(self.schema.globals().into_iter().filter(|global| self.schema.name(global.1).is_some()).count())
    }

    /// Its particles, the members of its attribute lists, and its facets.
    fn patterns(&self) -> Option<usize> {
        let schema = &self.schema;
        let mut count = 0;
        for item in schema.globals().into_iter().flat_map(|global| schema.inside(global.1).declared) {
            schema.particle_of(item).into_iter().for_each(|particle| particle.each(&mut |_| count += 1));
            count += schema.attributes_of(item).map_or(0, |list| list.items.len() + list.wildcard.iter().count());
            count += item.as_type().map_or(0, |kind| schema.facets(kind).len());
        }
        Some(count)
    }

    fn embedded(&self) -> Vec<Embedded> {
        embedded::embedded(&self.schema)
    }

    fn narrowed(&self, subset: &Subset<'_>) -> Option<Result<Narrowed, Diagnostic>> {
        Some(edit::narrow(&self.schema, self.needs_repair, subset).and_then(|(schema, stays, notes)| {
            let grammar = Ok(lower(&Components::of(&schema)?, Instances::InVerdict));
            let written = Box::new(Checked { schema, needs_repair: self.needs_repair });
            Ok(Narrowed { read: Read { written: Some(written), grammar }, stays, notes })
        }))
    }

    fn in_namespaces(&self, map: &NamespaceMap, meaning: &Grammar) -> Option<Read> {
        let schema = moving::moved(&self.schema, map);
        let instances = if meaning.origin.interprets_xsi { Instances::InVerdict } else { Instances::Ignored };
        let grammar = Components::of(&schema).map(|components| lower(&components, instances));
        Some(Read { written: Some(Box::new(Checked { schema, needs_repair: self.needs_repair })), grammar })
    }

    fn has_tests(&self) -> bool {
        rules::has_tests(&self.schema)
    }

    fn outgoing_tests(&self, wanted: &dyn Fn(&TestSite) -> bool) -> Vec<OutgoingTest> {
        Components::of(&self.schema).map(|components| rules::outgoing_tests(&components, wanted)).unwrap_or_default()
    }

    fn grammar_for_validation(&self) -> Option<Grammar> {
        Some(lower(&Components::of(&self.schema).ok()?, Instances::All))
    }

    fn evaluated_in_validation(&self) -> Vec<Span> {
        Components::of(&self.schema).map(|components| components.evaluated_spans()).unwrap_or_default()
    }

    fn xpath_tests(&self) -> Vec<XPathTest> {
        let components = self.schema.is_xsd11().then(|| Components::of(&self.schema).ok()).flatten();
        components.map(|components| xpath_tests::listed(&components)).unwrap_or_default()
    }

    fn grammar_denying(&self, assertion: Span) -> Option<Grammar> {
        Some(lower(&Components::of(&xpath_tests::denying(&self.schema, assertion)?).ok()?, Instances::All))
    }

    fn grammars_with_tests(&self, other: &dyn Written, declined: &[Span]) -> Option<[Grammar; 2]> {
        let other = (other as &dyn Any).downcast_ref::<Checked>()?;
        let [theirs, ours] = [other, self].map(|checked| Components::of(&checked.schema).ok());
        Some(lower::with_classes(&theirs?, &ours?, &declined.iter().copied().collect()))
    }

    fn plain_grammar(&self) -> Option<Grammar> {
        Some(lower(&Components::of(&self.schema).ok()?, Instances::Needed))
    }
}

impl Format for Xsd {
    fn signature(&self) -> Signature {
        match self.0 {
            Version::Xsd10 => read::SIGNATURE,
            Version::Xsd11 => Signature { name: XSD11_NAME, ..read::SIGNATURE },
        }
    }

    fn extension(&self) -> &'static str {
        read::SIGNATURE.name
    }

    fn lay_out(&self, files: &mut Files<'_>, file: FileId, layout: Layout) -> Result<String, NotLaidOut> {
        let vocabulary = Vocabulary { namespace: model::XSD, text: &[], open: &["documentation", "appinfo"] };
        lay_out_xml(files, file, &read::SIGNATURE, vocabulary, layout)
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic> {
        let instances = if options.ignores_xsi { Instances::Ignored } else { Instances::InVerdict };
        let mut findings = Findings::default();
        let mut schema = read::read(files, file, self.0, &mut findings)?;
        let components = Components::new(&schema, &mut findings)?;
        check::check(&components, &mut findings)?;
        check::xpath::check(&components, &mut findings);
        // The grammar must be that of the mended schema. Most need no mending, and are then resolved only once.
        let needs_mending = findings.breaches.iter().any(|breach| matches!(breach.remedy, Remedy::Mend(_)));
        let unmended = (!needs_mending).then(|| lower(&components, instances));
        drop(components);
        files.warnings.append(&mut findings.warnings);
        let mut needs_repair = false;
        findings.breaches.sort_by_key(|breach| breach.diagnostic.span);
        for breach in findings.breaches {
            // A document that is included in two namespaces has its breaches twice.
            if files.breaches.last() != Some(&breach.diagnostic) {
                files.breaches.push(breach.diagnostic);
            }
            needs_repair |= !matches!(breach.remedy, Remedy::None);
            if let Remedy::Mend(mend) = breach.remedy {
                mend(&mut schema);
            }
        }
        let grammar = match unmended {
            Some(grammar) => grammar,
            None => lower(&Components::of(&schema)?, instances),
        };
        Ok(Read { written: Some(Box::new(Checked { schema, needs_repair })), grammar: Ok(grammar) })
    }

    fn edit(&self, written: &dyn Written, edit: &Edit<'_>) -> Result<Option<Edited>, NotEdited> {
        let checked = (written as &dyn Any).downcast_ref::<Checked>();
        let Some((checked, grammar)) = checked.zip(edit.grammar) else { return Ok(None) };
        edit::edit(checked, grammar, self.0, edit).map(Some).map_err(NotEdited::Obstacle)
    }

    fn takes_rules(&self) -> bool {
        self.0 == Version::Xsd10
    }

    fn has_assertions(&self) -> bool {
        self.0 == Version::Xsd11
    }

    fn add_rules(
        &self,
        files: &mut Files<'_>,
        file: FileId,
        rules: &[IncomingRule],
        types: Types,
        target: &Target,
    ) -> Result<WithRules, Diagnostic> {
        rules::add_rules(read::read(files, file, self.0, &mut Findings::default())?, rules, types, target)
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        let options: XsdOptions = target.settings.get();
        // Fitting takes the `xsi:` attributes out of the grammar, since the new types give them their meaning.
        let message = "`xsi:type` and `xsi:nil` differ with the new types";
        let hidden_difference =
            work.grammar.origin.interprets_xsi.then(|| Cause::general(LossKind::CompetingTypes, message));
        let (mut plan, conditioned) =
            fit::fit(work, options, self.0, target.has_rules, build::rules_refused_by_xmlschema)?;
        hedgerow_format::fitting::check_names(&plan.grammar).map_err(Unfit::Impossible)?;
        let warnings = fit::check_namespaces(&plan.grammar).map_err(Unfit::Impossible)?;
        share_in_shapes(&mut plan.grammar, plan.shapes.values_mut(), target);
        let trade_off = own_attribute_groups(&plan.standard_attributes, target);
        let target = target.clone();
        let print = move || {
            let mut schema = build::build(&plan, &target);
            if options.jaxb {
                edit::add_hints(&mut schema);
            }
            print::print(&schema, &target)
        };
        Ok(Draft { warnings, conditioned, hidden_difference, trade_off, ..Draft::new(print) })
    }
}

/// The way to keep the values that `xml:` and `xlink:` attributes have in each element, if some were widened.
fn own_attribute_groups(standard: &fit::StandardAttributes, target: &Target) -> Option<TradeOff> {
    let options: XsdOptions = target.settings.get();
    let first = standard.widened.first().filter(|_| options.attribute_groups == AttributeGroups::Offered)?;
    let message = format!(
        "`{first}` has other values in some elements, so the exact XSD has attribute groups in the namespace of that \
         attribute, and does not load after the usual `xml.xsd` or `xlink.xsd`"
    );
    Some(TradeOff {
        avoided: standard.widened.iter().map(|name| fit::one_type_loss(name)).collect(),
        settings: target.settings.clone().with(XsdOptions { attribute_groups: AttributeGroups::Written, ..options }),
        warning: Diagnostic::new(Span::NONE, message).advise(Advice::KeepStandardAttributes),
    })
}

/// The schemas inside a WSDL 1.1 or 2.0 file. They are read as one XSD; no WSDL is ever written.
pub struct Wsdl;

impl Format for Wsdl {
    fn signature(&self) -> Signature {
        read::WSDL_11_SIGNATURE
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic> {
        Xsd(Version::Xsd10).read(files, file, options)
    }
}
