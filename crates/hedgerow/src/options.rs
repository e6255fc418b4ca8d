//! Options. Each struct starts from `default()`, and its fields are then set.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use hedgerow_dtd::DtdOptions;
use hedgerow_format::{Modules, ReadOptions, Settings, Target};
use hedgerow_legacy::RelaxCoreOptions;
use hedgerow_xml::{Encoding, Layout, XML, XMLNS, is_nc_name};
use hedgerow_xsd::{AttributeGroups, XsdOptions};
use itertools::Itertools;

use crate::{Error, ErrorKind, ProcessContents, Syntax};

/// How to read a schema.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The syntax, if not that of the file's extension.
    pub syntax: Option<Syntax>,
    /// The elements that may be the root, if not the schema's own roots: `name`, `prefix:name` or `{namespace}name`.
    pub roots: Vec<String>,
    /// OASIS XML catalogs, which come before the files beside the schema.
    pub catalogs: Vec<PathBuf>,
    /// Whether to leave out the catalogs of `XML_CATALOG_FILES`, or else the system's, which come last.
    pub ignore_system_catalogs: bool,
    /// The encoding of files that neither mark nor declare one, if not UTF-8.
    pub encoding: Option<String>,
    /// The namespace of a DTD's elements that have no prefix, where the DTD gives none or leaves it open.
    pub dtd_namespace: Option<String>,
    /// Pairs of prefix and namespace, for the prefixes that a DTD does not declare or leaves open.
    pub dtd_prefixes: Vec<(String, String)>,
    /// Whether RELAX NG that is well written but no whole schema, such as a lone module, loads with a warning. It can
    /// then be converted between `rnc` and `rng`, and no more.
    pub allow_module: bool,
    /// Whether RELAX Core forbids the attributes that it does not declare. By its specification it allows them.
    pub closed_attributes: bool,
    /// Whether the Schematron rules count that the schema embeds, and those that a document's `xml-model` names. They
    /// are then run in validation, travel in a conversion, and are heeded by comparisons and samples.
    pub rules: bool,
    /// Further files whose rules count: Schematron, or schemas that embed it.
    pub rules_from: Vec<PathBuf>,
    /// The phase of the rules, if not their default one. `#ALL` makes every pattern active.
    pub phase: Option<String>,
}

impl LoadOptions {
    /// The options as the readers take them, with those of each format in their own struct.
    pub(crate) fn for_reader(&self) -> Result<ReadOptions, Error> {
        let is_reserved = |namespace: &str| [XML, XMLNS].contains(&namespace);
        let can_be_bound = |(prefix, namespace): &&(String, String)| {
            is_nc_name(prefix)
                && !matches!(&**prefix, "xml" | "xmlns")
                && !namespace.is_empty()
                && !is_reserved(namespace)
        };
        if let Some((prefix, namespace)) = self.dtd_prefixes.iter().find(|pair| !can_be_bound(pair)) {
            return Err(Error::new(ErrorKind::Usage, format!("`{prefix}` cannot be a prefix for `{namespace}`")));
        }
        let options = DtdOptions { namespace: self.dtd_namespace.clone(), prefixes: self.dtd_prefixes.clone() };
        let settings =
            Settings::default().with(options).with(RelaxCoreOptions { closed_attributes: self.closed_attributes });
        Ok(ReadOptions {
            ignores_xsi: false,
            settings,
            format_named: Some(|name| name.parse::<Syntax>().ok().map(Into::into)),
        })
    }
}

/// The syntax of the file's extension. The error says that `flag` names another.
pub(crate) fn syntax_of(path: &Path, flag: &str) -> Result<Syntax, Error> {
    let unknown = || {
        // Two syntaxes may share an extension, and one has none that stands for it.
        let extensions = Syntax::READABLE.iter().map(|syntax| syntax.extension());
        let known = extensions
            .filter(|extension| Syntax::of_path(&Path::new("any").with_extension(extension)).is_some())
            .unique()
            .join(", ");
        format!("the extension of `{}` is not one of {known}; name the syntax with `{flag}`", path.display())
    };
    Syntax::of_path(path).ok_or_else(|| Error::new(ErrorKind::Usage, unknown()))
}

