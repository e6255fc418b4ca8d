//! Finds and parses the documents of a schema (part 1, section 4.2), in XSD files and in WSDL files.

use std::collections::VecDeque;
use std::sync::Arc;

use hedgerow_format::{Files, Mark, ReadFailure, Signature};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::{Document, Element, XML};
use rustc_hash::FxHashMap;

use super::built_in::{self, SOAP_ENCODING};
use super::source::{Source, is_link};
use super::versions::needs_xsd11;
use super::wsdl::{self, Description, WSDL_11, WSDL_11_SIGNATURE, WSDL_20_SIGNATURE};
use super::{joining, markup};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{Version, XSD};
use crate::workarounds::xerces::namespaces::{NamespaceForm, scheme_only_warning};

/// How XSD files are known.
pub(crate) const SIGNATURE: Signature =
    Signature { name: "xsd", description: "an XSD", mark: Mark::Root(XSD, Some("schema")) };

/// All documents of a schema.
pub(super) struct Loaded {
    /// The main one is the first.
    pub sources: Vec<Source>,
    /// The version that was asked for, unless a document needs XSD 1.1.
    pub version: Version,
    /// Whether a WSDL was read, so that there may be documents that no link leads to.
    pub has_wsdl: bool,
}

pub(super) fn load(files: &mut Files<'_>, file: FileId, version: Version, findings: &mut Findings) -> Read<Loaded> {
    let mut loader = Loader {
        files,
        findings,
        version,
        needs_xsd11: false,
        sources: Vec::new(),
        schemas: Vec::new(),
        opened: FxHashMap::default(),
        wsdl_links: VecDeque::new(),
        wsdl_namespaces: Vec::new(),
    };
    let result = loader.load_all(file);
    // The version decides what is correct and which parts count, so all that was found as XSD 1.0 is void, errors too.
    if loader.needs_xsd11 {
        *findings = Findings::default();
        return load(files, file, Version::Xsd11, findings);
    }
    result.map(|()| Loaded { sources: loader.sources, version, has_wsdl: !loader.wsdl_namespaces.is_empty() })
}

/// One `schema` element, whose markup has been checked.
struct Parsed {
    file: FileId,
    stem: String,
    xml: Arc<Document>,
    /// The sources that it has become: one, or for a chameleon one for each namespace.
    sources: Vec<usize>,
}

impl Parsed {
    fn own_namespace(&self) -> Option<&str> {
        self.xml.root.get("targetNamespace").map(str::trim)
    }
}

/// What a file has turned out to hold, as indexes into [`Loader::schemas`].
#[derive(Clone)]
enum Contents {
    Xsd(usize),
    Wsdl(Vec<usize>),
}

/// A link that is being followed.
#[derive(Clone, Copy)]
struct Request<'a> {
    link: &'a Element,
    /// The file that the link stands in.
    base: FileId,
    /// The namespace that the document must have.
    namespace: &'a str,
    /// Unless the link is an import, the source that has it.
    includer: Option<usize>,
}

impl Request<'_> {
    fn span(self) -> Span {
        Span::new(self.base, self.link.range.clone())
    }
}

struct Loader<'a, 'b> {
    files: &'a mut Files<'b>,
    findings: &'a mut Findings,
    version: Version,
    /// Whether a document of XSD 1.1 has been met while reading XSD 1.0.
    needs_xsd11: bool,
    sources: Vec<Source>,
    schemas: Vec<Parsed>,
    opened: FxHashMap<FileId, Contents>,
    /// The links that belong to a WSDL and not to a schema, and have not been followed yet, each with its file.
    wsdl_links: VecDeque<(FileId, Element)>,
    /// The target namespace of each WSDL file that has been read.
    wsdl_namespaces: Vec<Arc<str>>,
}

