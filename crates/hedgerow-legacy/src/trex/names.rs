//! Name classes, which nest freely.

use hedgerow_format::reading::{Markup, Outcome};
use hedgerow_grammar::NameSet;
use itertools::Itertools;

/// `namespace` is that of the nearest `ns` attribute.
pub(super) fn name_class(markup: Markup<'_>, namespace: &str) -> Outcome<NameSet> {
    markup.allow("ns")?;
    let namespace = markup.element.get("ns").unwrap_or(namespace);
    if markup.name() == "name" {
        return Ok(markup.qualified(&markup.element.text(), namespace)?.into());
    }
    let parts: Vec<_> = markup.children()?.into_iter().map(|child| name_class(child, namespace)).try_collect()?;
    let holds = |what| Err(markup.problem(format!("`{}` holds {what}", markup.name())));
    match (markup.name(), &parts[..]) {
        ("anyName", []) => Ok(NameSet::any()),
        ("nsName", []) => Ok(NameSet::namespace(namespace.into())),
        ("choice", [_, ..]) => Ok(NameSet::union_all(parts)),
        ("not", [only]) => Ok(NameSet::any().minus(only)),
        ("difference", [first, others @ ..]) => Ok(first.minus(&NameSet::union_all(others.iter().cloned()))),
        ("anyName" | "nsName", _) => holds("nothing"),
        ("not", _) => holds("one name class"),
        ("choice" | "difference", _) => holds("name classes"),
        _ => Err(markup.unexpected("a name class", "name anyName nsName choice not difference")),
    }
}
