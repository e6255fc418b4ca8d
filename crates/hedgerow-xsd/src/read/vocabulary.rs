//! The schema for schemas (part 1, appendix A), as a table: what each element may have, where it stands. It has the
//! words of both versions. Where XSD 1.1 lets an older word stand in a new place, there is a rule for each.

use hedgerow_xml::Element;

use crate::model::{FacetKind, Version};

/// Some children that may stand at one place among their siblings.
pub(super) struct Slot {
    pub names: &'static [&'static str],
    pub is_required: bool,
    pub repeats: bool,
}

/// What an element may have. All may also have an `id`, foreign attributes, and an annotation first.
#[derive(Default)]
pub(super) struct MarkupRule {
    /// What messages call such an element, if its name does not say enough.
    pub adjective: &'static str,
    /// The attributes that it must have.
    pub required: &'static [&'static str],
    /// Those that it may have.
    pub optional: &'static [&'static str],
    /// The attributes that it may not have here, but that would have no effect. They are a breach, and not an error.
    pub idle: &'static [&'static str],
    /// Its children, in their order.
    pub slots: &'static [Slot],
}

const fn maybe(names: &'static [&'static str]) -> Slot {
    Slot { names, is_required: false, repeats: false }
}

const fn one(names: &'static [&'static str]) -> Slot {
    Slot { names, is_required: true, repeats: false }
}

const fn many(names: &'static [&'static str]) -> Slot {
    Slot { names, is_required: false, repeats: true }
}

/// The elements and attributes that only XSD 1.1 has.
pub(super) const XSD11_WORDS: &[&str] = &[
    "assert",
    "assertion",
    "alternative",
    "openContent",
    "defaultOpenContent",
    "override",
    "explicitTimezone",
    "notNamespace",
    "notQName",
    "defaultAttributes",
    "defaultAttributesApply",
    "inheritable",
    "xpathDefaultNamespace",
    "minScale",
    "maxScale",
];

const COUNTS: &[&str] = &["minOccurs", "maxOccurs"];
const SIMPLE_TYPE: Slot = maybe(&["simpleType"]);
const FACETS: Slot = many(FacetKind::NAMES);
const MODEL: Slot = maybe(&["group", "all", "choice", "sequence"]);
const ATTRIBUTES: Slot = many(&["attribute", "attributeGroup"]);
const WILDCARD: Slot = maybe(&["anyAttribute"]);
const OPEN_CONTENT: Slot = maybe(&["openContent"]);
const ASSERTIONS: Slot = many(&["assert"]);
const TYPE: Slot = maybe(&["simpleType", "complexType"]);
const GLOBALS: Slot =
    many(&["simpleType", "complexType", "group", "attributeGroup", "element", "attribute", "notation"]);
const OF_ELEMENT: &[Slot] = &[TYPE, many(&["alternative"]), many(&["unique", "key", "keyref"])];
const OF_SIMPLE_TYPE: &[Slot] = &[one(&["restriction", "list", "union"])];
const OF_COMPLEX_TYPE: &[Slot] = &[
    OPEN_CONTENT,
    maybe(&["simpleContent", "complexContent", "group", "all", "choice", "sequence"]),
    ATTRIBUTES,
    WILDCARD,
    ASSERTIONS,
];
const OF_KEY: &[Slot] = &[one(&["selector"]), Slot { names: &["field"], is_required: true, repeats: true }];
const OF_SCHEMA: &[Slot] =
    &[many(&["include", "import", "redefine", "override"]), maybe(&["defaultOpenContent"]), GLOBALS];

