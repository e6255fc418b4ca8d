//! Ships the XSD that `build.rs` made.

/// The main file of the schema.
pub const XSD: &str = include_str!(concat!(env!("OUT_DIR"), "/seeds.xsd"));

#[test]
fn the_xsd_declares_the_root() {
    assert!(XSD.contains(r#"<xs:element name="catalogue""#));
}
