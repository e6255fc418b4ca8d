//! Pins what a transform makes of a schema. The same input always gives the same bytes.

#[test]
fn the_single_type_form_of_a_list() -> Result<(), hedgerow::Error> {
    use hedgerow::{Pass, Schema, Syntax};

    let text = "start = element list { head, item* }
                head = element li { attribute title { text } }
                item = element li { text }";
    let output = Schema::parse(text, Syntax::Rnc)?.rewrite(&[Pass::Stg], Syntax::Rnc)?;
    insta::assert_snapshot!(output.text(), @"
    start = element list { head-or-item, head-or-item* }
    head-or-item = element li { attribute title { text } | text }
    ");
    insta::assert_snapshot!(output.report().losses[0].witness.as_deref().unwrap_or_default(), @"<list><li/></list>");
    Ok(())
}
