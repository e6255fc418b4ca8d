//! Prints a module in the compact syntax.

mod annotations;
mod patterns;
mod printer;

use hedgerow_format::text::render;
use hedgerow_grammar::Prefixes;
use hedgerow_grammar::schema::{Module, PatternKind};
use hedgerow_xml::Layout;
use itertools::Itertools;
use pretty::Arena;

use crate::context::Inclusion;
use crate::module_names::{INHERIT, ModuleNames};
use printer::{Printer, comment_block, quoted};

pub(crate) fn print(mut module: Module, inclusion: Inclusion, layout: Layout) -> String {
    let arena = &Arena::new();
    let names = ModuleNames::new(&mut module, inclusion);
    let mut printer = Printer { arena, layout, names, libraries: Prefixes::new(module.libraries.iter().cloned()) };
    // Annotations such as Schematron may use the author's prefixes in their text.
    for (_, namespace) in
        module.prefixes.iter().filter(|declared| inclusion == Inclusion::Possible && !declared.0.is_empty())
    {
        printer.names.prefix(namespace);
    }
    let mut body = String::new();
    let annotations = module.body.annotations();
    match &module.body.kind {
        PatternKind::Grammar(members) if !annotations.has_markup() => {
            annotations.comments.iter().for_each(|comment| body.extend([&comment_block(comment), "\n"]));
            if members.is_empty() {
                // Jing 20220510 refuses a file that has nothing but comments and declarations: `relaxng/empty-module`.
                body.push_str("div { }\n");
            }
            let mut was_long = false;
            for member in members {
                let mut text = String::new();
                let printed = printer.member(member);
                render(printer.close(printed), layout, &mut text);
                let is_long = text.lines().nth(1).is_some();
                // A definition of several lines has a blank line on either side.
                body.extend([if (is_long || was_long) && !body.is_empty() { "\n" } else { "" }, &text]);
                was_long = is_long;
            }
            let last = annotations.trailing.iter().chain(&annotations.below);
            last.for_each(|comment| body.extend(["\n", &comment_block(comment)]));
        }
        _ => {
            let printed = printer.pattern(&module.body);
            render(printer.close(printed), layout, &mut body);
        }
    }
    let blocks =
        module.header.iter().map(|comment| comment_block(comment)).chain([printer.declarations(inclusion), body]);
    blocks.filter(|block| !block.is_empty()).join("\n")
}

impl Printer<'_> {
    fn declarations(&self, inclusion: Inclusion) -> String {
        let uri = |namespace: &str| if namespace == INHERIT { "inherit".into() } else { quoted(namespace) };
        let default =
            self.names.default.as_deref().filter(|namespace| !(inclusion == Inclusion::Never && namespace.is_empty()));
        // A prefix for the default namespace is declared on the same line.
        let (own, others): (Vec<_>, Vec<_>) =
            self.names.prefixes.chosen().partition(|chosen| Some(&**chosen.1) == default);
        let default = default.map(|namespace| {
            format!("default namespace {}= {}\n", own.iter().map(|own| format!("{} ", own.0)).join(""), uri(namespace))
        });
        let namespaces =
            others.into_iter().sorted().map(|(prefix, namespace)| format!("namespace {prefix} = {}\n", uri(namespace)));
        let libraries =
            self.libraries.chosen().map(|(prefix, library)| format!("datatypes {prefix} = {}\n", quoted(library)));
        default.into_iter().chain(namespaces).chain(libraries).collect()
    }
}
