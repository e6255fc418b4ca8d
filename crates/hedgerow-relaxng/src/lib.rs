//! RELAX NG in both its syntaxes. Between the two, a schema stays as written, module for module.

mod compact;
mod context;
mod divide;
mod embedded;
mod fit;
mod layout;
mod module_names;
mod rtg;
mod simplified;
mod simplify;
mod subset;
#[cfg(test)]
mod tests;
mod vocabulary;
mod workarounds;
mod written;
mod xml;

use std::any::Any;

use hedgerow_format::fitting::with_shared_lists;
use hedgerow_format::{
    Draft, Edit, Edited, Files, Format, Mark, NotEdited, NotLaidOut, OutputFile, Read, ReadOptions, Signature, Target,
    Unfit, Written, escape, lay_out_xml,
};
use hedgerow_grammar::schema::{Dialect, Module, Schema, Visit};
use hedgerow_grammar::{Diagnostic, FileId, Sources, Style, lower, raise};
use hedgerow_rewrite::Rewriting;
use hedgerow_xml::Layout;

pub use rtg::Rtg;

use context::Inclusion;
use workarounds::Nesting;
use written::Modules;

/// The two syntaxes of RELAX NG.
#[derive(Clone, Copy)]
pub enum RelaxNg {
    /// The compact syntax, in `.rnc` files.
    Compact,
    /// The XML syntax, in `.rng` files.
    Xml,
}

impl Format for RelaxNg {
    fn signature(&self) -> Signature {
        let is_compact = |head: &str, text: &str| {
            !head.starts_with('<') && (text.contains("element ") || text.contains("include \""))
        };
        match self {
            RelaxNg::Compact => {
                Signature { name: "rnc", description: "in RELAX NG's compact syntax", mark: Mark::Text(is_compact) }
            }
            RelaxNg::Xml => Signature {
                name: "rng",
                description: "in RELAX NG's XML syntax",
                mark: Mark::Root(vocabulary::RELAX_NG, None),
            },
        }
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        let mut modules = Vec::new();
        read_module(files, file, *self, &mut modules, &mut Vec::new())?;
        let schema = Schema { modules, dialect: Dialect::RelaxNg };
        Ok(Read { grammar: lower(&schema, &mut files.breaches), written: Some(Box::new(Modules(schema))) })
    }

    fn edit(&self, written: &dyn Written, edit: &Edit<'_>) -> Result<Option<Edited>, NotEdited> {
        let Edit { target, rewrites, .. } = *edit;
        let Some(Modules(schema)) = (written as &dyn Any).downcast_ref() else { return Ok(None) };
        if edit.grammar.is_some_and(fit::is_needed) {
            return Ok(None);
        }
        if let Some((how, source)) = target.simplification.zip(edit.grammar) {
            let (whole, edited) = simplified::simplified(schema, source, how, edit)?;
            return Ok(Some(Edited { files: self.print_divided(whole, target), ..edited }));
        }
        // A copy cannot follow what passes do to the grammar.
        if edit.has_chosen_roots || rewrites.has_changed || rewrites.reduces || target.is_nf1 {
            return Ok(None);
        }
        // Flattening comes first, so that no definition that it overrides is repaired.
        let modules = if target.flatten { vec![schema.flatten()?.into_owned()] } else { schema.modules.clone() };
        let mut copy = Schema { modules, dialect: schema.dialect };
        let edited = workarounds::repair(&mut copy, edit.grammar)?;
        Ok(Some(Edited { files: transcribe(*self, copy, edit.sources, target), ..edited }))
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        fit::fit(work).map_err(Unfit::Impossible)?;
        let syntax = *self;
        let target = as_fitted(target);
        let fitted = with_shared_lists(&work.grammar, &target);
        Ok(Draft::new(move || syntax.print_divided(raise(&fitted, target.style()), &target)))
    }

    fn style(&self, target: &Target) -> Style {
        as_fitted(target).style()
    }

    fn lay_out(&self, files: &mut Files<'_>, file: FileId, layout: Layout) -> Result<String, NotLaidOut> {
        let RelaxNg::Compact = self else {
            return lay_out_xml(files, file, &self.signature(), vocabulary::MARKUP, layout);
        };
        let text = files.text(file);
        compact::parse(&text, file).map_err(|error| files.misnamed(file, &self.signature()).unwrap_or(error))?;
        compact::NOTATION.lay_out(&text, layout)
    }

