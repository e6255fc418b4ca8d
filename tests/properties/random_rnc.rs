//! Random modules in the compact syntax, as tokens. They are well written, and use every construct, but are seldom correct
//! schemas.

use fastrand::Rng;

struct Writer<'a> {
    rng: &'a mut Rng,
    tokens: Vec<&'static str>,
}

pub fn tokens(rng: &mut Rng) -> Vec<&'static str> {
    let mut writer = Writer { rng, tokens: Vec::new() };
    writer.put("namespace p = 'urn:p' datatypes d = 'urn:' ~ 'd'");
    writer.one_of(&["", "default namespace = 'urn:a'", "default namespace div = inherit"]);
    if writer.rng.u8(..5) == 0 {
        writer.put("element a {");
        writer.pattern(3);
        writer.put("}");
    } else {
        writer.members(3);
    }
    writer.tokens
}

impl Writer<'_> {
    fn put(&mut self, tokens: &'static str) {
        self.tokens.extend(tokens.split(' ').filter(|token| !token.is_empty()));
    }

    fn one_of(&mut self, all: &[&'static str]) {
        let chosen = all[self.rng.usize(..all.len())];
        self.put(chosen);
    }

    fn between(&mut self, open: &'static str, close: &'static str, inside: impl FnOnce(&mut Self)) {
        self.put(open);
        inside(self);
        self.put(close);
    }

    fn literal(&mut self) {
        self.one_of(&["'x'", "\"#\\x{41}\"", "\"\"\"a\t\n\n\tb\"\"\"", "'(' ~ \"'\"", "''"]);
    }

    fn annotations(&mut self) {
        self.one_of(&["", "", "", "", "", "", "##Words.\t\n", "##One.\n ###Two.\n"]);
        self.one_of(&["", "", "", "", "", "", "[ ]", "[ p:k = 'v' ]", "[ p:k = 'v' p:e [ k = 'v' 'x' ~ 'y' e [ ] ] ]"]);
    }

    fn following(&mut self) {
        self.one_of(&["", "", "", "", "", "", "", "", ">> p:e [ 'x' ]"]);
    }

    fn members(&mut self, depth: u8) {
        for _ in 0..self.rng.u8(..=depth + 1) {
            let kind = self.rng.u8(..8);
            if kind == 0 {
                self.put("p:rule [ p:test [ k = 'v' ] ]");
                continue;
            }
            self.annotations();
            match kind {
                1 if depth > 0 => self.between("div {", "}", |writer| writer.members(depth - 1)),
                2 => self.one_of(&["include 'm.rnc'", "include 'm.rnc' inherit = p { }", "include 'm.rnc' { a = b }"]),
                _ => {
                    self.one_of(&["start =", "a =", "\\element |=", "a-longer.name &=", "\\x{61} ="]);
                    self.pattern(depth);
                }
            }
        }
    }

    fn pattern(&mut self, depth: u8) {
        if self.rng.u8(..12) == 0 {
            self.put("xsd:token -");
            return self.one_of(&["'x'", "( 'x' | 'y' )"]);
        }
        let operator = [",", "|", "&"][self.rng.usize(..3)];
        for index in 0..self.rng.u8(1..4) {
            self.put(if index > 0 { operator } else { "" });
            self.annotations();
            self.primary(depth);
            self.following();
            self.one_of(&["", "", "", "", "?", "*", "+ >> p:e [ ]"]);
        }
    }

    fn primary(&mut self, depth: u8) {
        let inner = |writer: &mut Self| writer.pattern(depth - 1);
        match self.rng.u8(..if depth == 0 { 5 } else { 11 }) {
            0 | 1 => self.one_of(&["a", "\\text", "text", "empty", "parent a", "external 'm.rnc'", "d:type { }"]),
            2 => self.literal(),
            3 => self.between("string", "", Self::literal),
            4 => self.between("xsd:token {", "minLength = '1' maxLength = '9' }", Self::annotations),
            5 | 6 => self.between("(", ")", inner),
            7 => self.between("mixed {", "}", inner),
            8 => self.between("grammar {", "}", |writer| writer.members(depth - 1)),
            _ => {
                self.one_of(&["element", "attribute"]);
                self.annotations();
                self.one_of(&[
                    "a",
                    "element",
                    "p:a",
                    "a | div",
                    "( a | p:* )",
                    "* - ( a | b )",
                    "p:* - p:a",
                    "a >> p:e [ ]",
                ]);
                self.between("{", "}", inner);
            }
        }
    }
}
