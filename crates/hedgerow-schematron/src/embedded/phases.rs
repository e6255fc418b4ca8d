//! Joins the phases of several schemas.

use hedgerow_grammar::OrderedMap;
use hedgerow_xml::Element;
use itertools::Itertools;

use super::names;
use super::unit::{Unit, is};
use crate::markup::element;

/// A phase chooses among the patterns of its own `schema`. Those of another stay active in it, as they would be if
/// that schema were run beside it. Phases of one id become one.
pub(super) fn join(units: &mut [Unit], root: &mut Element) {
    let ids = units.iter().flat_map(|unit| &unit.parts).filter(|part| is(part, "phase"));
    let ids = ids.filter_map(|phase| phase.get("id")).unique().map(String::from).collect_vec();
    if ids.is_empty() || units.iter().filter(|unit| unit.head.is_some()).count() < 2 {
        return;
    }
    let default_of = |unit: &Unit| unit.head.as_ref()?.get("defaultPhase").map(String::from);
    let mut phases = OrderedMap::from_iter(ids.iter().map(|id| (id.clone(), Vec::new())));
    let mut by_default = Vec::new();
    let has_default = units.iter().any(|unit| default_of(unit).is_some());
    let mut taken = names::ids(units);
    for unit in units.iter_mut() {
        let patterns = unit.parts.iter_mut().filter(|part| is(part, "pattern") && part.get("abstract") != Some("true"));
        let all =
            patterns.map(|pattern| element("active").with("pattern", names::id_of(pattern, &mut taken))).collect_vec();
        let usual = default_of(unit).and_then(|id| unit.active(&id)).unwrap_or(all);
        phases.iter_mut().for_each(|(id, active)| active.extend(unit.active(id).unwrap_or_else(|| usual.clone())));
        by_default.extend(usual);
        unit.parts.retain(|part| !is(part, "phase"));
    }
    if has_default {
        let same =
            phases.iter().find(|phase| phase.1.iter().map(Element::write).eq(by_default.iter().map(Element::write)));
        let id = same.map_or_else(|| names::fresh("default", &mut taken), |phase| phase.0.clone());
        root.attributes.extend(element("schema").with("defaultPhase", &id).attributes);
        phases.insert(id, by_default);
    }
    let phase = |(id, parts): (String, Vec<Element>)| {
        element("phase").with("id", id).holding(parts.into_iter().sorted_by_key(|part| is(part, "active")))
    };
    units[0].parts.extend(phases.into_iter().map(phase));
}
