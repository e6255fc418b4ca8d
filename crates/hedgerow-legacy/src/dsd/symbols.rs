//! The definitions of a description, with those of the files that it includes, and their renewals.

use hedgerow_format::reading::{Documents, Markup, Outcome};
use hedgerow_grammar::{OrderedMap, Span};
use rustc_hash::FxHashMap;

const DEFINITIONS: &str = "ElementDef ConstraintDef AttributeDeclDef ContentDef BoolDef ContextDef StringTypeDef";
const DOCUMENTATION: [&str; 6] = ["Title", "Version", "Author", "Label", "BriefDoc", "Doc"];
/// Files that each include the next twice would double without end.
const MOST_ITEMS: usize = 1_000_000;

/// The address in `<?include URI="..."?>`.
pub(super) fn included_address(markup: Markup<'_>) -> Option<Outcome<String>> {
    (markup.name() == "?include").then(|| {
        let data = markup.element.text();
        let quoted =
            data.trim().strip_prefix("URI").and_then(|rest| rest.trim_start().strip_prefix('=')).map(str::trim_start);
        let address = quoted.and_then(|quoted| {
            ['"', '\''].into_iter().find_map(|quote| quoted.strip_prefix(quote)?.strip_suffix(quote))
        });
        address.map(String::from).ok_or_else(|| markup.problem("expected `<?include URI=\"...\"?>`"))
    })
}

/// A construct, and how many definitions come before the one that it stands in.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub markup: Markup<'a>,
    pub position: usize,
}

pub(super) struct Symbols<'a> {
    documents: &'a Documents,
    /// Each ID with its definition and then its renewals.
    pub definitions: OrderedMap<&'a str, Vec<Item<'a>>>,
    pub defaults: Vec<Item<'a>>,
    /// The ID of the definition at each place.
    pub ids: FxHashMap<Span, &'a str>,
    count: usize,
}

impl<'a> Symbols<'a> {
    pub fn of(documents: &'a Documents) -> Outcome<Self> {
        let mut symbols = Self {
            documents,
            definitions: OrderedMap::default(),
            defaults: Vec::new(),
            ids: FxHashMap::default(),
            count: 0,
        };
        symbols.add(documents.root())?;
        Ok(symbols)
    }

    /// The children that have a meaning, with included files in their places.
    pub fn children(&self, Item { markup, position }: Item<'a>) -> Outcome<Vec<Item<'a>>> {
        let mut found = Vec::new();
        for child in markup.children()? {
            match child.name() {
                "?include" => found.push(self.documents.included_by(child)?),
                name if name.starts_with('?') || DOCUMENTATION.contains(&name) => {}
                _ => found.push(child),
            }
        }
        Ok(found.into_iter().map(|markup| Item { markup, position }).collect())
    }

    fn add(&mut self, markup: Markup<'a>) -> Outcome<()> {
        self.count += 1;
        let item = Item { markup, position: self.count };
        match markup.name() {
            _ if self.count > MOST_ITEMS => {
                return Err(markup.problem(format!("the files expand past the limit of {MOST_ITEMS} definitions")));
            }
            "DSD" => {
                markup.allow("IDRef DSDVersion")?;
                markup.keyword("DSDVersion", &[("1.0", ())])?;
                self.children(item)?.into_iter().try_for_each(|child| self.add(child.markup))?;
            }
            "Default" => self.defaults.push(item),
            name if DEFINITIONS.split(' ').any(|known| known == name) => self.define(item)?,
            _ => return Err(markup.unexpected("a definition", DEFINITIONS)),
        }
        Ok(())
    }

    fn define(&mut self, item: Item<'a>) -> Outcome<()> {
        let markup = item.markup;
        let id = markup.get("RenewID").map_or_else(|| markup.required("ID"), Ok)?;
        let earlier = self.definitions.entry(id).or_default();
        match (earlier.first().map(|first| first.markup), markup.get("RenewID").is_some()) {
            // One file can be included on several ways.
            _ if self.ids.insert(markup.span(), id).is_some() => return Ok(()),
            (None, true) => return Err(markup.problem(format!("there is no `{id}` to renew"))),
            (Some(first), false) => {
                return Err(markup
                    .problem(format!("`{id}` is defined twice"))
                    .related(first.span(), "first here")
                    .help("use `RenewID`"));
            }
            (Some(first), true) if first.name() != markup.name() => {
                return Err(markup.problem(format!("`{id}` can only be renewed by another `{}`", first.name())));
            }
            _ => earlier.push(item),
        }
        Ok(())
    }

    /// The definition of this kind that an item refers to, if it does. `IDRef` means the final one, and `CurrIDRef` the last
    /// before the item's own.
    pub fn referred(&self, Item { markup, position }: Item<'a>, kind: &str) -> Outcome<Option<Item<'a>>> {
        let (id, before) = match (markup.get("IDRef"), markup.get("CurrIDRef")) {
            (Some(id), _) => (id, usize::MAX),
            (None, Some(id)) => (id, position),
            (None, None) => return Ok(None),
        };
        let versions = self.definitions.get(id).into_iter().flatten().rev();
        let found = versions.copied().find(|one| one.position < before && one.markup.name() == kind);
        let undefined = || {
            markup
                .problem(format!("there is no `{kind}` with the ID `{id}`"))
                .suggest(id, self.definitions.keys().copied())
        };
        found.map(Some).ok_or_else(undefined)
    }
}