impl Loader<'_, '_> {
    fn load_all(&mut self, file: FileId) -> Read<()> {
        self.add_file(file)?;
        let starts_with_wsdl = !self.wsdl_namespaces.is_empty();
        // Following a link may add sources and links of WSDL files. Those links go first, so that an import without a
        // location finds the schemas of every WSDL.
        for next in 0.. {
            while let Some((base, link)) = self.wsdl_links.pop_front() {
                self.follow_from_wsdl(base, &link)?;
            }
            let Some(xml) = self.sources.get(next).map(|source| source.xml.clone()) else { break };
            for link in xml.root.elements().filter(|child| is_link(child)) {
                let linked = self.follow_from_schema(next, link)?;
                self.sources[next].links.push(linked);
            }
        }
        if self.sources.is_empty() {
            let error = Diagnostic::new(Span::new(file, 0..0), "this WSDL has no schema");
            return Err(self.explain_lack_of_schemas(error));
        }
        if starts_with_wsdl {
            joining::choose_main(&mut self.sources, &self.wsdl_namespaces);
        }
        if self.lacks(XML, built_in::refers_to_xml) {
            let file = built_in::add_xml_attributes(self.files);
            self.add_file(file)?;
        }
        if !self.wsdl_namespaces.is_empty() && self.lacks(SOAP_ENCODING, built_in::refers_to_soap_encoding) {
            let file = built_in::add_soap_encoding(self.files);
            self.add_file(file)?;
        }
        Ok(())
    }

    /// Says why no schema was found. A warning about what was skipped is the likeliest reason, and would be lost.
    fn explain_lack_of_schemas(&self, error: Diagnostic) -> Diagnostic {
        let error = error.help("schemas stand in `types`, as `xs:schema` or `xs:import`, here or in an imported WSDL");
        match self.findings.warnings.first() {
            Some(skipped) => error.related(skipped.span, &skipped.message),
            None => error,
        }
    }

    /// Whether a document refers to a namespace for which there is no document.
    fn lacks(&self, namespace: &str, refers_to_it: fn(&Element) -> bool) -> bool {
        self.sources.iter().all(|source| *source.target != *namespace)
            && self.sources.iter().any(|source| refers_to_it(&source.xml.root))
    }

    /// A namespace as an attribute gives it. The empty string is not a correct way to say "none".
    fn namespace(&mut self, element: &Element, attribute: &str, file: FileId) -> Read<Option<Arc<str>>> {
        let Some(found) = element.attribute("", attribute) else { return Ok(None) };
        let problem = |message: String| Diagnostic::new(Span::new(file, found.range.clone()), message);
        match found.value.trim() {
            "" => {
                self.findings.ignored(problem(format!("`{attribute}` cannot be empty")), Remedy::None);
                Ok(None)
            }
            text => {
                match NamespaceForm::of(text) {
                    NamespaceForm::Uri => {}
                    NamespaceForm::SchemeOnly => self.findings.warnings.push(problem(scheme_only_warning(text))),
                    NamespaceForm::NoUri => return Err(problem(format!("the namespace `{text}` is not a URI"))),
                }
                Ok(Some(text.into()))
            }
        }
    }

