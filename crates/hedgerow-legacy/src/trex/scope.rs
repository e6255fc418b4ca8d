//! The definitions of one grammar, with those of the grammars that it includes, combined in the order of the text.

use hedgerow_format::reading::{Documents, Markup, Outcome};
use hedgerow_grammar::OrderedMap;
use rustc_hash::FxHashSet;

/// Files that each include the next twice would double without end.
const MOST_DEFINITIONS: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combine {
    Replace,
    Choice,
    Group,
    Interleave,
    Concur,
}

/// One `define` or `start`.
#[derive(Clone, Copy)]
pub(super) struct DefinitionPart<'a> {
    pub markup: Markup<'a>,
    /// That of the nearest `ns` attribute.
    pub namespace: &'a str,
    /// How it joins the parts before it.
    pub combine: Combine,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub parent: Option<usize>,
    /// The start has no name.
    pub definitions: OrderedMap<Option<&'a str>, Vec<DefinitionPart<'a>>>,
    members: usize,
}

impl<'a> Scope<'a> {
    pub fn of(
        documents: &'a Documents,
        grammar: Markup<'a>,
        namespace: &'a str,
        parent: Option<usize>,
    ) -> Outcome<Self> {
        let mut scope = Scope { parent, ..Scope::default() };
        scope.add(documents, grammar, namespace)?;
        Ok(scope)
    }

    fn add(&mut self, documents: &'a Documents, grammar: Markup<'a>, namespace: &'a str) -> Outcome<()> {
        let mut own = FxHashSet::default();
        for markup in grammar.children()? {
            self.members += 1;
            if self.members > MOST_DEFINITIONS {
                return Err(
                    markup.problem(format!("the modules expand past the limit of {MOST_DEFINITIONS} definitions"))
                );
            }
            let namespace = markup.element.get("ns").unwrap_or(namespace);
            let names = match markup.name() {
                "define" => vec![Some(markup.required("name")?)],
                // A start with a name also defines that name.
                "start" => [None].into_iter().chain(markup.get("name").map(Some)).collect(),
                "include" => {
                    markup.allow("href ns")?;
                    let root = documents.included_by(markup)?;
                    if root.name() != "grammar" {
                        return Err(markup
                            .problem("a grammar can include only a grammar")
                            .related(root.span(), "this is none"));
                    }
                    self.add(documents, root, root.element.get("ns").unwrap_or(namespace))?;
                    continue;
                }
                _ => return Err(markup.unexpected("a definition", "define start include")),
            };
            markup.allow("name combine ns")?;
            for name in names {
                self.define(name, markup, namespace, !own.insert(name))?;
            }
        }
        Ok(())
    }

    fn define(
        &mut self,
        name: Option<&'a str>,
        markup: Markup<'a>,
        namespace: &'a str,
        is_second_here: bool,
    ) -> Outcome<()> {
        use Combine::*;
        let words = [
            ("replace", Replace),
            ("choice", Choice),
            ("group", Group),
            ("interleave", Interleave),
            ("concur", Concur),
        ];
        let combine = markup.keyword("combine", &words)?;
        let parts = self.definitions.entry(name).or_default();
        if let Some(earlier) = parts.last().filter(|_| is_second_here || combine.is_none()) {
            let how = if is_second_here { "twice in one file" } else { "again, without `combine`" };
            let error = markup.problem(format!("`{}` is defined {how}", name.unwrap_or("start")));
            return Err(error.related(earlier.markup.span(), "first here"));
        }
        // The first definition has nothing to combine with.
        let combine = combine.filter(|_| !parts.is_empty()).unwrap_or(Replace);
        if combine == Replace {
            parts.clear();
        }
        parts.push(DefinitionPart { markup, namespace, combine });
        Ok(())
    }
}
