//! An expression in a form that can be compared between two versions of a schema.
//!
//! Layout is gone with parsing. Each prefix is replaced by its namespace, and the expression carries the variables, keys
//! and functions that it uses, at any depth. So `$limit > 3` differs between two versions if their `let` does.

use std::sync::Arc;

use hedgerow_grammar::{OrderedMap, OrderedSet};
use hedgerow_xml::namespace_in;
use hedgerow_xpath::syntax::{Expr, QName};

use crate::model::{Pattern, Phase, RuleSet, Variable, XPath};

/// Pairs of prefix and namespace, of which a later one hides an earlier.
type Namespaces = [(Arc<str>, Arc<str>)];

const FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";
/// The functions whose result depends on other files, or on where the rules are.
const READERS: [&str; 8] = [
    "document",
    "doc",
    "doc-available",
    "collection",
    "unparsed-text",
    "unparsed-text-available",
    "static-base-uri",
    "resolve-uri",
];

/// Two that are equal give the same result on the same node, if they are in one binding and read no files.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Meaning {
    pub expr: Arc<Expr>,
    /// What it uses, in the order in which that is met.
    pub uses: Vec<Used>,
}

/// A definition that an expression depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Used {
    /// Words for it that do not depend on a prefix, such as "variable `$limit`".
    pub words: String,
    /// Whether it is evaluated at a rule's node, and not at the root.
    is_local: bool,
    parameters: Vec<QName>,
    value: Arc<Expr>,
}

impl Meaning {
    /// The expression, and those of what it uses.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        [&*self.expr].into_iter().chain(self.uses.iter().map(|used| &*used.value))
    }

    pub fn reads_files(&self) -> bool {
        let reads = &mut |part: &Expr| READERS.iter().any(|reader| part.arguments(reader).is_some());
        self.expressions().any(|expr| expr.any(reads))
    }
}

/// The variables that an expression sees, beside those of the schema.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    pub pattern: Option<&'a Pattern>,
    pub local: &'a [Variable],
}

/// An expression with its namespaces put in, and the names that it needs from outside.
struct Resolved {
    expr: Arc<Expr>,
    needs: OrderedSet<Need>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Need {
    Variable(QName),
    Function(QName, usize),
    /// By its local name, unless that is computed.
    Key(Option<String>),
    /// A prefix in a string, which a cast may resolve, and its namespace.
    Prefix(String, String),
}

/// Finds the meanings of the expressions of one rule set.
pub(super) struct Resolver<'a> {
    set: &'a RuleSet,
    phase: Option<&'a Phase>,
    /// By the address of the expression, since a long code list may serve many rules.
    known: OrderedMap<*const XPath, Arc<Resolved>>,
}

fn expanded(name: &QName, namespaces: &Namespaces) -> QName {
    let mut name = name.clone();
    expand(&mut name.prefix, namespaces);
    name
}

/// The braces keep a namespace apart from a prefix that nothing binds.
fn expand(prefix: &mut String, namespaces: &Namespaces) {
    if let Some(namespace) = namespace_in(namespaces, prefix).filter(|_| !prefix.is_empty()) {
        *prefix = if namespace == FUNCTIONS { "fn".into() } else { format!("{{{namespace}}}") };
    }
}

fn find_needs(expr: &mut Expr, bound: &mut Vec<QName>, namespaces: &Namespaces, needs: &mut OrderedSet<Need>) {
    if let Some([name, ..]) = expr.arguments("key") {
        let local = if let Expr::Text(name) = name { Some(QName::from(name.trim()).local) } else { None };
        needs.insert(Need::Key(local));
    }
    match expr {
        Expr::Variable(name) if !bound.contains(name) => _ = needs.insert(Need::Variable(name.clone())),
        Expr::Call(name, _) if name.prefix == "fn" => name.prefix.clear(),
        Expr::Call(name, arguments) => _ = needs.insert(Need::Function(name.clone(), arguments.len())),
        Expr::Text(text) => {
            let prefix = QName::from(text.trim()).prefix;
            let namespace = namespace_in(namespaces, &prefix).filter(|_| !prefix.is_empty());
            needs.extend(namespace.map(|namespace| Need::Prefix(prefix.clone(), namespace.into())));
        }
        Expr::Bind(_, name, value, body) => {
            find_needs(value, bound, namespaces, needs);
            bound.push(name.clone());
            find_needs(body, bound, namespaces, needs);
            bound.pop();
            return;
        }
        _ => {}
    }
    expr.children_mut().into_iter().for_each(|child| find_needs(child, bound, namespaces, needs));
}

fn resolve(expr: &Expr, mut bound: Vec<QName>, namespaces: &Namespaces) -> Resolved {
    let mut expr = expr.clone();
    let mut needs = OrderedSet::default();
    expr.visit_prefixes(&mut |prefix| expand(prefix, namespaces));
    find_needs(&mut expr, &mut bound, namespaces, &mut needs);
    Resolved { expr: Arc::new(expr), needs }
}

