"""Random documents, and random expressions of XPath 1.0 and 2.0 to evaluate on them.

XPath lets a processor skip an operand, and with it an error (XPath 2.0, section 2.3.4). So there are two kinds of
expression. A nested one is well typed and cannot fail. A probe may well fail, but has one operator on single values,
none of which can be skipped.
"""

import random
import re

NAMESPACES = {"p": "urn:p", "xs": "http://www.w3.org/2001/XMLSchema"}
NAMES = ["a", "b", "c", "p:a"]
NUMERALS = ["0", "1", "2", "3", "-1", "2.5", "10", " 7 ", "0.1", "1e2"]
WORDS = ["", "a", "b", "ab", "A b", " a b ", "1", "2", "1.0", "abcab", "\u00e9\U0001d11e", "x-y,z"]


def document(rng: random.Random) -> str:
    """Every `n` is a number, and the attribute `s` and text are anything."""

    def content(depth: int) -> str:
        leaves = [rng.choice(WORDS), rng.choice(NUMERALS), "<!--a-->", "<?b c?>"]
        count = rng.randint(4 - 2 * depth, 5) if depth < 3 else rng.randint(0, 1)
        return "".join(
            element(depth + 1) if depth < 3 and rng.random() < 0.6 else rng.choice(leaves) for _ in range(count)
        )

    def element(depth: int) -> str:
        name = rng.choice(NAMES)
        values = {"n": rng.choice(NUMERALS), "s": rng.choice(WORDS), "xml:lang": rng.choice(["en", "EN-gb", "de"])}
        attributes = "".join(
            f' {key}="{value}"' for key, value in values.items() if rng.random() < 1 / len(key) ** 0.5 - 0.2
        )
        return f"<{name}{attributes}>{content(depth)}</{name}>"

    return f'<r xmlns:p="urn:p" n="2" s="ab">{element(1)}{content(0)}</r>'


# In a grammar, a word in capitals between braces stands for any of its alternatives. The first `LEAVES` of them lead
# to no deeper nesting. Alternatives are set apart by two spaces or a line end.
LEAVES = 2
Grammar = dict[str, list[str]]


def grammar_of(*tables: dict[str, str]) -> Grammar:
    grammar: Grammar = {}
    for table in tables:
        for symbol, alternatives in table.items():
            grammar.setdefault(symbol, []).extend(re.split(r"\s{2,}", alternatives.strip()))
    return grammar


WORD_LISTS = {
    "AXIS": """child  descendant  descendant-or-self  self  parent  ancestor  ancestor-or-self  following  preceding
        following-sibling  preceding-sibling""",
    "TEST": "a  b  c  p:a  p:*  *  *  *  node()  node()  text()  comment()  processing-instruction('b')",
    "WORD": "  ".join(f"'{word}'" for word in WORDS),
    "SMALL": "0  1  1  2  2  3  5  -1",
    "GENERAL": "=  !=  <  <=  >  >=",
    "VALUE": "eq  ne  lt  le  gt  ge",
    "SIGN": "+  -  *",
    "PICTURE": "'0'  '#,##0.00'  '000.#'  '0.0%'  '0.###;(0)'  '#,##,##0'",
    "PATTERN": r"""'a'  'a|b'  '\s+'  '^a'  'b$'  '[a-c-[b]]'  '\d+?'  '(a)(b)?'  '\p{Lu}'  '.'  '(.).*\1'  '[^a]'  '\W'
        '\i\c'  '(a|ab)(c|bc)?'  'A {1,2}'""",
    "FLAGS": "''  ''  'i'  's'  'm'",
}

