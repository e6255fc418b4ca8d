//! Grammars and models as Graphviz DOT.

use hedgerow_grammar::{Alphabet, Exhausted, Grammar, OrderedMap, RuleId};
use itertools::Itertools;

use crate::Positions;

/// The attributes of a red edge.
const MARK: &str = "color=\"#c0392b\", fontcolor=\"#c0392b\"";
const STYLE: &str =
    "  rankdir=LR;\n  fontname=\"Helvetica\";\n  node [fontname=\"Helvetica\"];\n  edge [fontname=\"Helvetica\"];\n";

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// For each of the rules, whether it shares a name with another of them.
fn competing(grammar: &Grammar, alphabet: &Alphabet, rules: &[RuleId]) -> Vec<bool> {
    let atoms = rules.iter().map(|&rule| alphabet.atoms(grammar.label(rule))).collect_vec();
    let counts = atoms.iter().flatten().counts();
    atoms.iter().map(|atoms| atoms.iter().any(|atom| counts[atom] > 1)).collect()
}

/// Which elements hold which. Competitors are filled, and where they meet in one model the edges are red.
pub fn containment_graph(grammar: &Grammar) -> String {
    let rules = grammar.reachable();
    let alphabet = Alphabet::new(grammar.name_sets());
    let roots = grammar.children(grammar.start);
    let mut out = format!("digraph elements {{\n{STYLE}  node [shape=box, style=rounded];\n");
    for (&rule, competes) in rules.iter().zip(competing(grammar, &alphabet, &rules)) {
        let label = grammar.label(rule).to_string();
        let text =
            if competes && *grammar[rule].name != label { format!("{label}\n({})", grammar[rule].name) } else { label };
        let fill = if competes { ", style=\"rounded,filled\", fillcolor=\"#fde3c8\"" } else { "" };
        out += &format!(
            "  n{} [label={}{fill}{}];\n",
            rule.0,
            quoted(&text),
            if roots.contains(&rule) { ", peripheries=2" } else { "" }
        );
    }
    for rule in rules {
        let children = grammar.children(grammar[rule].content);
        for (child, competes) in children.iter().zip(competing(grammar, &alphabet, &children)) {
            out += &format!(
                "  n{} -> n{}{};\n",
                rule.0,
                child.0,
                if competes { format!(" [{MARK}]") } else { String::new() }
            );
        }
    }
    out + "}\n"
}

/// The automaton of each rule's children. Edges that can read the same name are red.
pub fn model_graph(grammar: &Grammar, rules: &[RuleId]) -> Result<String, Exhausted> {
    let mut out = format!("digraph model {{\n{STYLE}  node [shape=circle, label=\"\", width=0.3];\n");
    for (index, &rule) in rules.iter().enumerate() {
        let positions = Positions::of(grammar, grammar[rule].content)?;
        out += &format!(
            "  subgraph cluster{index} {{\n    label={};\n    start{index} [shape=point, width=0.05];\n    start{index} -> s{index}_0;\n",
            quoted(&grammar[rule].name)
        );
        for (state, (accepts, edges)) in positions.states.iter().enumerate() {
            out += &format!("    s{index}_{state}{};\n", if *accepts { " [shape=doublecircle]" } else { "" });
            // Edges with one target and one colour are drawn as one.
            let mut bundles = OrderedMap::<(usize, bool), Vec<String>>::default();
            for (&(child, target), conflicts) in edges.iter().zip(positions.conflicts(grammar, state)) {
                bundles.entry((target, conflicts)).or_default().push(grammar.label(child).to_string());
            }
            for ((target, conflicts), names) in bundles {
                let label = quoted(&names.chunks(4).map(|line| line.join(", ")).join(",\n"));
                out += &format!(
                    "    s{index}_{state} -> s{index}_{target} [label={label}{}];\n",
                    if conflicts { format!(", {MARK}") } else { String::new() }
                );
            }
        }
        out += "  }\n";
    }
    Ok(out + "}\n")
}