/// The variable that a name means in a scope, and the scope of its value.
pub(super) fn variable<'a>(
    set: &'a RuleSet,
    phase: Option<&'a Phase>,
    scope: Scope<'a>,
    is_it: impl Fn(&'a Variable) -> bool,
) -> Option<(&'a Variable, Scope<'a>)> {
    if let Some(index) = scope.local.iter().rposition(&is_it) {
        return Some((&scope.local[index], Scope { local: &scope.local[..index], ..scope }));
    }
    let of_pattern = |pattern: &'a Pattern| (&pattern.variables, Some(pattern));
    let of_schema = phase.map(|phase| &phase.variables).into_iter().chain([&set.variables]).map(|all| (all, None));
    let mut levels =
        scope.pattern.map(of_pattern).into_iter().chain(of_schema).chain(set.patterns.iter().map(of_pattern));
    levels.find_map(|(variables, pattern)| {
        Some((variables.iter().rfind(|variable| is_it(variable))?, Scope { pattern, local: &[] }))
    })
}

impl<'a> Resolver<'a> {
    pub fn new(set: &'a RuleSet, phase: Option<&'a Phase>) -> Self {
        Self { set, phase, known: OrderedMap::default() }
    }

    fn namespaces(&self, xpath: &XPath) -> Vec<(Arc<str>, Arc<str>)> {
        [&self.set.namespaces[..], &xpath.own_prefixes].concat()
    }

    /// The value of a variable, a part of a key, or the body of a function with these parameters.
    fn definition(&mut self, xpath: &XPath, parameters: &[QName]) -> Arc<Resolved> {
        if !self.known.contains_key(&std::ptr::from_ref(xpath)) {
            let namespaces = self.namespaces(xpath);
            let bound = parameters.iter().map(|name| expanded(name, &namespaces)).collect();
            self.known.insert(xpath, Arc::new(resolve(&xpath.expr, bound, &namespaces)));
        }
        self.known[&std::ptr::from_ref(xpath)].clone()
    }

    /// The meaning of an expression in an attribute of Schematron's own.
    pub fn meaning(&mut self, expr: &Expr, scope: Scope<'a>) -> Meaning {
        let own = Arc::new(resolve(expr, Vec::new(), &self.set.namespaces));
        let mut uses = Vec::new();
        let mut seen = OrderedSet::<*const XPath>::default();
        let mut pending = vec![(own.clone(), scope)];
        while let Some((user, scope)) = pending.pop() {
            for need in &user.needs {
                if let Need::Prefix(prefix, namespace) = need {
                    let value = Expr::Text(namespace.clone()).into();
                    uses.push(Used {
                        words: format!("prefix `{prefix}`"),
                        is_local: false,
                        parameters: Vec::new(),
                        value,
                    });
                }
                for (words, xpath, parameters, inner) in self.definitions(need, scope) {
                    let resolved = self.definition(xpath, parameters);
                    let is_local = scope.local.iter().any(|local| std::ptr::eq(&local.value, xpath));
                    uses.push(Used { words, is_local, parameters: parameters.to_vec(), value: resolved.expr.clone() });
                    pending.extend(seen.insert(xpath).then_some((resolved, inner)));
                }
            }
        }
        Meaning { expr: own.expr.clone(), uses }
    }

    /// What a name stands for: words for it, and each of its expressions with its parameters and its scope.
    fn definitions(&self, need: &Need, scope: Scope<'a>) -> Vec<(String, &'a XPath, &'a [QName], Scope<'a>)> {
        let set = self.set;
        let is_named = |own: &QName, xpath, wanted: &QName| {
            own.local == wanted.local && expanded(own, &self.namespaces(xpath)) == *wanted
        };
        match need {
            Need::Prefix(..) => Vec::new(),
            Need::Variable(name) => {
                let found = variable(set, self.phase, scope, |own| is_named(&own.name, &own.value, name));
                Vec::from_iter(
                    found.map(|(own, inner)| (format!("variable `${}`", name.local), &own.value, &[][..], inner)),
                )
            }
            Need::Function(name, arity) => {
                let all = set
                    .functions
                    .iter()
                    .filter(|own| own.parameters.len() == *arity && is_named(&own.name, &own.body, name));
                all.map(|own| (format!("function `{}`", name.local), &own.body, &own.parameters[..], Scope::default()))
                    .collect()
            }
            Need::Key(local) => {
                let all = set.keys.iter().filter(|key| local.as_ref().is_none_or(|local| *local == key.name.local));
                let parts = all.flat_map(|key| [(key, &key.matches), (key, &key.value)]);
                parts
                    .map(|(key, part)| (format!("key `{}`", key.name.local), part, &[][..], Scope::default()))
                    .collect()
            }
        }
    }
}
