//! Mends a substitution group in which the type of a member does not derive from that of its head.

use hedgerow_grammar::LossKind;
use hedgerow_rewrite::Cause;

use crate::edit::rebuild::Round;
use crate::model::{ElementId, Item};

impl Round<'_> {
    pub(super) fn fit_to_head(&mut self, member: ElementId, head: ElementId) {
        let schema = self.components.schema;
        let span = schema[member].meta.span;
        let [member_name, head_name] = [member, head].map(|id| &schema[id].name.local);
        let message =
            format!("`{head_name}` had to get a type from which that of its substitute `{member_name}` derives");
        let kind = if !schema[head].is_abstract {
            self.give_one_type(&[head, member], span, message)
        } else if self.touched.insert(Item::Element(head)) {
            // No document has an abstract head, so any base of both types will do.
            let base = schema.common_base(&[head, member].map(|id| schema.element_type(id)));
            self.retype(head, base);
            self.editor.causes.push(Cause { span, ..Cause::general(LossKind::CompetingTypes, message) });
            Some(base)
        } else {
            None
        };
        if let Some(kind) = kind {
            let kind = self.editor.schema.describe(kind);
            self.editor.changed(span, format!("the head of this element, `{head_name}`, now has the type {kind}"));
        }
    }
}
