//! The labels and the roles of a module, with those of the modules that it includes.

use hedgerow_format::reading::{Documents, Markup, Outcome};
use hedgerow_grammar::{FileId, OrderedMap};
use rustc_hash::FxHashSet;

const ITEMS: &str = "interface elementRule hedgeRule tag attPool include div";

#[derive(Default)]
pub(super) struct Symbols<'a> {
    pub namespace: &'a str,
    pub exports: Vec<Markup<'a>>,
    pub element_rules: OrderedMap<&'a str, Vec<Markup<'a>>>,
    pub hedge_rules: OrderedMap<&'a str, Vec<Markup<'a>>>,
    /// The `tag` or the `attPool` of each role.
    pub clauses: OrderedMap<&'a str, Markup<'a>>,
    files: FxHashSet<FileId>,
}

impl<'a> Symbols<'a> {
    pub fn of(documents: &'a Documents) -> Outcome<Self> {
        let root = documents.root();
        let mut symbols = Self { namespace: root.get("targetNamespace").unwrap_or_default(), ..Self::default() };
        symbols.module(documents, root)?;
        match symbols
            .hedge_rules
            .iter()
            .find_map(|(label, rules)| Some((label, rules[0], symbols.element_rules.get(label)?[0])))
        {
            Some((label, hedge, element)) => {
                let error =
                    hedge.problem(format!("the label `{label}` belongs to a `hedgeRule` and to an `elementRule`"));
                Err(error.related(element.span(), "the `elementRule`"))
            }
            None => Ok(symbols),
        }
    }

    fn module(&mut self, documents: &'a Documents, module: Markup<'a>) -> Outcome<()> {
        if !self.files.insert(module.file) {
            return Ok(());
        }
        module.allow("relaxCoreVersion moduleVersion targetNamespace")?;
        module.required("relaxCoreVersion")?;
        module.keyword("relaxCoreVersion", &[("1.0", ())])?;
        if module.get("targetNamespace").is_some_and(|own| own != self.namespace) {
            return Err(
                module.problem(format!("an included module must have the same namespace, `{}`", self.namespace))
            );
        }
        self.items(documents, module)
    }

    fn items(&mut self, documents: &'a Documents, parent: Markup<'a>) -> Outcome<()> {
        for item in parent.children()? {
            match item.name() {
                "div" => self.items(documents, item)?,
                "interface" => self.interface(item)?,
                "include" => self.module(documents, documents.included_by(item)?)?,
                "elementRule" => {
                    // The label defaults to the role, and the role of a tag to its name.
                    let label = item.get("label").or(item.get("role")).map_or_else(|| item.required("label"), Ok)?;
                    self.element_rules.entry(label).or_default().push(item);
                }
                "hedgeRule" => self.hedge_rules.entry(item.required("label")?).or_default().push(item),
                "tag" | "attPool" => {
                    let role = item
                        .get("role")
                        .map_or_else(|| item.required(if item.name() == "tag" { "name" } else { "role" }), Ok)?;
                    if let Some(earlier) = self.clauses.insert(role, item) {
                        return Err(item
                            .problem(format!("the role `{role}` is defined twice"))
                            .related(earlier.span(), "first here"));
                    }
                }
                _ => return Err(item.unexpected("a rule or a clause", ITEMS)),
            }
        }
        Ok(())
    }

    fn interface(&mut self, parent: Markup<'a>) -> Outcome<()> {
        for item in parent.children()? {
            match item.name() {
                "div" => self.interface(item)?,
                "export" => self.exports.push(item),
                _ => return Err(item.unexpected("`export`", "export div")),
            }
        }
        Ok(())
    }
}
