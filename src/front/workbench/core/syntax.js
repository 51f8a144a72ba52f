// Cuts text into tokens, for colours and for completion. It is lenient, as the text is being typed.

/**
 * @typedef {"turtle" | "sparql" | "rules" | "manchester"} Syntax
 * @typedef {"comment" | "string" | "iri" | "name" | "label" | "variable" | "keyword" | "number" | "word"} Kind
 *   A name has a prefix, a label is in Manchester's single quotes, and a word is any other bare one.
 * @typedef {{ kind: Kind, start: number, end: number }} Token
 */

/** Beyond this many characters, a text is too long to go through at each key. */
export const LONGEST_TEXT = 200_000;

const words = (/** @type {string} */ text) => text.trim().split(/\s+/);

const SPARQL = words(`
  SELECT CONSTRUCT DESCRIBE ASK WHERE PREFIX BASE VERSION DISTINCT REDUCED FROM NAMED AS OPTIONAL
  UNION MINUS FILTER BIND VALUES UNDEF GRAPH SERVICE SILENT NOT IN EXISTS GROUP BY HAVING ORDER ASC
  DESC LIMIT OFFSET INSERT DELETE DATA WITH USING LOAD INTO CLEAR DROP CREATE ADD MOVE COPY TO DEFAULT
  ALL COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE BOUND IRI URI
  BNODE RAND ABS CEIL FLOOR ROUND CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS
  STRBEFORE STRAFTER YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256
  SHA384 SHA512 COALESCE IF STRLANG STRDT sameTerm isIRI isURI isBlank isLiteral isNumeric REGEX SUBSTR
  REPLACE TRIPLE SUBJECT PREDICATE OBJECT isTRIPLE LANGDIR STRLANGDIR hasLANG hasLANGDIR a true false`);

/** Those that may have a colon after them. */
const MANCHESTER_HEADINGS = words(`
  SubClassOf EquivalentTo DisjointWith DisjointUnionOf HasKey Type Types Facts Domain Range
  SubPropertyOf SubPropertyChain InverseOf Characteristics SameAs DifferentFrom DisjointClasses
  EquivalentClasses DisjointProperties EquivalentProperties SameIndividual DifferentIndividuals Class
  ObjectProperty DataProperty AnnotationProperty Datatype Individual Annotations Prefix`);

/** @type {Record<Syntax, string[]>} */
export const KEYWORDS = {
  turtle: words("a true false PREFIX BASE VERSION GRAPH"),
  sparql: SPARQL,
  rules: [...SPARQL, ...words("AGGREGATE ON SKOLEM")],
  manchester: [
    ...words("and or not some only value min max exactly Self inverse that o true false"),
    ...MANCHESTER_HEADINGS,
    ...words(`Functional InverseFunctional Reflexive Irreflexive Symmetric Asymmetric Transitive`),
  ],
};

const LETTER = String.raw`[\p{L}\p{M}\p{N}_\u00B7]`;
const WORD = String.raw`[\p{L}_](?:${LETTER}|-(?!>))*`;
const LOCAL = String.raw`(?:${LETTER}|[:%]|-(?!>)|\\\S|\.+(?=${LETTER}))*`;
const quoted = (/** @type {string} */ mark) => String.raw`${mark}(?:[^${mark}\\\n]|\\.?)*${mark}?`;
const long = (/** @type {string} */ mark) => String.raw`${mark}(?:\\[^]|[^])*?(?:${mark}|$)`;

/**
 * @param {Syntax} syntax
 * @returns {[Kind, string][]} The first that matches wins.
 */
function patterns(syntax) {
  const isManchester = syntax === "manchester";
  /** @type {[Kind, string | false][]} */
  const all = [
    ["comment", syntax === "rules" ? String.raw`(?:#|(?<!\S)//).*` : "#.*"],
    ["string", !isManchester && long("'''")],
    ["string", `${long('"""')}|${quoted('"')}`],
    [isManchester ? "label" : "string", quoted("'")],
    // One that is not closed yet needs a letter, to tell it from "less than".
    ["iri", String.raw`<(?![=?$])[^\s<>"{}|^]*>|<\p{L}[^\s<>"{}|^]*`],
    ["variable", `[?$]${LETTER}+`],
    ["keyword", "@[a-zA-Z][a-zA-Z0-9-]*"],
    ["keyword", syntax === "rules" && ":-|->|<-|=>"],
    ["keyword", isManchester && `(?:${MANCHESTER_HEADINGS.join("|")}):`],
    ["name", String.raw`(?:${WORD}(?:\.${LETTER}+)*)?:${LOCAL}`],
    ["number", String.raw`[+-]?(?:\d*\.)?\d+(?:[eE][+-]?\d+)?`],
    ["word", WORD],
  ];
  return all.flatMap(([kind, source]) => (source ? [[kind, source]] : []));
}

/** @param {Syntax} syntax */
function compile(syntax) {
  const listed = patterns(syntax);
  // In Manchester syntax, `Value` can be a class.
  const fold = (/** @type {string} */ it) => (syntax === "manchester" ? it : it.toLowerCase());
  const keywords = new Set(KEYWORDS[syntax].map(fold));
  return {
    pattern: new RegExp(listed.map(([, source]) => `(${source})`).join("|"), "gu"),
    kinds: listed.map(([kind]) => kind),
    isKeyword: (/** @type {string} */ word) => keywords.has(fold(word)),
  };
}

/** @type {Partial<Record<Syntax, ReturnType<typeof compile>>>} */
const grammars = {};

/**
 * Punctuation and white space lie between the tokens.
 * @param {string} text
 * @param {Syntax} syntax
 * @returns {Generator<Token>}
 */
export function* tokens(text, syntax) {
  const { pattern, kinds, isKeyword } = (grammars[syntax] ??= compile(syntax));
  for (const match of text.matchAll(pattern)) {
    const found = kinds[match.indexOf(match[0], 1) - 1];
    const kind = found === "word" && isKeyword(match[0]) ? "keyword" : found;
    yield { kind, start: match.index, end: match.index + match[0].length };
  }
}