XPATH_1 = {
    "STEP": """{TEST}  {AXIS}::{TEST}  {TEST}[{PREDICATE}]  {AXIS}::{TEST}[{PREDICATE}]  {AXIS}::{TEST}[{SMALL}]
        {AXIS}::{TEST}[{PREDICATE}][{PREDICATE}]  ..  *""",
    "PREDICATE": """{SMALL}  @s  last()  last() - 1  position() {GENERAL} {SMALL}  position() mod 2 = 0  {BOOLEAN}
        {BOOLEAN}  {NODES}  {NUMBER}  . = {WORD}  @n {GENERAL} {SMALL}  @s = {NODES}""",
    "NODES": """{STEP}  .//{TEST}  //{STEP}  /*/{STEP}  {NODES}/{STEP}  {NODES}/{STEP}  {NODES}//{STEP}  {NODES}/@s
        ({NODES} | {NODES})  ({NODES})[{PREDICATE}]  {NUMBERS}  //@s/{STEP}""",
    "NUMBERS": "@n  //@n  {NODES}/@n",
    "NUMBER": """{SMALL}  count(*)  2.5e0  count({NODES})  sum({NUMBERS})  string-length({STRING})  number({STRING})
        ({NUMBER} {SIGN} {NUMBER})  ({NUMBER} div number({NUMBER}))  ({NUMBER} mod number({NUMBER}))  (-{NUMBER})
        floor({NUMBER})  ceiling({NUMBER})  round({NUMBER})  number({BOOLEAN})""",
    "STRING": """{WORD}  string(@s)  name()  string({NUMBER})  string({BOOLEAN})  string(({NODES})[1])
        name(({NODES})[last()])  local-name(({NODES})[1])  namespace-uri(({NODES})[1])  concat({STRING}, {NUMBER})
        substring({STRING}, {NUMBER})  substring({STRING}, {NUMBER}, {NUMBER})  substring-before({STRING}, {STRING})
        substring-after({STRING}, {STRING})  normalize-space({STRING})  translate({STRING}, {STRING}, {STRING})
        format-number({NUMBER}, {PICTURE})""",
    "BOOLEAN": """true()  boolean(@n)  not({ANY})  boolean({ANY})  ({BOOLEAN} and {ANY})  ({ANY} or {BOOLEAN})
        ({NUMBER} {GENERAL} {NUMBER})  ({STRING} {GENERAL} {STRING})  ({NODES} {GENERAL} {NODES})
        ({NODES} {GENERAL} {STRING})  ({NUMBERS} {GENERAL} {NUMBER})  contains({STRING}, {STRING})
        starts-with({STRING}, {STRING})  lang('en')""",
    "ANY": "{STRING}  {NUMBER}  {BOOLEAN}  {NODES}",
}

# In XPath 1.0, any value converts to what is needed.
ONLY_XPATH_1 = {
    "NUMBER": "number({ANY})  ({ANY} {SIGN} {ANY})  ({ANY} div {ANY})  ({ANY} mod {ANY})  (-{ANY})  string-length({ANY})",
    "STRING": """string({ANY})  name({NODES})  concat({ANY}, {ANY})  substring({ANY}, {ANY})  normalize-space({ANY})""",
    "BOOLEAN": "({ANY} {GENERAL} {ANY})  ({ANY} {GENERAL} {ANY})  ({ANY} {GENERAL} {ANY})  contains({ANY}, {ANY})",
}

