//! Makes plain names of the IDs and references for which Jing would refuse the schema.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::schema::{DatatypeName, Pattern, PatternKind, XSD_DATATYPES};
use hedgerow_grammar::{Expr, Grammar, NameSet};
use hedgerow_rewrite::ids::{DEMANDING, NAMES_WITHOUT_COLON};
use rustc_hash::FxHashSet;

use super::leaves::LabelId;
use super::model::{Kind, Memo, Model, Node, PatternId};
use super::usage::Usage;

/// The attributes that keep their type.
type Kept<'a> = FxHashSet<(&'a NameSet, Builtin)>;

/// Does to the model what was done to its grammar, which gave `settled`.
pub fn settle(model: &mut Model, settled: &Grammar) {
    let attributes = settled.exprs_in_use().into_iter().filter_map(|id| match settled[id] {
        Expr::Attribute(names, value) => match &settled[settled.peel(value)] {
            Expr::Data(datatype) => Some((&settled[names], datatype.builtin())),
            _ => None,
        },
        _ => None,
    });
    let kept = attributes.filter(|attribute| DEMANDING.contains(&attribute.1)).collect();
    let memo = &mut Memo::default();
    // The new patterns are all made before any is stored, since an attribute looks through references for its type.
    let definitions = Usage::of(model).definitions;
    let bodies: Vec<_> = definitions.iter().map(|&id| pattern(model, model[id].body, &kept, memo)).collect();
    definitions.into_iter().zip(bodies).for_each(|(id, body)| model[id].body = body);
}

fn id_type(model: &Model, id: PatternId) -> Option<Builtin> {
    let Kind::Value(value) = model[id].kind else { return None };
    Some(model.leaves[value].datatype.as_ref()?.builtin()).filter(|builtin| DEMANDING.contains(builtin))
}

fn pattern(model: &mut Model, id: PatternId, kept: &Kept<'_>, memo: &mut Memo) -> PatternId {
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let Node { kind, notes } = model[id].clone();
    let keeps_type = |label: LabelId, value| {
        let builtin = id_type(model, model.resolved(value));
        builtin.is_some_and(|builtin| kept.contains(&(&model.leaves[label].names, builtin)))
    };
    let result = match (kind, id_type(model, id)) {
        (Kind::Attribute(label, value), _) if keeps_type(label, value) => {
            model.noted(Kind::Attribute(label, model.resolved(value)), notes)
        }
        (Kind::Value(value), Some(builtin)) => {
            let plain = plain(model, model.leaves[value].written.clone(), builtin);
            model.annotated(plain, notes)
        }
        _ => model.map_parts(id, |model, part| pattern(model, part, kept, memo)),
    };
    *memo.entry(id).or_insert(result)
}

/// A pattern for the same strings, which makes no demand.
fn plain(model: &mut Model, mut written: Pattern, builtin: Builtin) -> PatternId {
    let xsd = |local: &str| DatatypeName { library: XSD_DATATYPES.into(), local: local.into() };
    match &mut written.kind {
        // No list of names is built in. That of tokens takes the same parameters, and a pattern narrows it.
        PatternKind::Data(name, parameters) if builtin == Builtin::IdRefs => {
            *name = xsd("NMTOKENS");
            parameters.push(("pattern".to_owned(), NAMES_WITHOUT_COLON.to_owned()).into());
        }
        PatternKind::Data(name, _) | PatternKind::Value(name, ..) => {
            *name = xsd(if builtin == Builtin::IdRefs { "NMTOKENS" } else { "NCName" });
        }
        _ => unreachable!("a value is written as `data` or `value`"),
    }
    let value = model.leaves.value(written);
    model.bare(Kind::Value(value))
}
