//! Values: `data`, and an XSD's `simpleType` that stands as a pattern.

use hedgerow_datatypes::tokens;
use hedgerow_format::reading::{Datatypes, Markup, Outcome};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, Occurs};
use itertools::Itertools;

use super::vocabulary::{DATATYPES, TREX};

/// Whether an element of another namespace says that it is a pattern.
pub(super) fn is_datatype(markup: Markup<'_>) -> bool {
    markup.element.attribute(TREX, "role").is_some_and(|role| role.value.trim() == "datatype")
}

pub(super) struct Reader<'a> {
    pub grammar: &'a mut Grammar,
    pub datatypes: &'a mut Datatypes,
}

impl Reader<'_> {
    pub fn named(&mut self, at: Markup<'_>, name: &Name, facets: &[Markup<'_>]) -> Outcome<ExprId> {
        match &*name.namespace {
            library if DATATYPES.contains(&library) => self.datatypes.builtin(self.grammar, at, &name.local, facets),
            "" => Err(at
                .problem(format!("the datatype `{}` is in no namespace", name.local))
                .help(format!("XSD's are in {}", DATATYPES[0]))),
            library => Ok(self.datatypes.unknown(
                self.grammar,
                at.span(),
                format!("`{}` of the library {library}", name.local),
            )),
        }
    }

    /// The type that the text names inside a `simpleType`.
    fn referred(&mut self, at: Markup<'_>, text: &str, facets: &[Markup<'_>]) -> Outcome<ExprId> {
        // MSV takes a name without a prefix for one of XSD's, whatever the default namespace.
        self.named(at, &at.qualified(text, DATATYPES[0])?, facets)
    }

    pub fn anonymous(&mut self, markup: Markup<'_>) -> Outcome<ExprId> {
        if !DATATYPES.contains(&&*markup.element.name.namespace) {
            return self.named(markup, &markup.element.name, &[]);
        }
        let children = markup.children()?;
        let (inner, facets): (Vec<_>, Vec<_>) = children.iter().partition(|child| child.name() == "simpleType");
        let mut inner: Vec<_> = inner.into_iter().map(|child| self.anonymous(child)).try_collect()?;
        match (markup.name(), &children[..], &inner[..]) {
            ("simpleType", &[only], []) => self.anonymous(only),
            ("simpleType", ..) => Err(markup.problem("`simpleType` holds one `restriction`, `list` or `union`")),
            ("restriction", _, &[base]) => Datatypes::restricted(self.grammar, base, &facets),
            ("restriction", _, []) => self.referred(markup, markup.required("base")?, &facets),
            ("list", [_], &[item]) => self.list(markup, item),
            ("list", [], _) => {
                self.referred(markup, markup.required("itemType")?, &[]).and_then(|item| self.list(markup, item))
            }
            ("union", ..) if facets.is_empty() => {
                // The members that are named come before those that are nested.
                for (at, name) in tokens(markup.get("memberTypes").unwrap_or_default()).enumerate() {
                    inner.insert(at, self.referred(markup, name, &[])?);
                }
                Ok(self.grammar.choice(inner))
            }
            ("restriction" | "list" | "union", ..) => {
                Err(markup.problem(format!("`{}` cannot have these children", markup.name())))
            }
            _ => Err(markup.unexpected("a datatype", "simpleType restriction list union")),
        }
    }

    fn list(&mut self, markup: Markup<'_>, item: ExprId) -> Outcome<ExprId> {
        let is_list = |leaf| match &self.grammar[leaf] {
            Expr::Data(datatype) => datatype.builtin().item().is_some(),
            other => matches!(other, Expr::List(_)),
        };
        if self.grammar.leaves(item, Has::DATA).into_iter().any(is_list) {
            return Err(markup.problem("the items of a list cannot be lists"));
        }
        let items = self.grammar.repeat(item, Occurs::STAR);
        Ok(self.grammar.list(items))
    }
}