XPATH_2 = {
    "TEST": "*:a  element()  element(b)",
    "NODES": """({NODES} intersect {NODES})  ({NODES} except {NODES})  {NODES}/({STEP}, {STEP})  reverse({NODES})
        ({NODES}, {NODES})  (for $x in {NODES} return $x/{STEP})  (if ({ANY}) then {NODES} else {NODES})
        subsequence({NODES}, {NUMBER}, {NUMBER})  remove({NODES}, {SMALL})  {NODES}/root()
        (for $x in {NODES} return //*[@s = $x/@s])""",
    "EXACT": """{SMALL}  0.25  12.345  9223372036854775807  count({NODES})  ({EXACT} {SIGN} {EXACT})  ({EXACT} div 7)
        ({EXACT} div 0.03)  ({EXACT} idiv 0.7)  ({EXACT} mod 1.5)  round({EXACT})  round-half-to-even({EXACT}, {SMALL})
        xs:integer({EXACT})  sum({INTEGERS})  avg((1, {INTEGERS}))  day-from-date({DATE})  hours-from-duration({SPAN})
        ({SPAN} div xs:dayTimeDuration('PT8H'))""",
    "NUMBER": """{EXACT}  {EXACT}  abs({NUMBER})  xs:float({SMALL})  max((0, {NUMBERS}))  min(({NUMBER}, {NUMBER}))
        count({ITEMS})  count(distinct-values({ITEMS}))  compare({STRING}, {STRING})""",
    "INTEGERS": """({SMALL} to 4)  ()  ({INTEGERS}, {SMALL})  string-to-codepoints({STRING})  index-of({STRINGS}, {STRING})
        ({INTEGERS})[. {VALUE} {SMALL}]  ({INTEGERS})[{SMALL}]  (for $x in {INTEGERS}, $y in (1, $x) return $x * $y)
        {NODES}/position()  {NODES}/last()  insert-before({INTEGERS}, {SMALL}, {INTEGERS})""",
    "STRINGS": """('a', 'b')  *[@s]/string(@s)  {NODES}/name()  tokenize({STRING}, {PATTERN}, {FLAGS})
        ({STRING}, {STRINGS})  reverse({STRINGS})  ({STRINGS})[. {GENERAL} {WORD}]""",
    "STRING": """upper-case({STRING})  lower-case({STRING})  string-join({STRINGS}, {STRING})  encode-for-uri({STRING})
        replace({STRING}, {PATTERN}, '[$1$0]', {FLAGS})  normalize-unicode({STRING}, 'NFD')  max(('', {STRINGS}))
        string({DATE})  string({SPAN})""",
    "DATE": """xs:date('2000-02-29')  xs:date('1999-12-31-05:00')  ({DATE} + {SPAN})  xs:date(xs:dateTime({DATE}) - {SPAN})
        ({DATE} - xs:yearMonthDuration('P13M'))  adjust-date-to-timezone({DATE}, xs:dayTimeDuration('-PT10H'))""",
    "SPAN": """xs:dayTimeDuration('P1DT1.5S')  xs:dayTimeDuration('-PT36H')  ({DATE} - {DATE})  ({SPAN} + {SPAN})
        ({SPAN} * {SMALL})""",
    "BOOLEAN": """({NUMBER} {VALUE} {NUMBER})  ({STRING} {VALUE} {STRING})  ({DATE} {VALUE} {DATE})  empty({ITEMS})
        ({INTEGERS} {GENERAL} {INTEGERS})  ({STRINGS} {GENERAL} {NODES})  matches({STRING}, {PATTERN}, {FLAGS})
        (some $x in {NODES} satisfies $x/{STEP})  (every $x in {INTEGERS} satisfies $x {VALUE} {NUMBER})
        deep-equal({ITEMS}, {ITEMS})  boolean(({NODES})[1] << ({NODES})[last()])  boolean(({NODES})[1] is ({NODES})[1])
        ({ITEMS} instance of {SEQUENCE_TYPE})  ({STRING} castable as xs:decimal)  ends-with({STRING}, {STRING})""",
    "SEQUENCE_TYPE": "xs:integer+  xs:decimal  xs:double?  xs:string*  element()+  node()?  attribute(n)*  empty-sequence()",
    "ITEMS": "{INTEGERS}  {STRINGS}  {NODES}  {ANY}  data({NODES})",
}

# Values of each type. Untyped text is never `NaN`, which Saxon 12 takes to be greater than any number.
VALUES = {
    "string": "a|1| 1.50 |-0|1e3|INF|true|2000-01-01|P1D|0A|12:00:00Z||a b",
    "untypedAtomic": "a|1|-2.5|INF|false|2000-01-01T00:00:00|PT1M|--02-29",
    "token": " a  b|7",
    "NCName": "a|INF",
    "anyURI": "a|http://a/b",
    "boolean": "true|0",
    "decimal": "0|-0.5|2.5|100|1.000001|12345678901234567890.5|0.003",
    "integer": "0|-1|7|1200|9223372036854775807|-9223372036854775808|100000000000000000000",
    "unsignedByte": "0|255",
    "float": "0|-0|1.5|0.1|1e-10|-INF|NaN",
    "double": "0|-0|-2.5|0.1|1e6|1e-7|123456.789|1e300|INF|NaN",
    "duration": "P1Y2M3DT4H|PT0S|-P1M",
    "yearMonthDuration": "P1Y1M|-P7M",
    "dayTimeDuration": "P1DT2H3M4.5S|-PT90M|PT0S|PT14H",
    "dateTime": "2000-01-31T23:59:59.25|1999-12-31T24:00:00+14:00|1900-03-01T00:00:00Z",
    "date": "2000-01-31|2000-02-29-05:00|1900-03-01Z",
    "time": "00:00:00|23:30:00.5-01:00|24:00:00Z",
    "gYearMonth": "2000-01|2000-01Z",
    "gYear": "2000|-0044+01:00",
    "gMonthDay": "--02-29|--01-31Z",
    "gDay": "---31|---01-12:00",
    "gMonth": "--02",
    "hexBinary": "|0aff",
    "base64Binary": "Cv8=",
}


