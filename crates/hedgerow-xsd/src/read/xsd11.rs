//! Reads what only XSD 1.1 has.

use std::sync::Arc;

use hedgerow_datatypes::tokens;
use hedgerow_grammar::{Name, NameSet, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::element::SchemaElement;
use super::key_paths::with_prefix;
use super::reader::Reader;
use crate::findings::Read;
use crate::model::{
    Alternative, Assertion, AttributeItem, ComplexId, Compositor, Content, DerivationMethods, Item, Literal,
    NameConstraint, Namespaces, OpenContent, Term, Test, Type, Wildcard,
};

/// The namespace of the element names without a prefix in the node's XPath.
fn default_namespace(node: SchemaElement<'_>) -> Arc<str> {
    let holder = [node, SchemaElement::root(node.source)]
        .into_iter()
        .find(|holder| holder.get("xpathDefaultNamespace").is_some());
    match holder.and_then(|holder| holder.get("xpathDefaultNamespace")) {
        None | Some("##local") => Arc::default(),
        Some("##targetNamespace") => node.source.target.clone(),
        Some("##defaultNamespace") => holder.and_then(|holder| holder.element.namespace("")).unwrap_or_default().into(),
        Some(namespace) => namespace.into(),
    }
}

fn test(node: SchemaElement<'_>) -> Option<Test> {
    Some(Test { xpath: node.literal("test")?, default_namespace: default_namespace(node) })
}

/// The test of an `assertion`, with the default namespace of its XPath in its scope.
pub(super) fn facet_test(node: SchemaElement<'_>) -> Option<Literal> {
    let Test { xpath, default_namespace } = test(node)?;
    Some(Literal { scope: xpath.scope.iter().cloned().chain([(Arc::default(), default_namespace)]).collect(), ..xpath })
}

/// The path of a `selector` or a `field`. The model has no default namespace for paths, so the element names that take
/// theirs from `xpathDefaultNamespace` get a prefix.
pub(super) fn key_path(step: SchemaElement<'_>) -> Literal {
    let path = step.literal("xpath").unwrap_or_default();
    let namespace = default_namespace(step);
    let mut prefixes = (1..).map(|number| format!("ns{number}"));
    let Some(prefix) =
        prefixes.find(|prefix| step.element.namespace(prefix).is_none()).filter(|_| !namespace.is_empty())
    else {
        return path;
    };
    let Some(text) = with_prefix(&path.text, &prefix) else { return path };
    Literal { text, scope: path.scope.iter().cloned().chain([(prefix.into(), namespace)]).collect(), ..path }
}

impl<'a> Reader<'a> {
    /// The name of an element or an attribute. In XSD 1.1 a local one may give its own namespace.
    pub(super) fn local_name(&self, node: SchemaElement<'a>, is_qualified: bool) -> Read<Name> {
        let name = node.name()?;
        match node.get("targetNamespace") {
            Some(_) if node.get("form").is_some() => {
                Err(node.error("a declaration cannot have both `form` and `targetNamespace`"))
            }
            Some(namespace) => Ok(Name { namespace: namespace.into(), ..name }),
            None if is_qualified => Ok(name),
            None => Ok(Name { namespace: Arc::default(), ..name }),
        }
    }

    /// What an `any` or an `anyAttribute` matches.
    pub(super) fn wildcard(&self, node: SchemaElement<'a>) -> Read<Wildcard> {
        let wildcard = node.wildcard()?;
        if node.get("notNamespace").or(node.get("notQName")).is_none() {
            return Ok(wildcard);
        } else if node.get("notNamespace").and(node.get("namespace")).is_some() {
            return Err(node.error("a wildcard cannot have both `namespace` and `notNamespace`"));
        }
        let written = wildcard.namespaces.names().minus(&Namespaces::Listed(node.namespaces("notNamespace")?).names());
        let mut names = NameConstraint { written, defined: None, excludes_siblings: false };
        let mut excluded = Vec::new();
        let space = if node.kind() == "any" { "element" } else { "attribute" };
        for word in tokens(node.get("notQName").unwrap_or_default()) {
            match word {
                "##defined" => {
                    names.defined =
                        Some(self.names.0.keys().filter(|key| key.0 == space).map(|key| key.1.clone()).collect())
                }
                "##definedSibling" if space == "element" => names.excludes_siblings = true,
                _ => excluded.push(node.expand("notQName", word)?),
            }
        }
        names.written = names.written.minus(&NameSet::from_iter(excluded));
        Ok(Wildcard { namespaces: Namespaces::Xsd11(Box::new(names)), ..wildcard })
    }

    /// Whether the node is the use of an `xsi:` attribute, which XSD 1.1 allows and the model leaves out. Every element
    /// may have those, so the use says nothing. If it demands something, no grammar has that, and it is noted.
    pub(super) fn skips_xsi_attribute(
        &mut self,
        node: SchemaElement<'a>,
        required: &mut Vec<(&'static str, Span)>,
    ) -> bool {
        let name = node.get("ref").and_then(|text| node.expand("ref", text.trim()).ok());
        let locals = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];
        let local = name.and_then(|name| locals.into_iter().find(|local| name.is(XSI, local)));
        let Some(local) = local.filter(|_| self.schema.is_xsd11() && node.kind() == "attribute") else { return false };
        if node.get("use") == Some("required") {
            self.schema.unchecked.push((node.span(), format!("the demand for `xsi:{local}`")));
            required.push((local, node.span()));
        }
        let fixed = node.literal("fixed");
        self.schema.unchecked.extend(fixed.map(|fixed| (fixed.span, format!("the fixed value of `xsi:{local}`"))));
        true
    }

    pub(super) fn assertions(&self, step: SchemaElement<'a>) -> Vec<Assertion> {
        step.all(&["assert"]).filter_map(|node| Some(Assertion { meta: node.meta(), test: test(node)? })).collect()
    }

    pub(super) fn alternatives(&mut self, element: SchemaElement<'a>) -> Read<Vec<Alternative>> {
        let nodes = element.all(&["alternative"]).collect_vec();
        if let Some(early) = nodes.iter().rev().skip(1).find(|node| node.get("test").is_none()) {
            return Err(early.error("only the last `alternative` can do without a `test`"));
        }
        let alternative = |node: SchemaElement<'a>| {
            let kind = self.outside_redefinition(|reader| reader.one_type(node, "type"))?;
            let kind = kind.ok_or_else(|| node.error("`alternative` needs `type` or a type inside it"))?;
            Ok(Alternative { meta: node.meta(), test: test(node), kind })
        };
        nodes.into_iter().map(alternative).collect()
    }

    /// An `openContent` or a `defaultOpenContent`.
    pub(super) fn open_content(&self, node: SchemaElement<'a>) -> Read<Box<OpenContent>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mode {
            Interleave,
            Suffix,
            None,
        }
        let modes = [("interleave", Mode::Interleave), ("suffix", Mode::Suffix), ("none", Mode::None)];
        // `none` turns the document's default off, so the default itself cannot have it.
        let modes = if node.kind() == "openContent" { &modes[..] } else { &modes[..2] };
        let mode = node.word("mode", modes)?.unwrap_or(Mode::Interleave);
        let wildcard = match (mode, node.child(&["any"])) {
            (Mode::None, _) => None,
            (_, Some(any)) => Some((any.meta(), self.wildcard(any)?)),
            (_, None) => return Err(node.error("`openContent` must hold `any`, unless its mode is `none`")),
        };
        Ok(Box::new(OpenContent { meta: node.meta(), is_suffix: mode == Mode::Suffix, wildcard }))
    }

    /// The reference to the attributes that the document gives every type, unless this one declines them.
    pub(super) fn default_attributes(&mut self, node: SchemaElement<'a>) -> Read<Option<AttributeItem>> {
        let root = self.root();
        let group = self.referenced(root, "defaultAttributes", "attribute group")?;
        let applies = node.boolean("defaultAttributesApply")? != Some(false);
        Ok(if let (Some(Item::AttributeGroup(id)), true) = (group, applies) {
            Some(AttributeItem::Group(Box::default(), id))
        } else {
            None
        })
    }

    /// Whether the type has neither text nor a particle, of its own or from its base.
    fn is_empty(&self, id: ComplexId) -> bool {
        let mut kind = &self.schema[id];
        // No chain of bases is longer than this, unless it is a circle, which is refused later.
        for _ in &self.schema.complex_types {
            let has_particle = kind.particle().is_some_and(|particle| match &particle.term {
                Term::Model(compositor, parts) if parts.is_empty() => {
                    // An empty choice that is required matches nothing at all, which is not the same as no particle.
                    *compositor == Compositor::Choice && particle.occurs.min > 0
                }
                _ => particle.occurs.max != Some(0),
            });
            match kind.base() {
                _ if kind.is_mixed || has_particle => return false,
                (Type::Complex(base), DerivationMethods::EXTENSION) => kind = &self.schema[base],
                (_, method) => return method != DerivationMethods::EXTENSION,
            }
        }
        false
    }

    /// Gives each type that has no open content the `defaultOpenContent` of its document, where that applies. This
    /// depends on the bases of the type, so all types must have been read.
    pub(super) fn settle_open_content(&mut self) -> Read<()> {
        let mut defaults = FxHashMap::default();
        for (id, root) in std::mem::take(&mut self.types_of_documents) {
            let of_document =
                defaults.entry(std::ptr::from_ref(root.source)).or_insert_with(|| root.child(&["defaultOpenContent"]));
            let Some(default) = *of_document else { continue };
            let kind = &self.schema[id];
            let needs_no_default = kind.open_content.is_some() || matches!(kind.content, Content::Simple(..));
            if !needs_no_default && (default.is_true("appliesToEmpty")? || !self.is_empty(id)) {
                self.schema[id].open_content = Some(self.open_content(default)?);
            }
        }
        Ok(())
    }
}
