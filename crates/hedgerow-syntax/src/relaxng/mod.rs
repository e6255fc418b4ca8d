//! RELAX NG in both its syntaxes. Between the two, a schema stays as written, module for module.

mod compact;
mod fit;
mod names;
mod xml;

use hedgerow_grammar::schema::{ComponentKind, Dialect, Module, Node, Schema, Visit};
use hedgerow_grammar::{Diagnostic, Namer, Sources, raise};
use hedgerow_rewrite::Rewriting;
use itertools::Itertools;

pub(crate) use fit::{allow_schema_locations, unroll_counters};
pub(crate) use names::Names;

use crate::files::{Files, escape};
use crate::{OutputFile, Syntax, Target};

pub(crate) const RELAX_NG: &str = "http://relaxng.org/ns/structure/1.0";
/// How deep modules may refer to modules.
const DEEPEST_INCLUDE: usize = 200;

pub(crate) fn read(files: &mut Files<'_>, file: u32, syntax: Syntax) -> Result<Schema, Diagnostic> {
    let mut modules = Vec::new();
    read_module(files, file, syntax, &mut modules, &mut Vec::new())?;
    Ok(Schema { modules, dialect: Dialect::RelaxNg })
}

fn read_module(
    files: &mut Files<'_>,
    file: u32,
    syntax: Syntax,
    modules: &mut Vec<Module>,
    open: &mut Vec<u32>,
) -> Result<usize, Diagnostic> {
    if let Some(known) = modules.iter().position(|module| module.file == file) {
        return Ok(known);
    }
    let mut module = if syntax == Syntax::Rnc {
        compact::parse(&files.text(file), file)?
    } else {
        xml::read(files.xml(file)?, file)?
    };
    let mut links = Vec::new();
    Visit::Pattern(&mut module.body).walk(&mut |visit| {
        let span = visit.parts().0;
        links.extend(visit.link().map(|link| (link.href.clone(), span)));
    });
    let index = modules.len();
    modules.push(module);
    open.push(file);
    for (href, span) in links {
        if href.contains('#') {
            return Err(Diagnostic::new(span, "a reference to a module cannot have a fragment"));
        }
        let target = files.follow(&href, None, file, span)?;
        if let Some(first) = open.iter().position(|&outer| outer == target) {
            let cycle = open[first..].iter().chain([&target]).map(|&file| files.path(file).display()).join(" -> ");
            return Err(Diagnostic::new(span, format!("a module refers to itself: {cycle}")));
        }
        if open.len() > DEEPEST_INCLUDE {
            return Err(Diagnostic::new(span, format!("modules nest deeper than the limit of {DEEPEST_INCLUDE}")));
        }
        let own = Syntax::of_path(files.path(target)).filter(|syntax| syntax.is_relax_ng());
        let linked = read_module(files, target, own.unwrap_or(syntax), modules, open)?;
        modules[index].links.insert(href, linked);
    }
    open.pop();
    Ok(index)
}

fn print(module: Module, is_whole: bool, target: &Target) -> String {
    if target.syntax == Syntax::Rnc {
        compact::print(module, is_whole, target.layout)
    } else {
        xml::print(module, is_whole, target.layout)
    }
}

/// The schema in either syntax, as it was written. Its modules go beside the first under their own names.
pub(crate) fn transcribe(schema: &Schema, sources: &Sources, target: &Target) -> Result<Vec<OutputFile>, Diagnostic> {
    if target.flatten {
        return Ok(vec![target.main_file(print(schema.flatten()?.into_owned(), false, target))]);
    }
    // Some file systems ignore case.
    let mut namer = Namer::folding(str::to_lowercase);
    namer.claim_file(target.stem());
    let name_of = |module: &Module| {
        let stem = sources.files[module.file as usize].path.file_stem().unwrap_or_default().to_string_lossy();
        format!("{}.{}", namer.claim_file(&stem), target.syntax)
    };
    let names = [target.file_name.clone()].into_iter().chain(schema.modules[1..].iter().map(name_of)).collect_vec();
    let file = |(module, name): (&Module, &String)| {
        let mut copy = module.clone();
        Visit::Pattern(&mut copy.body).walk(&mut |visit| {
            visit.link().into_iter().for_each(|link| link.href = escape(&names[module.links[&link.href]]))
        });
        OutputFile { name: name.clone(), text: print(copy, false, target) }
    };
    Ok(schema.modules.iter().zip(&names).map(file).collect())
}

pub(crate) fn write(work: &mut Rewriting, target: &Target) -> Vec<OutputFile> {
    fit::fit(work);
    vec![target.main_file(print(raise(&work.grammar, target.style()), true, target))]
}

/// How many definitions the schema has, counting those that combine as one.
pub(crate) fn count_definitions(schema: &Schema) -> usize {
    let (mut module, mut names) =
        (schema.flatten().map_or_else(|_| schema.modules[0].clone(), |module| module.into_owned()), Vec::new());
    Visit::Pattern(&mut module.body).walk(&mut |visit| {
        if let Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) = visit {
            names.extend(definition.name.clone());
        }
    });
    names.into_iter().unique().count()
}