    /// Parses an XSD or a WSDL, whatever its extension. That only decides which is tried first, and named in an error.
    fn parse(&mut self, file: FileId) -> Read<Document> {
        let mut signatures = [SIGNATURE, WSDL_11_SIGNATURE, WSDL_20_SIGNATURE];
        if self.files.path(file).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wsdl")) {
            signatures.rotate_left(1);
        }
        let [likeliest, others @ ..] = &signatures;
        let first_try = self.files.xml(file, likeliest);
        first_try.or_else(|error| others.iter().find_map(|other| self.files.xml(file, other).ok()).ok_or(error))
    }

    /// Parses a file, unless that has been done. The schemas of a WSDL become sources at once, since they all count.
    fn open(&mut self, file: FileId) -> Read<Contents> {
        if let Some(known) = self.opened.get(&file) {
            return Ok(known.clone());
        }
        let mut xml = self.parse(file)?;
        let stem = self.files.path(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let contents = if *xml.root.name.namespace == *XSD {
            self.check(&mut xml.root, file)?;
            self.schemas.push(Parsed { file, stem, xml: Arc::new(xml), sources: Vec::new() });
            Contents::Xsd(self.schemas.len() - 1)
        } else {
            Contents::Wsdl(self.add_wsdl(xml, file, &stem)?)
        };
        self.opened.insert(file, contents.clone());
        Ok(contents)
    }

    /// Checks the markup of a `schema` element, and takes out what has no meaning.
    fn check(&mut self, root: &mut Element, file: FileId) -> Read<()> {
        self.needs_xsd11 |= self.version == Version::Xsd10 && needs_xsd11(root);
        markup::check(root, file, self.version, self.findings)?;
        if self.namespace(root, "targetNamespace", file)?.is_none() {
            root.remove("targetNamespace");
        }
        Ok(())
    }

    /// Makes sources of the schemas in a WSDL, and notes its links for later. Gives the schemas.
    fn add_wsdl(&mut self, xml: Document, file: FileId, stem: &str) -> Read<Vec<usize>> {
        let Description { target, links, schemas } = Description::of(xml, file, self.findings);
        self.wsdl_namespaces.push(target);
        self.wsdl_links.extend(links.into_iter().map(|link| (file, link)));
        // Standard input is called `<stdin>`, which not every file system would take.
        let stem = stem.trim_matches(['<', '>']);
        let mut added = Vec::new();
        for mut xml in schemas {
            self.check(&mut xml.root, file)?;
            if wsdl::is_list_of_files(&xml.root) {
                self.wsdl_links.extend(xml.root.elements().map(|link| (file, link.clone())));
                continue;
            }
            let word = wsdl::word_for(xml.root.get("targetNamespace").unwrap_or_default());
            let schema = self.schemas.len();
            self.schemas.push(Parsed { file, stem: format!("{stem}.{word}"), xml: Arc::new(xml), sources: Vec::new() });
            self.source_for(schema, None);
            added.push(schema);
        }
        Ok(added)
    }

    /// Makes sources of all that a file holds.
    fn add_file(&mut self, file: FileId) -> Read<()> {
        if let Contents::Xsd(schema) = self.open(file)? {
            self.source_for(schema, None);
        }
        Ok(())
    }

    /// The source that a schema is, which is added if it is new. One without a namespace takes that of its `includer`.
    fn source_for(&mut self, schema: usize, includer: Option<usize>) -> usize {
        let parsed = &mut self.schemas[schema];
        let own = parsed.own_namespace().map(Arc::from);
        let is_chameleon = own.is_none();
        let target = own.or(includer.map(|index| self.sources[index].target.clone())).unwrap_or_default();
        if let Some(&known) = parsed.sources.iter().find(|&&index| self.sources[index].target == target) {
            return known;
        }
        let index = self.sources.len();
        parsed.sources.push(index);
        self.sources.push(Source {
            file: parsed.file,
            stem: parsed.stem.clone(),
            xml: parsed.xml.clone(),
            target,
            is_chameleon,
            entry: includer.map_or(index, |includer| self.sources[includer].entry),
            links: Vec::new(),
        });
        index
    }

    /// Follows a link of the source `from`. Gives the source that it leads to, if any.
    fn follow_from_schema(&mut self, from: usize, link: &Element) -> Read<Option<usize>> {
        let (base, target) = (self.sources[from].file, self.sources[from].target.clone());
        if *link.name.local != *"import" {
            return self.follow(Request { link, base, namespace: &target, includer: Some(from) });
        }
        let namespace = self.namespace(link, "namespace", base)?.unwrap_or_default();
        let request = Request { link, base, namespace: &namespace, includer: None };
        // The rule is about what the document says, and not about the namespace that a chameleon has taken.
        let own = if self.sources[from].is_chameleon { "" } else { &target };
        if *namespace == *own {
            let error = Diagnostic::new(request.span(), "a document cannot import its own namespace");
            self.findings.breach(error, "it is read, and written, as an `include`", Remedy::None);
        }
        self.follow(request)
    }

    /// Follows a `wsdl:import`, a `wsdl:include`, or a link of a schema that is [only a list](wsdl::is_list_of_files).
    fn follow_from_wsdl(&mut self, base: FileId, link: &Element) -> Read<()> {
        if link.name.is(XSD, "import") {
            let namespace = self.namespace(link, "namespace", base)?.unwrap_or_default();
            return self.follow(Request { link, base, namespace: &namespace, includer: None }).map(drop);
        }
        // The others may lead to a WSDL or to an XSD, of any namespace. Without a location, only a catalog can help.
        let location = link.get("location").or(link.get("schemaLocation"));
        let Some(href) = location.or(link.get("namespace")).map(str::trim) else { return Ok(()) };
        match self.files.follow(href, base, Span::new(base, link.range.clone())) {
            Ok(file) => self.add_file(file)?,
            Err(_) if location.is_none() => {}
            Err(ReadFailure::Missing(missing)) => self.warn_of_skipped(missing),
            Err(ReadFailure::Failed(error)) => return Err(error),
        }
        Ok(())
    }

    fn warn_of_skipped(&mut self, reason: Diagnostic) {
        let message = format!("{}; the module is skipped", reason.message);
        self.findings.warnings.push(Diagnostic { message, ..reason });
    }

    /// The source that a link between schemas leads to, if any.
    fn follow(&mut self, request: Request<'_>) -> Read<Option<usize>> {
        let Request { link, base, namespace, includer } = request;
        let is_import = includer.is_none();
        let location = link.get("schemaLocation").map(str::trim);
        // What an import leads to if its location is of no use.
        let known = self.sources.iter().position(|source| is_import && *source.target == *namespace);
        let is_in_wsdl = known.is_some_and(|known| matches!(self.opened[&self.sources[known].file], Contents::Wsdl(_)));
        if is_in_wsdl && location.is_none() {
            return Ok(known);
        }
        if let Some(schema) = self.schema_by_id(request)? {
            return self.linked_source(schema, request).map(Some);
        }
        // An import without a location is looked up by its namespace, which a catalog may map.
        let file = match (self.files.follow(location.unwrap_or(namespace), base, request.span()), location) {
            (Ok(file), _) if location.is_some() || !namespace.is_empty() => file,
            _ if known.is_some() && (location.is_none() || namespace == XML) => return Ok(known),
            _ if namespace == XML => built_in::add_xml_attributes(self.files),
            // Tools for WSDL know these two by heart. We add the first if it is used; the other has only `arrayType`,
            // which is an annotation.
            _ if is_import && !self.wsdl_namespaces.is_empty() && matches!(namespace, SOAP_ENCODING | WSDL_11) => {
                return Ok(known);
            }
            // A WSDL into which the schemas were copied often keeps the URLs that they came from.
            (Err(ReadFailure::Failed(error)), Some(_)) if is_in_wsdl => {
                self.warn_of_skipped(error);
                return Ok(known);
            }
            // A missing file is no error in XSD, unless something in it was to be redefined or overridden.
            (Err(ReadFailure::Missing(missing)), Some(_))
                if is_import || link.elements().all(|child| *child.name.local == *"annotation") =>
            {
                self.warn_of_skipped(missing);
                return Ok(known);
            }
            (Err(error), Some(_)) => return Err(error.into()),
            _ => return Ok(None),
        };
        let schema = match self.open(file)? {
            Contents::Xsd(schema) => schema,
            Contents::Wsdl(schemas) => {
                let has_namespace =
                    |&schema: &usize| self.schemas[schema].own_namespace().unwrap_or_default() == namespace;
                let message = || format!("this WSDL holds no schema with {}", describe_target(namespace));
                schemas.into_iter().find(has_namespace).ok_or_else(|| Diagnostic::new(request.span(), message()))?
            }
        };
        self.linked_source(schema, request).map(Some)
    }

    /// The schema that a location such as `#types` or `other.wsdl#types` names, if it leads into a WSDL.
    fn schema_by_id(&mut self, request: Request<'_>) -> Read<Option<usize>> {
        let location = request.link.get("schemaLocation").unwrap_or_default().trim();
        let Some((path, id)) = location.split_once('#') else { return Ok(None) };
        let file =
            if path.is_empty() { Ok(request.base) } else { self.files.follow(path, request.base, request.span()) };
        let Ok(file) = file else { return Ok(None) };
        let Contents::Wsdl(schemas) = self.open(file)? else { return Ok(None) };
        let id_of = |&schema: &usize| self.schemas[schema].xml.root.get("id").map(str::trim);
        match schemas.iter().find(|schema| id_of(schema) == Some(id)) {
            Some(&schema) => Ok(Some(schema)),
            None => {
                let error = Diagnostic::new(request.span(), format!("no schema in the WSDL has the id `{id}`"));
                Err(error.suggest(id, schemas.iter().filter_map(id_of)))
            }
        }
    }

    /// The source for the schema that a link has led to, which must have the namespace that the link asks for.
    fn linked_source(&mut self, schema: usize, request: Request<'_>) -> Read<usize> {
        let index = self.source_for(schema, request.includer);
        let found = &*self.sources[index].target;
        if found == request.namespace {
            return Ok(index);
        }
        let (found, wanted) = (describe_target(found), describe_target(request.namespace));
        let error = Diagnostic::new(request.span(), format!("this document has {found}, but must have {wanted}"));
        Err(match request.includer {
            Some(_) => error.help("a document for another namespace needs an `import`"),
            None => error,
        })
    }
}

fn describe_target(namespace: &str) -> String {
    match namespace {
        "" => "no target namespace".into(),
        _ => format!("the target namespace `{namespace}`"),
    }
}