/// The rule for an element that its parent allows. `parent` is the local name of that, or empty for the root.
pub(super) fn rule(parent: &str, element: &Element, version: Version) -> MarkupRule {
    let name = &*element.name.local;
    let is_reference = element.get("ref").is_some();
    let is_xsd11 = version == Version::Xsd11;
    let is_global = matches!(parent, "schema" | "redefine" | "override");
    let plain = |required, optional, slots| MarkupRule { required, optional, slots, ..MarkupRule::default() };
    let global =
        |optional, idle, slots| MarkupRule { adjective: "a global ", required: &["name"], optional, idle, slots };
    let local = |required, optional, idle, slots| MarkupRule { adjective: "a local ", required, optional, idle, slots };
    let reference =
        |optional| MarkupRule { adjective: "a reference by ", required: &["ref"], optional, ..MarkupRule::default() };
    match name {
        "schema" => plain(
            &[],
            &[
                "targetNamespace",
                "version",
                "elementFormDefault",
                "attributeFormDefault",
                "blockDefault",
                "finalDefault",
                "defaultAttributes",
                "xpathDefaultNamespace",
            ],
            OF_SCHEMA,
        ),
        "include" => plain(&["schemaLocation"], &[], &[]),
        "import" => plain(&[], &["namespace", "schemaLocation"], &[]),
        "redefine" => plain(
            &["schemaLocation"],
            &[],
            const { &[many(&["simpleType", "complexType", "group", "attributeGroup"])] },
        ),
        "override" => plain(&["schemaLocation"], &[], &[GLOBALS]),
        "openContent" => plain(&[], &["mode"], const { &[maybe(&["any"])] }),
        "defaultOpenContent" => plain(&[], &["mode", "appliesToEmpty"], const { &[one(&["any"])] }),
        "assert" | "assertion" => plain(&["test"], &["xpathDefaultNamespace"], &[]),
        "alternative" => plain(&[], &["test", "type", "xpathDefaultNamespace"], &[TYPE]),
        "annotation" => plain(&[], &[], const { &[many(&["documentation", "appinfo"])] }),
        "documentation" | "appinfo" => plain(&[], &["source"], &[]),
        "element" if is_global => global(
            &["type", "substitutionGroup", "default", "fixed", "nillable", "abstract", "final", "block"],
            &["minOccurs", "maxOccurs", "form"],
            OF_ELEMENT,
        ),
        "element" if is_reference => reference(COUNTS),
        "element" if is_xsd11 => local(
            &["name"],
            &["type", "minOccurs", "maxOccurs", "default", "fixed", "nillable", "block", "form", "targetNamespace"],
            &["final"],
            OF_ELEMENT,
        ),
        "element" => local(
            &["name"],
            &["type", "minOccurs", "maxOccurs", "default", "fixed", "nillable", "block", "form"],
            &["final"],
            OF_ELEMENT,
        ),
        "attribute" if is_global => {
            global(&["type", "default", "fixed", "inheritable"], &["form", "use"], &[SIMPLE_TYPE])
        }
        "attribute" if is_reference => reference(&["use", "default", "fixed", "inheritable"]),
        "attribute" if is_xsd11 => local(
            &["name"],
            &["type", "use", "default", "fixed", "form", "inheritable", "targetNamespace"],
            &[],
            &[SIMPLE_TYPE],
        ),
        "attribute" => {
            local(&["name"], &["type", "use", "default", "fixed", "form", "inheritable"], &[], &[SIMPLE_TYPE])
        }
        "group" if is_global => global(&[], COUNTS, const { &[one(&["all", "choice", "sequence"])] }),
        "group" => reference(COUNTS),
        "attributeGroup" if is_global => global(&[], &[], &[ATTRIBUTES, WILDCARD]),
        "attributeGroup" => reference(&[]),
        "simpleType" if is_global => global(&["final"], &[], OF_SIMPLE_TYPE),
        "simpleType" => local(&[], &[], &["name", "final"], OF_SIMPLE_TYPE),
        "complexType" if is_global => {
            global(&["mixed", "abstract", "final", "block", "defaultAttributesApply"], &[], OF_COMPLEX_TYPE)
        }
        "complexType" => local(&[], &["mixed", "defaultAttributesApply"], &["name", "final", "block"], OF_COMPLEX_TYPE),
        "simpleContent" => plain(&[], &[], const { &[one(&["restriction", "extension"])] }),
        "complexContent" => plain(&[], &["mixed"], const { &[one(&["restriction", "extension"])] }),
        "restriction" | "extension" if parent == "complexContent" => {
            plain(&["base"], &[], &[OPEN_CONTENT, MODEL, ATTRIBUTES, WILDCARD, ASSERTIONS])
        }
        "restriction" if parent == "simpleType" => plain(&[], &["base"], &[SIMPLE_TYPE, FACETS]),
        "restriction" => plain(&["base"], &[], &[SIMPLE_TYPE, FACETS, ATTRIBUTES, WILDCARD, ASSERTIONS]),
        "extension" => plain(&["base"], &[], &[ATTRIBUTES, WILDCARD, ASSERTIONS]),
        "list" => plain(&[], &["itemType"], &[SIMPLE_TYPE]),
        "union" => plain(&[], &["memberTypes"], const { &[many(&["simpleType"])] }),
        "all" if is_xsd11 => plain(&[], COUNTS, const { &[many(&["element", "any", "group"])] }),
        "all" => plain(&[], COUNTS, const { &[many(&["element"])] }),
        "choice" | "sequence" => {
            plain(&[], COUNTS, const { &[many(&["element", "group", "choice", "sequence", "any"])] })
        }
        "any" if !matches!(parent, "openContent" | "defaultOpenContent") => {
            plain(&[], &["namespace", "notNamespace", "notQName", "processContents", "minOccurs", "maxOccurs"], &[])
        }
        "any" | "anyAttribute" => plain(&[], &["namespace", "notNamespace", "notQName", "processContents"], &[]),
        "unique" | "key" | "keyref" if is_xsd11 && is_reference => reference(&[]),
        "unique" | "key" => plain(&["name"], &[], OF_KEY),
        "keyref" => plain(&["name", "refer"], &[], OF_KEY),
        "selector" | "field" => plain(&["xpath"], &["xpathDefaultNamespace"], &[]),
        "notation" => plain(&["name"], &["public", "system"], &[]),
        "pattern" | "enumeration" => MarkupRule { idle: &["fixed"], ..plain(&["value"], &[], &[]) },
        // All other facets.
        _ => plain(&["value"], &["fixed"], &[]),
    }
}
