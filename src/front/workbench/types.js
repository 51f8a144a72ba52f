// The API's JSON, as `/openapi.json` describes it. Only the type checker reads this file.
// A term is a string in N-Triples syntax.

/**
 * @typedef {{ subject: string, predicate: string, object: string }} Triple
 * @typedef {Triple & Phrase & { graph?: string }} Quad
 * @typedef {Triple & { graphs: (string | null)[] }} Fact A fact with no graphs is inferred.
 * @typedef {{ text: string, term?: string, keyword?: boolean }} PhrasePart
 * @typedef {{ readable: string, parts: PhrasePart[] }} Phrase In Manchester syntax.
 * @typedef {Phrase & { label: string | null }} Reading Of a term.
 * @typedef {Fact & Phrase & { axiom?: string }} ReadFact With `axiom`, the phrase may be just one side of that.
 * @typedef {Phrase & { triple: Triple }} Axiom With the triple that stands for it.
 * @typedef {Phrase & { triple: Triple | null, asserted: boolean, rule: string | null, sentence: string | null, premises: number[] }} Step
 * @typedef {{ outline: Step[], minimal: boolean }} Proof
 * @typedef {{ rule: string, sentence: string | null, triples: (Triple & Phrase)[] } & Partial<Proof>} Inconsistency
 * @typedef {{ count: number, axioms: Axiom[], inconsistencies: number[] }} Cause
 * @typedef {{ is_class: boolean, empty: boolean, reasons: ReadFact[] }} ClassSummary
 * @typedef {{ rule: string, seconds: number, rows: number, probes: number }} Cost
 * @typedef {List<ReadFact> & { complete: boolean }} Derived
 * @typedef {{ triple: Triple, title: string }} Deletion
 * @typedef {{ graph: string | null, triples: number }} Graph
 * @typedef {{ term: string, predicate: string | null, object: string | null, name?: string }} Hit Its name is in Manchester syntax.
 * @typedef {{ name: string | null, sentence: string | null, document: string, line: number, given: string[], inferred: string[] }} Rule
 * @typedef {{ rules: Rule[], profiles: string[], language: string, text: string }} Rules
 * @typedef {{ conforms: boolean, shapes_well_formed: boolean, total: number, results: ValidationResult[] }} Validation
 * @typedef {Record<string, string | number | boolean | string[] | undefined>} Parameters
 */

/**
 * @template T
 * @typedef {{ items: T[], total?: number, more?: boolean }} Page
 */

/**
 * @template T
 * @typedef {{ items: T[], total: number }} List
 */

/**
 * @typedef {object} TreeNode
 * @property {string} term
 * @property {string} readable
 * @property {number} uses
 * @property {number} children
 * @property {Triple | null} inferred Its link to its parent, if that is not asserted.
 * @property {{ term: string, readable: string }[]} equivalents
 * @property {boolean} empty Whether it can have no member.
 * @property {boolean} own False for the terms of OWL, RDF and borrowed vocabularies.
 */

/**
 * @typedef {object} ValidationResult
 * @property {string} focus
 * @property {string | null} path
 * @property {string | null} value
 * @property {string} severity
 * @property {string} shape
 * @property {string} shape_name
 * @property {string | null} shape_label
 * @property {string} readable_message
 */

/**
 * @typedef {object} Change
 * @property {number} version
 * @property {string} cause
 * @property {number} [time]
 * @property {number} [seconds]
 * @property {List<Quad>} added
 * @property {List<Quad>} removed
 * @property {List<Quad>} asserted_added
 * @property {List<Quad>} asserted_removed
 * @property {List<Axiom>} [axioms_added] A large change has no axioms.
 * @property {List<Axiom>} [axioms_removed]
 * @property {List<Axiom>} [hierarchy_added] Only the answer to a write has these.
 * @property {List<Axiom>} [hierarchy_removed]
 * @property {List<Inconsistency>} new_inconsistencies
 * @property {List<Inconsistency>} resolved_inconsistencies
 * @property {List<ValidationResult>} new_validation_results
 * @property {List<ValidationResult>} resolved_validation_results
 * @property {boolean} [rejected]
 * @property {string[]} [warnings]
 */

/**
 * @typedef {object} IgnoredKind
 * @property {string} kind
 * @property {number} count
 * @property {string | null} option What would use them.
 */

/**
 * @typedef {object} Summary
 * @property {string} dataset
 * @property {number} version
 * @property {number} triples
 * @property {number} asserted
 * @property {number} inconsistencies
 * @property {{ total: number, kinds: IgnoredKind[] }} ignored
 * @property {number} validation_results
 * @property {boolean} has_shapes
 * @property {string[]} profiles
 * @property {Record<string, string>} prefixes
 * @property {boolean} read_only
 */

/**
 * @typedef {object} Write
 * @property {string} title What it does, for its preview.
 * @property {string} method
 * @property {string} path
 * @property {Parameters} [parameters]
 * @property {string | Blob} [body]
 * @property {string} [type]
 * @property {() => Promise<number>} [guard] Gives the version that the write must follow.
 */

/**
 * @typedef {object} Part
 * @property {HTMLElement} element
 * @property {() => Promise<unknown>} refresh Loads its data, at first and after each commit.
 */

/** @typedef {Part & { title: string }} View */

export {};