    fn writes_lone_modules(&self) -> bool {
        true
    }
}

/// Plain `simplify` starts from what a conversion would write, so that it cannot come out larger. It goes on as an edit.
fn as_fitted(target: &Target) -> Target {
    Target { simplification: target.simplification.filter(|how| how.is_smallest), ..target.clone() }
}

impl RelaxNg {
    /// A whole schema, in as many files as the target has modules.
    fn print_divided(self, mut whole: Module, target: &Target) -> Vec<OutputFile> {
        let names = target.file_names(target.modules.stems(), self.signature().name);
        let nesting = Nesting::needed_by(&mut whole);
        let modules = divide::divided(whole, &target.modules, &names);
        let file =
            |(name, (module, inclusion))| OutputFile { name, text: self.print(module, inclusion, nesting, target) };
        names.into_iter().zip(modules).map(file).collect()
    }

    fn print(self, mut module: Module, inclusion: Inclusion, nesting: Nesting, target: &Target) -> String {
        nesting.apply(&mut module);
        match self {
            RelaxNg::Compact => compact::print(module, inclusion, target.layout),
            RelaxNg::Xml => xml::print(module, inclusion, target.layout),
        }
    }
}

/// Reads a file, and all that it links to, unless that has been done. Gives its number among the modules.
/// `open` has the files on the way to it, which it may not link to.
fn read_module(
    files: &mut Files<'_>,
    file: FileId,
    syntax: RelaxNg,
    modules: &mut Vec<Module>,
    open: &mut Vec<FileId>,
) -> Result<usize, Diagnostic> {
    if let Some(known) = modules.iter().position(|module| module.file == file) {
        return Ok(known);
    }
    let mut module = match syntax {
        RelaxNg::Compact => compact::parse(&files.text(file), file)
            .map_err(|error| files.misnamed(file, &syntax.signature()).unwrap_or(error))?,
        RelaxNg::Xml => xml::read(files.xml(file, &syntax.signature())?, file)?,
    };
    let mut links = Vec::new();
    Visit::Pattern(&mut module.body).walk(&mut |visit| {
        let span = visit.parts().0;
        let is_external = matches!(visit, Visit::Pattern(_));
        links.extend(visit.link().map(|link| (link.href.clone(), span, is_external)));
    });
    let index = modules.len();
    modules.push(module);
    open.push(file);
    for (href, span, is_external) in links {
        let target = files.enter(&href, open, span)?;
        let extension = files.path(target).extension().unwrap_or_default();
        // A linked file is in the syntax that its extension names, or else in that of the file that links to it.
        let own = [RelaxNg::Compact, RelaxNg::Xml]
            .into_iter()
            .find(|own| extension.eq_ignore_ascii_case(own.signature().name));
        let linked = read_module(files, target, own.unwrap_or(syntax), modules, open)?;
        let stem = files.path(target).file_stem().unwrap_or_default().to_string_lossy();
        modules[index].externals.extend(is_external.then(|| (linked, stem.into())));
        modules[index].links.insert(href, linked);
    }
    open.pop();
    Ok(index)
}

/// The schema in either syntax, as it was written. Its modules go beside the first under their own names.
fn transcribe(syntax: RelaxNg, schema: Schema, sources: &Sources, target: &Target) -> Vec<OutputFile> {
    // Jing's way leads through all modules, so the nesting is chosen for the whole.
    let nesting = schema.flatten().map_or(Nesting::SLIGHT, |mut whole| Nesting::needed_by(whole.to_mut()));
    let stem = |module: &Module| sources[module.file].path.file_stem().unwrap_or_default().to_string_lossy();
    let names = target.file_names(schema.modules[1..].iter().map(stem), syntax.signature().name);
    let file = |(mut module, name): (Module, &String)| {
        Visit::Pattern(&mut module.body).walk(&mut |visit| {
            if let Some(link) = visit.link() {
                link.href = escape(&names[module.links[&link.href]]);
            }
        });
        OutputFile { name: name.clone(), text: syntax.print(module, Inclusion::Possible, nesting, target) }
    };
    schema.modules.into_iter().zip(&names).map(file).collect()
}
