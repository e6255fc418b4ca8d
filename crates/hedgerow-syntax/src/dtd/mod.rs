//! Document type definitions.

mod fit;
mod namespaces;
mod print;
mod read;
mod values;

use hedgerow_analysis::generate::Tree;
use hedgerow_grammar::Exhausted;
use hedgerow_rewrite::Rewriting;

pub(crate) use read::read;

use crate::{OutputFile, Target};

pub(crate) fn write(work: &mut Rewriting, target: &Target) -> Result<Vec<OutputFile>, Exhausted> {
    let shapes = fit::fit(work)?;
    namespaces::choose_prefixes(&mut work.grammar);
    namespaces::suspect_default(work);
    Ok(vec![target.main_file(print::print(&work.grammar, &shapes, target.layout))])
}

/// A parser normalizes attribute values only if it has the DTD at hand, so validators that take the DTD apart from
/// the document disagree on values with spare whitespace. Editions of XML disagree on which other characters make a name.
pub(crate) fn is_portable(tree: &mut Tree) -> bool {
    tree.values()
        .iter()
        .all(|value| value.text.is_ascii() && hedgerow_datatypes::Whitespace::Collapse.apply(&value.text) == value.text)
}