def constructors(*types: str) -> list[str]:
    return [f"xs:{name}('{text}')" for name in types for text in VALUES[name].split("|")]


PROBES = {
    **grammar_of(
        WORD_LISTS,
        {
            "PROBE": """{ATOM} cast as xs:{TYPE}  {ATOM} cast as xs:{TYPE}  {TEXT} cast as xs:{TYPE}  {ATOM} eq {ATOM}
                {ATOM} castable as xs:{TYPE}  {WHEN} = {ATOM}  {ATOM} {OPERATOR} {ATOM}  {AMOUNT} {OPERATOR} {AMOUNT}
                {AMOUNT} {OPERATOR} {AMOUNT}  {AMOUNT} {VALUE} {AMOUNT}  {SMALL} {GENERAL} {TEXT}  {WHEN} {VALUE} {WHEN}
                {WHEN} + {WHEN}  {WHEN} - {WHEN}  {WHEN} div {WHEN}  {WHEN} * {SMALL}  {WHEN} div 4  {UNARY}({ATOM})
                {UNARY}({AMOUNT})  {OF_TIME}({WHEN})  round-half-to-even({AMOUNT}, {SMALL})  {AGGREGATE}(({WHEN}, {WHEN}))
                {AGGREGATE}(({AMOUNT}, {AMOUNT}))  format-number({AMOUNT}, {PICTURE})  substring('abcde', {SMALL} div 2, 2.5)
                deep-equal({ATOM}, {ATOM})  index-of(({ATOM}, {AMOUNT}), {AMOUNT})""",
            "OPERATOR": "+  -  *  div  idiv  mod",
            "UNARY": "-  abs  floor  ceiling  round  number  boolean  string  string-length  sum",
            "AGGREGATE": "sum  avg  min  max",
            "OF_TIME": """years-from-duration  months-from-duration  days-from-duration  seconds-from-duration
                year-from-dateTime  seconds-from-dateTime  timezone-from-dateTime  month-from-date  minutes-from-time
                adjust-dateTime-to-timezone  adjust-date-to-timezone  adjust-time-to-timezone""",
        },
    ),
    "TYPE": [*VALUES, "language", "negativeInteger", "long"],
    "ATOM": constructors(*VALUES),
    "TEXT": constructors("string", "untypedAtomic"),
    "AMOUNT": constructors("decimal", "integer", "unsignedByte", "float", "double"),
    "WHEN": constructors("duration", "yearMonthDuration", "dayTimeDuration", "dateTime", "date", "time"),
}
GRAMMARS = {1: grammar_of(WORD_LISTS, XPATH_1, ONLY_XPATH_1), 2: grammar_of(WORD_LISTS, XPATH_1, XPATH_2)}


def expand(symbol: str, grammar: Grammar, rng: random.Random, depth: int) -> str:
    is_free = depth > 0 or symbol in WORD_LISTS
    chosen = rng.choice(grammar[symbol] if is_free else grammar[symbol][:LEAVES])
    return re.sub(r"\{([A-Z_]+)\}", lambda found: expand(found[1], grammar, rng, depth - 1), chosen)


def nested(version: int, rng: random.Random) -> str:
    symbols = ["NODES", "NODES", "NUMBER", "STRING", "BOOLEAN", "BOOLEAN"] + ["INTEGERS", "STRINGS"] * (version - 1)
    return expand(rng.choice(symbols), GRAMMARS[version], rng, rng.randint(1, 4))


def probe(rng: random.Random) -> str:
    return expand("PROBE", PROBES, rng, 2)


if __name__ == "__main__":
    # The seeds of the fuzzer, one to a line.
    for number in range(1000):
        print(probe(random.Random(number)) if number % 2 else nested(2, random.Random(number)))