pub(crate) fn encoding(label: Option<&str>) -> Result<Option<Encoding>, Error> {
    label
        .map(|label| {
            Encoding::named(label)
                .ok_or_else(|| Error::new(ErrorKind::Usage, format!("there is no encoding `{label}`")))
        })
        .transpose()
}

/// The language of the tests in a Schematron schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binding {
    /// XPath 1.0, which every processor runs.
    #[default]
    Xslt,
    /// XPath 2.0, which has datatypes and regular expressions.
    Xslt2,
}

impl std::str::FromStr for Binding {
    type Err = String;

    /// Reads its name as a `queryBinding`.
    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "xslt" => Ok(Self::Xslt),
            "xslt2" => Ok(Self::Xslt2),
            _ => Err(format!("`{name}` is not a binding that is written; those are xslt and xslt2")),
        }
    }
}

impl Binding {
    pub(crate) fn of_model(self) -> hedgerow_schematron::model::Binding {
        match self {
            Self::Xslt => hedgerow_schematron::model::Binding::Xslt,
            Self::Xslt2 => hedgerow_schematron::model::Binding::Xslt2,
        }
    }
}

/// How to write a schema. A [`Syntax`] converts into one, with the defaults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputOptions {
    /// The syntax.
    pub syntax: Syntax,
    /// The name of the main file, by which further files refer to it. By default it is `schema` with the extension.
    pub file_name: String,
    /// The folder that the files are meant for, if not that of the source. A DTD finds its external entities from there.
    pub folder: Option<PathBuf>,
    /// Whether to put modules into one file. An XSD still has one file for each namespace.
    pub flatten: bool,
    /// Whether each module of the source gives a file of its own, also in another family of syntaxes. It is ignored
    /// with `flatten`.
    pub modules: bool,
    /// Whether to leave out an XSD's `xsi:type` alternatives that no abstract type needs. That is one `xsi-type` loss.
    pub plain: bool,
    /// The name of a file of Schematron rules for what an XSD 1.0 or a DTD cannot say. The verdict is then about the two
    /// together. If the schema was loaded with its rules, the file has those too, and beside an XSD 1.1 those that did not
    /// become assertions. See [`Output::schematron`](crate::Output::schematron).
    pub schematron: Option<String>,
    /// The language of that file, unless the source's rules need a later one.
    pub binding: Binding,
    /// The name of a file for the Schematron rules in the source's annotations, which are otherwise dropped where the
    /// syntax has no place for them. See [`Output::embedded_schematron`](crate::Output::embedded_schematron).
    pub embedded_schematron: Option<String>,
    /// Spaces for each level; 2 by default.
    pub indent: usize,
    /// The width at which lines wrap where they can; 100 by default.
    pub width: usize,
    /// How an XSD's element wildcards treat what they match.
    pub process_contents: ProcessContents,
    /// Whether a wildcard that would skip is lax where that checks more and loses no document. It is on by default.
    pub lax_where_tighter: bool,
    /// Whether an XSD declares globally every element that it can. That is a `root` loss.
    pub global_elements: bool,
    /// Whether an XSD must load after the usual schemas for the XML and XLink namespaces even where only that keeps it
    /// from being exact. By default it is then exact, with a warning.
    pub standard_attributes: bool,
    /// Whether an XSD has JAXB 2 annotations where xjc would give two members of a class one name.
    pub jaxb: bool,
    /// Whether simplifying an XSD to chosen roots keeps every declaration that a lax wildcard could look up. By default
    /// such wildcards come to skip, which is a `wildcard` loss, so that those can be dropped.
    pub keep_lax_wildcards: bool,
    /// For an XSD of an inferred schema: whether only the roots of the examples are global elements, which is exact.
    /// By default so are the elements that another namespace refers to, which reads better and is a `root` loss.
    pub keep_roots: bool,
    /// Stops examining suspected losses of a kind once this many have a witness, which saves time on large schemas. The
    /// files and the verdict are the same, but the report is partial: see [`Output::unexamined`](crate::Output::unexamined).
    pub losses_per_kind: Option<NonZeroUsize>,
    /// Whether to read the printed files again, check them, and prove that they say what was meant; true by default.
    /// A mismatch is an error of the kind [`ErrorKind::Internal`]. Without this the printer is trusted, which is faster.
    pub read_back: bool,
    /// Whether to do that in any case where conditions are printed, as the command does. A test is far easier to print
    /// wrongly than a model.
    pub(crate) read_back_conditions: bool,
}

impl From<Syntax> for OutputOptions {
    fn from(syntax: Syntax) -> Self {
        let Layout { indent, width } = Layout::default();
        Self {
            syntax,
            file_name: format!("schema.{}", syntax.extension()),
            folder: None,
            flatten: false,
            modules: false,
            plain: false,
            schematron: None,
            binding: Binding::default(),
            embedded_schematron: None,
            indent,
            width,
            process_contents: ProcessContents::default(),
            lax_where_tighter: true,
            global_elements: false,
            standard_attributes: false,
            jaxb: false,
            keep_lax_wildcards: false,
            keep_roots: false,
            losses_per_kind: None,
            read_back: true,
            read_back_conditions: false,
        }
    }
}

impl OutputOptions {
    /// The defaults for a main file of this name, in the syntax of its extension.
    pub fn for_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let syntax = syntax_of(path, "--to")?;
        if !Syntax::ALL.contains(&syntax) {
            return Err(Error::new(ErrorKind::Usage, format!("`{syntax}` is only read, and cannot be written")));
        }
        Ok(Self { file_name, folder: path.parent().map(PathBuf::from), ..syntax.into() })
    }

    /// The options as the formats take them. What depends on the source or on the passes is left for the caller to set.
    pub(crate) fn target(&self) -> Target {
        let Self { global_elements, jaxb, keep_lax_wildcards, keep_roots, process_contents, .. } = *self;
        Target {
            file_name: self.file_name.clone(),
            source_folder: String::new(),
            layout: Layout { indent: self.indent.min(16), width: self.width },
            flatten: self.flatten,
            modules: Modules::default(),
            is_nf1: false,
            simplification: None,
            has_rules: self.schematron.is_some(),
            noticed: Vec::new(),
            settings: Settings::default().with(XsdOptions {
                global_elements,
                jaxb,
                keep_lax_wildcards,
                keep_roots,
                process_contents,
                attribute_groups: if self.standard_attributes {
                    AttributeGroups::Refused
                } else {
                    AttributeGroups::Offered
                },
                rules_test_datatypes: self.binding != Binding::Xslt,
                chooses_lax_wildcards: self.lax_where_tighter && process_contents == ProcessContents::Skip,
            }),
        }
    }
}

/// How to validate documents.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ValidateOptions {
    /// Whether to leave ID uniqueness, IDREF targets and an XSD's keys unchecked.
    pub ignore_ids: bool,
    /// Whether to record each element's types, which takes memory for the whole document.
    pub types: bool,
    /// Whether to read a document's external DTD and entities, from local files and the schema's catalogs.
    pub external_entities: bool,
    /// Whether to resolve XInclude first, from local files and the schema's catalogs. A stream includes from the current folder.
    pub xinclude: bool,
    /// Whether to write what the Schematron rules find as SVRL too, in [`Validation::svrl`](crate::Validation::svrl).
    pub svrl: bool,
    /// The encoding of documents that neither mark nor declare one, if not UTF-8.
    pub encoding: Option<String>,
}
